"use strict";
// Draws the summary's plots and sorts its table. summary.py has already worked out each column's axis.
const columns = JSON.parse(document.getElementById("columns").textContent);
const COLOURS = {{ colours | tojson }};
const MAX_MARKS = 10000;
const MIN_VARIATION = 1e-5; // a figure that varies by less is a constant, give or take the error of measuring it

function addElement(parent, tag, attributes = {}, text = "") {
  const inSvg = tag === "svg" || parent instanceof SVGElement;
  const element = inSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const percentX = (axis, value) => `${(100 * (value - axis.low)) / (axis.high - axis.low)}%`;
const percentY = (axis, value) => `${(100 * (axis.high - value)) / (axis.high - axis.low)}%`;
const valueText = (axis, value) => (value === null ? "none" : axis.categories ? axis.categories[value] : +value.toPrecision(6));
const distinctValues = (axis) => [...new Set(axis.values)].filter((value) => value !== null).sort((a, b) => a - b);
const truncate = (text, maxLength) => (text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text);

function drawAxes(figure, x, y) {
  const svg = addElement(figure, "svg", { role: "img", "aria-label": `${y.label} against ${x.label}` });
  for (const [value, text] of x.ticks) {
    const at = percentX(x, value);
    addElement(svg, "line", { class: "tick", x1: at, x2: at, y1: 0, y2: "100%" });
    addElement(svg, "text", { x: at, y: "100%", dy: 17, "text-anchor": "middle" }, truncate(text, 64 / x.ticks.length));
  }
  for (const [value, text] of y.ticks) {
    const at = percentY(y, value);
    addElement(svg, "line", { class: "tick", x1: 0, x2: "100%", y1: at, y2: at });
    addElement(svg, "text", { x: -7, y: at, dy: 4, "text-anchor": "end" }, truncate(text, 10));
  }
  addElement(svg, "rect", { class: "border", width: "100%", height: "100%" });
  addElement(svg, "text", { x: "50%", y: "100%", dy: 38, "text-anchor": "middle" }, x.label);
  return svg;
}

// Variants that differ only in the key along x are joined by a line, and one of the other keys gives the colours.
function drawPlot(x, y) {
  const figure = addElement(document.getElementById("plots"), "figure");
  addElement(figure, "figcaption", {}, y.label);
  const svg = drawAxes(figure, x, y);
  const otherKeys = columns.keys.filter((key) => key !== x);
  const colourKey = otherKeys.find((key) => distinctValues(key).length > 1 && distinctValues(key).length <= COLOURS.length);
  const colourValues = colourKey ? distinctValues(colourKey) : [];
  const colour = (k) => COLOURS[Math.max(0, colourValues.indexOf(colourKey?.values[k]))];
  const stride = Math.ceil(columns.names.length / MAX_MARKS);
  const marks = [...columns.names.keys()].filter((k) => k % stride === 0 && x.values[k] !== null && y.values[k] !== null);
  const lastInSeries = new Map();
  for (const k of x.categories ? [] : marks.sort((a, b) => x.values[a] - x.values[b])) {
    const series = otherKeys.map((key) => key.values[k]).join();
    const previous = lastInSeries.get(series);
    lastInSeries.set(series, k);
    if (previous === undefined) continue;
    addElement(svg, "line", {
      class: columns.ok[previous] && columns.ok[k] ? "join" : "join failed",
      color: colour(k),
      x1: percentX(x, x.values[previous]), y1: percentY(y, y.values[previous]), x2: percentX(x, x.values[k]), y2: percentY(y, y.values[k]),
    });
  }
  for (const k of marks) {
    const mark = addElement(addElement(svg, "a", { href: `#v${k}` }), "circle", {
      class: columns.ok[k] ? "" : "failed",
      color: colour(k),
      cx: percentX(x, x.values[k]), cy: percentY(y, y.values[k]), r: marks.length > 200 ? 2 : 3.5,
    });
    addElement(mark, "title", {}, `${columns.names[k]}\n${y.label}: ${valueText(y, y.values[k])}`);
  }
  const legend = addElement(figure, "p", { class: "legend" }, colourKey ? `${colourKey.label}:` : "");
  colourValues.forEach((value, k) => {
    const entry = addElement(legend, "span");
    addElement(entry, "i", { style: `color: ${COLOURS[k]}` });
    entry.append(valueText(colourKey, value));
  });
  if (marks.some((k) => !columns.ok[k])) addElement(legend, "span", { class: "fail" }, "○ failed");
  if (stride > 1) addElement(legend, "span", {}, `one variant in ${stride}`);
}

function redraw() {
  const y = columns.figures[figure.selectedIndex];
  document.getElementById("plots").replaceChildren();
  for (const x of against.selectedIndex ? [columns.figures[against.selectedIndex - 1]] : columns.keys) drawPlot(x, y);
  for (const card of document.querySelectorAll(".card")) {
    const value = y.values[card.id.slice(1)];
    card.querySelector("output").textContent = value === null ? "" : `${y.label}: ${valueText(y, value)}`;
  }
}

function sortBy(heading) {
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const each of heading.parentNode.cells) each.ariaSort = null;
  heading.ariaSort = direction > 0 ? "ascending" : "descending";
  const body = document.querySelector("#variants tbody");
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const order = (a, b) => (isNaN(a - b) ? a.localeCompare(b, "en", { numeric: true }) : a - b);
  // Empty cells go last in either direction.
  body.append(...[...body.rows].sort((a, b) => !text(a) - !text(b) || direction * order(text(a), text(b))));
}

const figure = document.getElementById("figure");
const against = document.getElementById("against");
if (figure) {
  const varies = (axis) => distinctValues(axis).length > 1 && distinctValues(axis).at(-1) - distinctValues(axis)[0] > MIN_VARIATION;
  // Start with the first figure that varies or, if none does, the first that is a number.
  const firstVarying = columns.figures.findIndex(varies);
  const firstNumeric = columns.figures.findIndex((axis) => !axis.categories);
  figure.selectedIndex = firstVarying >= 0 ? firstVarying : Math.max(firstNumeric, 0);
  figure.onchange = against.onchange = redraw;
  redraw();
}
for (const heading of document.querySelectorAll("#variants thead th")) heading.onclick = () => sortBy(heading);
