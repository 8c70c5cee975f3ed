// pako.js FUNCTION [options]   one call, such as deflate; `options` takes an encoder's from the plan

const pako = require("pako");
const plan = require("./plan.js");

const [name, option] = process.argv.slice(2);
const options = { level: plan.level, strategy: plan.strategy, memLevel: plan.memLevel };

plan.write(option === "options" ? pako[name](plan.input, options) : pako[name](plan.input));
