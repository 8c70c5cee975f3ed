// Decodes Deflate64 with the WebAssembly codec of zip.js 2.8, in the plan's pieces.

const fs = require("fs");
const plan = require("./plan.js");

const codec = `${process.env.NODE_PATH}/@zip.js/zip.js/lib/core/streams/zlib-wasm/zlib-streams`;

import(`${codec}.js`).then(async ({ DecompressionStreamZlib, setWasmExports }) => {
  const { instance } = await WebAssembly.instantiate(fs.readFileSync(`${codec}.wasm`));
  setWasmExports(instance.exports);
  const source = ReadableStream.from([...plan.pieces()].map(({ data }) => data));
  for await (const bytes of source.pipeThrough(new DecompressionStreamZlib("deflate64-raw"))) plan.write(bytes);
});
