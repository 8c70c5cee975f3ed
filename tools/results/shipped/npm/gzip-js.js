// Decodes with gzip-js, which returns a string for a member that is marked as text.

const gzip = require("gzip-js");
const plan = require("./plan.js");

const output = gzip.unzip(plan.input);
plan.write(typeof output === "string" ? Buffer.from(output, "latin1") : output);
