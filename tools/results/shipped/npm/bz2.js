// Decodes bzip2, and checks the CRCs.

const { decompress } = require("bz2");
const plan = require("./plan.js");

plan.write(decompress(plan.input, true));
