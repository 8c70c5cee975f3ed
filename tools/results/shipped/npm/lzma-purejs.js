// lzma-purejs.js encode|decode

const lzma = require("lzma-purejs");
const plan = require("./plan.js");

const level = Math.max(plan.number("RELFLATE_NATIVE_LEVEL", 5), 1);
plan.write(process.argv[2] === "decode" ? lzma.decompressFile(plan.input) : lzma.compressFile(plan.input, null, level));
