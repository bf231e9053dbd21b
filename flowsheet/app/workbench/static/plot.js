// A line plot in SVG. A point with no value breaks the line, and is marked on the axis.

import { number } from "./dom.js";

const [WIDTH, HEIGHT] = [400, 260];
const [LEFT, RIGHT, TOP, BOTTOM] = [64, WIDTH - 16, 26, HEIGHT - 40];
const STEPS = 5;
const FLAT = 1e-4; // A relative range below this would give every tick the same label.

export function plot(points, xTitle, yTitle) {
  const solved = points.filter(([, y]) => y !== null);
  const xTicks = ticks(points.map(([x]) => x));
  const yTicks = ticks(solved.map(([, y]) => y));
  const [across, down] = [scale(xTicks, LEFT, RIGHT), scale(yTicks, BOTTOM, TOP)];
  const grid = [
    ...xTicks.map((x) => `M${across(x)} ${TOP}V${BOTTOM}`),
    ...yTicks.map((y) => `M${LEFT} ${down(y)}H${RIGHT}`),
  ];
  const curve = points.map(([x, y], k) => {
    const isJoined = k > 0 && points[k - 1][1] !== null;
    return y === null ? "" : `${isJoined ? "L" : "M"}${across(x)} ${down(y)}`;
  });
  const lost = points.filter(([, y]) => y === null);
  const frame = { width: WIDTH, height: HEIGHT, viewBox: `0 0 ${WIDTH} ${HEIGHT}` };
  return shape(
    "svg",
    { ...frame, class: "plot", role: "img", "aria-label": `${yTitle} against ${xTitle}` },
    shape("path", { class: "grid", d: grid.join("") }),
    shape("path", { class: "curve", d: curve.join("") }),
    ...solved.map(([x, y]) => shape("circle", { cx: across(x), cy: down(y), r: 2.5 })),
    ...lost.map(([x]) => shape("text", { class: "lost", ...at(across(x), BOTTOM + 4) }, "×")),
    ...xTicks.map((x) => shape("text", at(across(x), BOTTOM + 16), number(x, 6))),
    ...yTicks.map((y) => shape("text", at(LEFT - 6, down(y) + 4, "end"), number(y, 6))),
    shape("text", at((LEFT + RIGHT) / 2, HEIGHT - 6), xTitle),
    shape("text", { ...at(LEFT, TOP - 10, "start"), "font-weight": "bold" }, yTitle),
  );
}

/** Round numbers, from the least value or below to the greatest or above. */
function ticks(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const span = Math.max(high - low, FLAT * STEPS * Math.abs(high)) || 1;
  const power = 10 ** Math.floor(Math.log10(span / STEPS));
  const step = power * [1, 2, 5, 10, 20].find((times) => times * power * STEPS >= span);
  const first = Math.floor(low / step + 1e-6);
  const count = Math.max(Math.ceil(high / step - 1e-6) - first, 1);
  return Array.from({ length: count + 1 }, (_, k) => (first + k) * step);
}

const scale = (marks, start, end) => (value) =>
  start + ((end - start) * (value - marks[0])) / (marks.at(-1) - marks[0]);

const at = (x, y, anchor = "middle") => ({ x, y, "text-anchor": anchor });

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}
