// serve.js WRAPPER [ARG…]   runs a wrapper once for each case of `relflate conform --serve`

const fs = require("fs");
const plan = require("./plan.js");

process.argv.splice(1, 1);
const wrapper = require.resolve(process.argv[1]);
let [unread, output, failure] = [Buffer.alloc(0), null, null];

function readMore(least) {
  const more = Buffer.allocUnsafe(Math.max(least, 4096));
  for (var got = 0; got < least; ) got += fs.readSync(0, more, got, more.length - got) || process.exit(0);
  unread = Buffer.concat([unread, more.subarray(0, got)]);
}

function take(count) {
  if (unread.length < count) readMore(count - unread.length);
  const taken = unread.subarray(0, count);
  unread = unread.subarray(count);
  return taken;
}

function runCase() {
  while (!unread.includes(10)) readMore(1);
  const [length, ...words] = take(unread.indexOf(10) + 1).toString().trim().split(" ");
  plan.begin(take(Number(length)), Object.fromEntries(words.map((word) => word.split("="))));
  [output, failure, module.children] = [[], null, []];
  delete require.cache[wrapper];
  require(wrapper);
}

plan.sink = (bytes) => output.push(bytes);
process.on("uncaughtException", (error) => (failure ??= String(error)));
// A case is over when nothing is left to wait for.
process.on("beforeExit", () => {
  if (output) {
    const body = failure === null ? Buffer.concat(output) : Buffer.from(failure);
    const answer = Buffer.concat([Buffer.from(`${failure === null ? "ok" : "error"} ${body.length}\n`), body]);
    for (let at = 0; at < answer.length; ) at += fs.writeSync(1, answer, at);
  }
  setImmediate(runCase);
});
