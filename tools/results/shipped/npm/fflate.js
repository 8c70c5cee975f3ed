// fflate.js FUNCTION [level]   one call, such as gzipSync
// fflate.js CLASS [flush]      a stream, such as Gzip

const fflate = require("fflate");
const plan = require("./plan.js");

const [name, option] = process.argv.slice(2);

if (name.endsWith("Sync")) {
  // Before 0.1.0 every function was synchronous and had no suffix.
  const call = fflate[name] ?? fflate[name.slice(0, -4)];
  plan.write(option === "level" ? call(plan.input, { level: plan.level }) : call(plan.input));
} else {
  const encodes = ["Deflate", "Gzip", "Zlib"].includes(name);
  const stream = encodes ? new fflate[name]({ level: plan.level }) : new fflate[name]();
  const output = [];
  stream.ondata = (data) => output.push(Buffer.from(data));
  for (const { data, flush, last } of plan.pieces()) {
    stream.push(data, last);
    if (option === "flush" && flush && !last) stream.flush(flush > 1);
  }
  plan.write(Buffer.concat(output));
}
