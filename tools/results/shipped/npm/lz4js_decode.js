// Decodes an LZ4 frame.

const lz4 = require("lz4js");
const plan = require("./plan.js");

plan.write(lz4.decompress(plan.input));
