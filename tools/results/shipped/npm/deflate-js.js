// deflate-js.js deflate|inflate

const codec = require("deflate-js");
const plan = require("./plan.js");

plan.write(codec[process.argv[2]](Array.from(plan.input)));
