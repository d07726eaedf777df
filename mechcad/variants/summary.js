"use strict";
// Every column comes with its axis worked out. This only places the marks, and sorts the table.
const columns = JSON.parse(document.getElementById("columns").textContent);
const COLOURS = {{ colours | tojson }};
const MOST_MARKS = 10000;

function add(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const element = inSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const across = (axis, value) => `${(100 * (value - axis.low)) / (axis.high - axis.low)}%`;
const up = (axis, value) => `${(100 * (axis.high - value)) / (axis.high - axis.low)}%`;
const shown = (axis, value) => (value === null ? "none" : axis.words ? axis.words[value] : +value.toPrecision(6));
const distinct = (axis) => [...new Set(axis.values)].filter((value) => value !== null).sort((a, b) => a - b);
const clipped = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

function frame(figure, x, y) {
  const svg = add(figure, "svg", { role: "img", "aria-label": `${y.label} against ${x.label}` });
  for (const [value, text] of x.ticks) {
    const at = across(x, value);
    add(svg, "line", { class: "tick", x1: at, x2: at, y1: 0, y2: "100%" });
    add(svg, "text", { x: at, y: "100%", dy: 17, "text-anchor": "middle" }, clipped(text, 64 / x.ticks.length));
  }
  for (const [value, text] of y.ticks) {
    const at = up(y, value);
    add(svg, "line", { class: "tick", x1: 0, x2: "100%", y1: at, y2: at });
    add(svg, "text", { x: -7, y: at, dy: 4, "text-anchor": "end" }, clipped(text, 10));
  }
  add(svg, "rect", { class: "border", width: "100%", height: "100%" });
  add(svg, "text", { x: "50%", y: "100%", dy: 38, "text-anchor": "middle" }, x.label);
  return svg;
}

// Variants that differ only in the key along x are joined by a line, and one of the other keys gives the colours.
function plot(x, y) {
  const figure = add(document.getElementById("plots"), "figure");
  add(figure, "figcaption", {}, y.label);
  const svg = frame(figure, x, y);
  const others = columns.keys.filter((key) => key !== x);
  const tint = others.find((key) => distinct(key).length > 1 && distinct(key).length <= COLOURS.length);
  const tints = tint ? distinct(tint) : [];
  const colour = (k) => COLOURS[Math.max(0, tints.indexOf(tint?.values[k]))];
  const every = Math.ceil(columns.names.length / MOST_MARKS);
  const marks = [...columns.names.keys()].filter((k) => k % every === 0 && x.values[k] !== null && y.values[k] !== null);
  const last = new Map();
  for (const k of x.words ? [] : marks.sort((a, b) => x.values[a] - x.values[b])) {
    const family = others.map((key) => key.values[k]).join();
    const from = last.get(family);
    last.set(family, k);
    if (from === undefined) continue;
    add(svg, "line", {
      class: columns.ok[from] && columns.ok[k] ? "join" : "join failed",
      color: colour(k),
      x1: across(x, x.values[from]), y1: up(y, y.values[from]), x2: across(x, x.values[k]), y2: up(y, y.values[k]),
    });
  }
  for (const k of marks) {
    const mark = add(add(svg, "a", { href: `#v${k}` }), "circle", {
      class: columns.ok[k] ? "" : "failed",
      color: colour(k),
      cx: across(x, x.values[k]), cy: up(y, y.values[k]), r: marks.length > 200 ? 2 : 3.5,
    });
    add(mark, "title", {}, `${columns.names[k]}\n${y.label}: ${shown(y, y.values[k])}`);
  }
  const legend = add(figure, "p", { class: "legend" }, tint ? `${tint.label}:` : "");
  tints.forEach((value, k) => {
    const entry = add(legend, "span");
    add(entry, "i", { style: `color: ${COLOURS[k]}` });
    entry.append(shown(tint, value));
  });
  if (marks.some((k) => !columns.ok[k])) add(legend, "span", { class: "fail" }, "○ failed");
  if (every > 1) add(legend, "span", {}, `one variant in ${every}`);
}

function redraw() {
  const y = columns.figures[figure.selectedIndex];
  document.getElementById("plots").replaceChildren();
  for (const x of against.selectedIndex ? [columns.figures[against.selectedIndex - 1]] : columns.keys) plot(x, y);
  for (const card of document.querySelectorAll(".card")) {
    const value = y.values[card.id.slice(1)];
    card.querySelector("output").textContent = value === null ? "" : `${y.label}: ${shown(y, value)}`;
  }
}

function sortBy(heading) {
  const sense = heading.ariaSort === "ascending" ? -1 : 1;
  for (const each of heading.parentNode.cells) each.ariaSort = null;
  heading.ariaSort = sense > 0 ? "ascending" : "descending";
  const body = document.querySelector("#variants tbody");
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const order = (a, b) => (isNaN(a - b) ? a.localeCompare(b, "en", { numeric: true }) : a - b);
  body.append(...[...body.rows].sort((a, b) => !text(a) - !text(b) || sense * order(text(a), text(b))));
}

const figure = document.getElementById("figure");
const against = document.getElementById("against");
if (figure) {
  const varies = (axis) => distinct(axis).length > 1 && distinct(axis).at(-1) - distinct(axis)[0] > 1e-5;
  const first = [varies, (axis) => !axis.words].map((test) => columns.figures.findIndex(test)).find((k) => k >= 0);
  figure.selectedIndex = first ?? 0;
  figure.onchange = against.onchange = redraw;
  redraw();
}
for (const heading of document.querySelectorAll("#variants thead th")) heading.onclick = () => sortBy(heading);
