"use strict";
// The figures of the report, as SVG. Text only ever goes into text nodes.

const DRAWN = "#1769aa", KNOWN = "#c8501a", FAINT = "#dbe1e7", GREY = "#8793a0";
const WIDTH = 380, HEIGHT = 220, LEFT = 46, RIGHT = 14, TOP = 10, BOTTOM = 36;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}
const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const label = (x, y, text, anchor = "middle") => svg("text", {x, y, "text-anchor": anchor}, text);
const stroke = (d, colour, more = {}) => svg("path", {d, stroke: colour, fill: "none", ...more});
const through = points => "M" + points.map(point => point.join(" ")).join("L");
const canvas = (title, ...children) =>
  svg("svg", {viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title}, ...children);

function ticks(low, high, smallest = 0) {
  const rough = Math.max((high - low) / 5, smallest), unit = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map(size => size * unit).find(size => size >= rough), found = [];
  for (let at = Math.ceil(low / step); at * step <= high + step / 1e6 && found.length < 12; at++) {
    found.push(Number((at * step).toPrecision(8)));
  }
  return found;
}

function axes(low, high, top, title, xTicks, xText) {
  const x = value => LEFT + (value - low) / (high - low) * (WIDTH - LEFT - RIGHT);
  const y = value => HEIGHT - BOTTOM - value / top * (HEIGHT - BOTTOM - TOP);
  const yText = value => value && top < 1e-3 ? value.toExponential(1) : `${Number((100 * value).toPrecision(6))}%`;
  const marks = [
    ...ticks(0, top).flatMap(value =>
      [stroke(`M${LEFT} ${y(value)}H${WIDTH - RIGHT}`, FAINT), label(LEFT - 4, y(value) + 4, yText(value), "end")]),
    ...xTicks.map(value => label(x(value), HEIGHT - BOTTOM + 14, xText(value))),
    label((LEFT + WIDTH - RIGHT) / 2, HEIGHT - 4, title),
  ];
  return {x, y, marks};
}

function coveragePlot(curve) {
  const last = curve.at(-1), high = Math.max(1, Math.min(last[2], Math.log10(last[0]) + 3));
  const power = value => value < 4 ? String(10 ** value) : `1e${value}`;
  const top = last[1] > 0.5 || last[1] < 1e-290 ? 1 : last[1] * 1.1;
  const {x, y, marks} = axes(0, high, top, "draws", ticks(0, high, 1), power);
  const classic = curve.filter(point => point[2] <= high).map(point => [x(point[2]), y(point[1])]);
  const own = curve.map(point => [x(Math.log10(point[0])), y(point[1])]);
  return canvas("Coverage against draws", marks,
    classic.length && stroke(through(classic), GREY, {"stroke-width": 2, "stroke-dasharray": "5 4"}),
    stroke(through(own), DRAWN, {"stroke-width": 2.5}),
    svg("circle", {cx: own.at(-1)[0], cy: own.at(-1)[1], r: 3, fill: DRAWN}));
}

function energyPlot({start, width, heights}, known, title) {
  const low = Math.min(start, ...known) - width, high = Math.max(start + width * heights.length, ...known) + width;
  const {x, y, marks} = axes(low, high, Math.max(...heights, 0.001) * 1.1, title, ticks(low, high), String);
  const bars = heights.map((height, at) => svg("rect", {
    x: x(start + at * width), y: y(height), height: y(0) - y(height), fill: DRAWN,
    width: Math.max(0.8, x(width) - x(0) - 1),
  }));
  const pins = known.map(energy =>
    svg("path", {d: `M${x(energy)} ${y(0)}V${TOP + 7}l-4-7h8l-4 7`, stroke: KNOWN, fill: KNOWN, "stroke-width": 1.5}));
  return canvas("Distribution of energies", marks, bars, pins);
}

function pairsOf(structure) {
  const openers = "([{<ABCDEFGHIJKLMNOPQRSTUVWXYZ", closers = ")]}>abcdefghijklmnopqrstuvwxyz";
  const open = [...openers].map(() => []), pairs = [];
  [...structure].forEach((symbol, at) => {
    if (openers.includes(symbol)) open[openers.indexOf(symbol)].push(at);
    else if (symbol !== ".") pairs.push([open[closers.indexOf(symbol)].pop(), at]);
  });
  return pairs;
}

function arcPlot(length, arcs, known) {
  const base = known ? 128 : HEIGHT - 22, x = at => RIGHT + (at + 0.5) / length * (WIDTH - 2 * RIGHT);
  const below = known ? pairsOf(known) : [], byPercent = new Map();
  let widest = below.reduce((most, [i, j]) => Math.max(most, j - i), 1);
  for (let at = 0; at < arcs.length; at += 3) widest = Math.max(widest, arcs[at + 1] - arcs[at]);
  const arc = (i, j, height, sweep) =>
    `M${x(i)} ${base}A${(x(j) - x(i)) / 2} ${height * (j - i) / widest} 0 0 ${sweep} ${x(j)} ${base}`;
  for (let at = 0; at < arcs.length; at += 3) {
    byPercent.set(arcs[at + 2], (byPercent.get(arcs[at + 2]) ?? "") + arc(arcs[at], arcs[at + 1], base - TOP, 1));
  }
  const thickness = {"stroke-width": Math.max(0.3, Math.min(3, 240 / length))};
  return canvas("Pair probabilities",
    [...byPercent].map(([percent, d]) => stroke(d, DRAWN, {...thickness, opacity: 0.06 + 0.0094 * percent})),
    below.length && stroke(below.map(([i, j]) => arc(i, j, HEIGHT - base - 20, 0)).join(""), KNOWN, thickness),
    stroke(`M${RIGHT} ${base}H${WIDTH - RIGHT}`, GREY),
    ticks(1, length, 1).map(position => label(x(position - 1), HEIGHT - 4, String(position))));
}

// The bases' places, turned by a quarter if that fits a wide frame much better.
function laidFlat(steps) {
  const points = [];
  for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) points.push([x += steps[at], y -= steps[at + 1]]);
  const extent = axis => Math.max(...points.map(point => point[axis])) - Math.min(...points.map(point => point[axis]));
  return extent(1) > 1.4 * extent(0) ? points.map(([x, y]) => [y, -x]) : points;
}

function structurePlot(sequence, structure, steps, known) {
  const points = laidFlat(steps), isKnown = new Set(known ? pairsOf(known).map(String) : []);
  const xs = points.map(point => point[0]), ys = points.map(point => point[1]);
  const left = Math.min(...xs), top = Math.min(...ys), width = Math.max(...xs) - left, height = Math.max(...ys) - top;
  const margin = Math.max(24, (200 - height) / 2), thickness = Math.max(4, Math.max(width, height) / 300);
  const rungs = wanted => pairsOf(structure).filter(pair => isKnown.has(String(pair)) === wanted)
    .map(([i, j]) => through([points[i], points[j]])).join("");
  const letters = sequence.length > 150 ? [] : points.flatMap(([x, y], at) =>
    [svg("circle", {cx: x, cy: y, r: 5.2, fill: "#fff"}), svg("text", {x, y}, sequence[at])]);
  const viewBox = [left - margin, top - margin, width + 2 * margin, height + 2 * margin].join(" ");
  return svg("svg", {viewBox, class: "structure", role: "img", "aria-label": "Drawing of the structure"},
    stroke(through(points), GREY, {"stroke-width": thickness / 3}),
    stroke(rungs(true), KNOWN, {"stroke-width": thickness * 1.6}),
    stroke(rungs(false), DRAWN, {"stroke-width": thickness * 1.6}),
    letters, svg("text", {x: points[0][0] - 14, y: points[0][1] + 6}, "5′"));
}
