// Node's zlib, following the plans of `relflate conform --format zlib`, with or without `--serve`.
// With -d it decodes. For another codec, change `convert`.

const zlib = require("zlib");

async function convert(input, plan) {
  const numbers = (name) => plan["RELFLATE_" + name].split(",").map(Number);
  const [[level], [windowBits], [memLevel], [strategy]] = ["LEVEL", "WINDOW_BITS", "MEMORY_LEVEL", "STRATEGY"].map(numbers);
  const [writes, flushes] = ["WRITES", "FLUSHES"].map(numbers);
  const chunkSize = Math.max(64, numbers("READS")[0]);
  const decodes = process.argv.includes("-d");
  const options = decodes ? { chunkSize } : { level, windowBits, memLevel, strategy, chunkSize };
  // A stream waits for another thread at each piece, so most cases go to the one-call function.
  if (numbers("SEED")[0] % 8 > 0) return (decodes ? zlib.inflateSync : zlib.deflateSync)(input, options);
  const codec = (decodes ? zlib.createInflate : zlib.createDeflate)(options);
  for (let turn = 0, at = 0; at < input.length; turn = (turn + 1) % writes.length) {
    codec.write(input.subarray(at, (at += writes[turn])));
    if (flushes[turn]) codec.flush(flushes[turn]);
  }
  return Buffer.concat(await codec.end().toArray());
}

async function once() {
  process.stdout.write(await convert(require("fs").readFileSync(0), process.env));
}

async function serve() {
  let [chunks, size, needed] = [[], 0, 0];
  for await (const chunk of process.stdin) {
    chunks.push(chunk);
    if ((size += chunk.length) < needed) continue;
    const request = Buffer.concat(chunks);
    const start = request.indexOf("\n") + 1;
    const [length, ...variables] = request.toString("latin1", 0, start - 1).split(" ");
    if (start === 0 || size < (needed = start + Number(length))) continue;
    // The next request comes only after this one's reply.
    [chunks, size, needed] = [[], 0, 0];
    const plan = Object.fromEntries(variables.map((pair) => pair.split("=")));
    const [word, body] = await convert(request.subarray(start), plan).then(
      (output) => ["ok", output],
      (error) => ["error", Buffer.from(error.message)],
    );
    process.stdout.write(Buffer.concat([Buffer.from(`${word} ${body.length}\n`), body]));
  }
}

(process.env.RELFLATE_SERVE ? serve : once)().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
