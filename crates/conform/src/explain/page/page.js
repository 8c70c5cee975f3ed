"use strict";
const bar = document.getElementById("status");
const text = document.getElementById("text");
const fieldTexts = [...document.getElementById("fields").children].map(item => item.textContent);
const tokens = [...text.children].map(element => {
  const [kind, ...numbers] = element.dataset.t.split(",");
  const [value, offset, length, bit, size, part, ...fields] = numbers.map(Number);
  return { element, kind, value, offset, length, bit, size, part, fields };
});
const tokenOf = new Map(tokens.map(token => [token.element, token]));
let sources = [];

function describe({ kind, value, offset, length, bit, size, part, fields }) {
  const what = {
    l: `literal ${value}`,
    m: `match ${length} ${value}`,
    s: `${length} stored bytes`,
    r: `run of ${length}`,
    c: `${length} computed bytes`,
  }[kind];
  const cost = size < 0 ? "cost unknown" : `${size} bits, ${(size / length).toFixed(2)} a byte`;
  const place = `at bit ${bit} in ${text.dataset.part} ${part}; output offset ${offset}`;
  return `${what}: ${cost}; ${place}\n${fields.map(field => fieldTexts[field]).join(" · ")}`;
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
