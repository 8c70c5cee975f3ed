// Encodes an LZ4 frame with node-lz4's browser build, which needs no compiler. The seed chooses the checksums.

const fs = require("fs");
const plan = require("./plan.js");

// The build assigns its own loader to `require`.
const build = fs.readFileSync(require.resolve("lz4/build/lz4.js"));
const load = (globalThis.lz4Loader ??= new Function(`var require; ${build}\nreturn require;`)());

const seed = plan.number("RELFLATE_SEED", 0);
const blockSize = plan.number("RELFLATE_BLOCK_SIZE", 4 << 20);
const encoder = load("lz4").createEncoderStream({
  blockMaxSize: [64 << 10, 256 << 10, 1 << 20].find((size) => size >= blockSize) ?? 4 << 20,
  blockChecksum: (seed & 1) !== 0,
  streamChecksum: (seed & 2) === 0,
});
encoder.on("data", plan.write);
for (const { data } of plan.pieces()) encoder.write(load("buffer").Buffer.from(data));
encoder.end();
