// Node's zlib, following the plan of `relflate conform --format zlib`. With -d it decodes.

const zlib = require("zlib");
const plan = (name) => process.env["RELFLATE_" + name].split(",").map(Number);

const [[level], [windowBits], [memLevel], [strategy]] = ["LEVEL", "WINDOW_BITS", "MEMORY_LEVEL", "STRATEGY"].map(plan);
const [writes, flushes] = ["WRITES", "FLUSHES"].map(plan);
const chunkSize = Math.max(64, plan("READS")[0]);
const codec = process.argv.includes("-d")
  ? zlib.createInflate({ chunkSize })
  : zlib.createDeflate({ level, windowBits, memLevel, strategy, chunkSize });
codec.pipe(process.stdout);

const input = require("fs").readFileSync(0);
for (let turn = 0, at = 0; at < input.length; turn = (turn + 1) % writes.length) {
  codec.write(input.subarray(at, (at += writes[turn])));
  if (flushes[turn]) codec.flush(flushes[turn]);
}
codec.end();
