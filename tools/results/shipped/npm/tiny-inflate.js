const inflate = require("tiny-inflate");
const plan = require("./plan.js");

// The caller supplies the output buffer, and Deflate expands at most 1032 times.
plan.write(inflate(plan.input, new Uint8Array(Math.min(plan.input.length * 1032, 2 ** 31))));
