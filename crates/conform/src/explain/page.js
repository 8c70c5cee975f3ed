"use strict";
const bar = document.getElementById("status");
const tokens = [...document.getElementById("text").children].map(element => {
  const [kind, ...numbers] = element.dataset.t.split(",");
  const [value, offset, length, bit, size, block] = numbers.map(Number);
  return { element, kind, value, offset, length, bit, size, block };
});
const tokenOf = new Map(tokens.map(token => [token.element, token]));
let sources = [];

function describe({ kind, value, offset, length, bit, size, block }) {
  const what = { l: `literal ${value}`, m: `match ${length} ${value}`, s: `${length} stored bytes` }[kind];
  const rate = (size / length).toFixed(2);
  return `${what}: ${size} bits, ${rate} a byte; at bit ${bit} in block ${block}; output offset ${offset}`;
}

// Shows what is under the pointer, and marks the tokens that a match copies from.
function point({ target }) {
  const token = tokenOf.get(target.closest("[data-t]"));
  sources.forEach(source => source.element.classList.remove("source"));
  sources = [];
  if (token?.kind === "m") {
    const start = token.offset - token.value;
    const end = Math.min(start + token.length, token.offset);
    sources = tokens.filter(other => other.offset < end && other.offset + other.length > start);
    sources.forEach(source => source.element.classList.add("source"));
  }
  bar.textContent = token ? describe(token) : target.title || bar.textContent;
}

document.addEventListener("pointerover", point);
