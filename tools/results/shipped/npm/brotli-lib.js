// brotli-lib.js encode|decode

const { brotliDecode, brotliEncode } = require("brotli-lib");
const plan = require("./plan.js");

if (process.argv[2] === "decode") {
  plan.write(brotliDecode(plan.input));
} else {
  // A window is 16 bytes short of a power of two.
  const bits = Math.ceil(Math.log2(plan.number("RELFLATE_WINDOW_SIZE", 4e6) + 16));
  const options = { quality: plan.number("RELFLATE_NATIVE_LEVEL", 11), lgwin: Math.min(Math.max(bits, 10), 24) };
  plan.write(brotliEncode(plan.input, options));
}
