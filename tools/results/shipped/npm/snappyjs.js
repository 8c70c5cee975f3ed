const snappy = require("snappyjs");
const plan = require("./plan.js");

plan.write(snappy.uncompress(plan.input));
