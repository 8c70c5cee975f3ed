// uzip.js FUNCTION   one call: deflate, at the plan's level, or inflateRaw

const uzip = require("uzip");
const plan = require("./plan.js");

plan.write(process.argv[2] === "deflate" ? uzip.deflate(plan.input, { level: plan.level }) : uzip.inflateRaw(plan.input));
