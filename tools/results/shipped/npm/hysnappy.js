// Encodes raw Snappy.

const { snappyCompress } = require("hysnappy");
const plan = require("./plan.js");

plan.write(snappyCompress(plan.input));
