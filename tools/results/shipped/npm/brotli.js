// brotli.js encode|decode

const plan = require("./plan.js");

// Emscripten adds a handler that ends the process at any error, which would stop serve.js.
function loadEncoder() {
  const before = process.listeners("uncaughtException");
  const compress = require("brotli/compress");
  for (const listener of process.listeners("uncaughtException")) {
    if (!before.includes(listener)) process.off("uncaughtException", listener);
  }
  return compress;
}

if (process.argv[2] === "decode") {
  plan.write(require("brotli/decompress")(plan.input));
} else {
  // A window is 16 bytes short of a power of two.
  const bits = Math.ceil(Math.log2(plan.number("RELFLATE_WINDOW_SIZE", 4e6) + 16));
  const options = { quality: plan.number("RELFLATE_NATIVE_LEVEL", 11), lgwin: Math.min(Math.max(bits, 10), 24) };
  const output = loadEncoder()(plan.input, options);
  if (output === null) throw new Error("compress returned null");
  plan.write(output);
}
