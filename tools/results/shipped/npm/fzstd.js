// Decodes Zstandard with the streaming class, in the plan's pieces.

const fzstd = require("fzstd");
const plan = require("./plan.js");

const decoder = new fzstd.Decompress((bytes) => plan.write(bytes));
for (const { data, last } of plan.pieces()) decoder.push(data, last);
