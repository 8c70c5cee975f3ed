// The input and the plan that the kit gives a case.

const fs = require("fs");

let variables = process.env;
const numbers = (name, unset) => variables[name]?.split(",").map(Number) ?? [unset];

// For serve.js. `input` is copied, since old libraries mistake a Buffer's pool for its contents.
exports.begin = (input, plan) => {
  variables = plan;
  exports.input = new Uint8Array(input);
  exports.level = exports.number("RELFLATE_LEVEL", 6);
  exports.strategy = exports.number("RELFLATE_STRATEGY", 0);
  exports.memLevel = exports.number("RELFLATE_MEMORY_LEVEL", 8);
  exports.reads = numbers("RELFLATE_READS", 16384);
};

exports.number = (name, unset) => numbers(name, unset)[0];

// An empty input is one empty piece, so that there is always a last one.
exports.pieces = function* () {
  const writes = numbers("RELFLATE_WRITES", 65536);
  const flushes = numbers("RELFLATE_FLUSHES", 0);
  for (let turn = 0, at = 0, last = false; !last; turn++) {
    const data = exports.input.slice(at, (at += writes[turn % writes.length]));
    last = at >= exports.input.length;
    yield { data, flush: flushes[turn % flushes.length], last };
  }
};

exports.sink = (bytes) => process.stdout.write(bytes);
exports.write = (bytes) => exports.sink(Buffer.from(bytes));

if (!process.env.RELFLATE_SERVE) exports.begin(fs.readFileSync(0), process.env);
