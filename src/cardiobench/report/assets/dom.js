// Elements are built from nodes, never from HTML strings, so users' text stays text.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const range = (length) => [...Array(Math.ceil(length)).keys()];

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child !== null));
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// As Python rounds: the exact binary value, with a tie to the even digit. `toFixed` rounds a tie up.
function numberText(value, options) {
  if (!Number.isFinite(value)) return "–";
  const rule = { roundingMode: "halfEven", useGrouping: false, signDisplay: "negative" };
  return new Intl.NumberFormat("en", { ...rule, ...options }).format(value.toFixed(100)).replace("-", "−");
}

const fixed = (value, digits = 1) => numberText(value, { minimumFractionDigits: digits, maximumFractionDigits: digits });
const rounded = (value) => numberText(value, { maximumSignificantDigits: 3 });
const timeText = (seconds) => numberText(seconds, { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
const interval = (low, high) => (Number.isFinite(low) ? `[${fixed(low)}, ${fixed(high)}]` : "");
const listed = (words) => new Intl.ListFormat("en-GB").format(words);

// A figure with its interval or SD, which goes under it on a narrow screen.
function estimate(text, spread, word) {
  const parts = [html("b", {}, text), spread ? [" ", html("small", {}, spread)] : null, word ? [" ", html("em", {}, word)] : null];
  return html("span", { class: "estimate" }, parts);
}

// Each row is its name and then its numbers.
function plainTable(headings, rows) {
  const line = ([name, ...cells]) => html("tr", {}, html("th", { scope: "row" }, name), cells.map((cell) => html("td", { class: "number" }, cell)));
  const heading = (text, index) => html("th", { scope: "col", class: index ? "number" : undefined }, text);
  return html("table", { class: "plain" }, html("thead", {}, html("tr", {}, headings.map(heading))), html("tbody", {}, rows.map(line)));
}
