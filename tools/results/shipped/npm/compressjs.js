// Encodes bzip2.

const { Bzip2 } = require("compressjs");
const plan = require("./plan.js");

plan.write(Bzip2.compressFile(plan.input, null, plan.number("RELFLATE_NATIVE_LEVEL", 9)));
