// zlibjs.js FUNCTION   one call, such as inflateSync

const zlibjs = require("zlibjs");
const plan = require("./plan.js");

plan.write(zlibjs[process.argv[2]](Buffer.from(plan.input)));
