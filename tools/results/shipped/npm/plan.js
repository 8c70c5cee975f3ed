// The input and the plan that the kit gives a case.

const numbers = (name, unset) => process.env[name]?.split(",").map(Number) ?? [unset];

// A copy, since old libraries mistake a Buffer's pool for its contents.
exports.input = new Uint8Array(require("fs").readFileSync(0));
exports.level = numbers("RELFLATE_LEVEL", 6)[0];
exports.strategy = numbers("RELFLATE_STRATEGY", 0)[0];
exports.memLevel = numbers("RELFLATE_MEMORY_LEVEL", 8)[0];
exports.reads = numbers("RELFLATE_READS", 16384);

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

exports.write = (bytes) => process.stdout.write(Buffer.from(bytes));
