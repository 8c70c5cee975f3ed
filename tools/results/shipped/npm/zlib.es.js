// zlib.es.js deflate|inflate

const zlibes = require("zlib.es");
const plan = require("./plan.js");

plan.write(zlibes[process.argv[2]](plan.input));
