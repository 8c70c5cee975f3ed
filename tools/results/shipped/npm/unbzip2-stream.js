const unbzip2 = require("unbzip2-stream");
const plan = require("./plan.js");

const decoder = unbzip2().on("data", plan.write);
for (const { data } of plan.pieces()) decoder.write(Buffer.from(data));
decoder.end();
