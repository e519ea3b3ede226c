// The site's plan as SVG, in metres: x to the east, and y to the north.

import { figure } from "../../format.js";
import { t } from "../../language.js";

function svg(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.classList.add(...classes);
  for (const pair of Object.entries(attributes)) element.setAttribute(...pair);
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

const listed = (points) => points.map(([x, y]) => `${x},${-y}`).join(" ");

export function pointsOf({ at, line, area }) {
  if (area?.length !== 2) return at ? [at] : (line ?? area);
  const [[west, south], [east, north]] = area;
  return [[west, south], [east, south], [east, north], [west, north]];
}

export const middleOf = (points) => [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);

function boundsOf(points) {
  const [xs, ys] = [0, 1].map((axis) => (points.length ? points : [[0, 0]]).map((point) => point[axis]));
  const [west, south, east, north] = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
  const margin = Math.max(150, 0.3 * (east - west), 0.3 * (north - south));
  return [west - margin, south - margin, east + margin, north + margin];
}

/** Keeps labels apart: each takes the first free spot around its mark, and one with none is left to the mark's tooltip. */
function labeller(size, [west, , east]) {
  const taken = [];
  return (classes, [x, y], text) => {
    const half = 0.29 * size * text.length;
    const middle = Math.min(Math.max(x, west + half), east - half);
    const spot = [y + size * 0.9, y - size * 1.6].find((top) => !taken.some((each) => Math.abs(each.x - middle) < each.half + half && Math.abs(each.y - top) < size * 1.15));
    if (spot === undefined) return null;
    taken.push({ x: middle, y: spot, half });
    return svg(`text.${classes}`, { x: middle, y: -spot, "font-size": size }, text);
  };
}

/** `sources` are `{name, place}`, `receptors` `{name, at, figure}`. `onpoint` is given where the reader clicked. */
export function drawPlan({ map, sources, receptors, onpoint }) {
  const bounds = map?.bounds ?? boundsOf([...sources.flatMap((each) => pointsOf(each.place)), ...receptors.map((each) => each.at)]);
  const [west, south, east, north] = bounds;
  const size = Math.max(east - west, north - south) / 52;
  const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(size * 5))).find((each) => each >= size * 5);
  const ticks = (low, high) => Array.from({ length: Math.floor(high / step) - Math.ceil(low / step) + 1 }, (_, index) => (Math.ceil(low / step) + index) * step);
  const label = labeller(size, bounds);

  function mark({ name, place }) {
    const [points, title] = [pointsOf(place), svg("title", {}, name)];
    if (place.at) return svg("circle.source", { cx: place.at[0], cy: -place.at[1], r: size * 0.36 }, title);
    return svg(place.line ? "polyline.source" : "polygon.source", { points: listed(points) }, title);
  }
  const contour = ({ level, rings }) =>
    svg(`path.contour${map.unit === "share" && level >= 1 ? ".above" : ""}${map.unit === "share" && level === 1 ? ".limit" : ""}`,
      { d: rings.map((ring) => `M${listed(ring)}Z`).join("") });

  const element = svg("svg.plan", { viewBox: `${west} ${-north} ${east - west} ${north - south}`, role: "img", "aria-label": t("The site's plan") },
    ticks(west, east).map((x) => svg("line.rule", { x1: x, x2: x, y1: -north, y2: -south })),
    ticks(south, north).map((y) => svg("line.rule", { x1: west, x2: east, y1: -y, y2: -y })),
    map?.contours.map(contour),
    sources.map(mark),
    receptors.map(({ name, at: [x, y] }) => svg("rect.receptor", { x: x - size * 0.4, y: -y - size * 0.4, width: size * 0.8, height: size * 0.8 }, svg("title", {}, name))),
    receptors.map((each) => label("of-receptor", each.at, [each.name, each.figure].filter(Boolean).join(" · "))),
    sources.map((each) => label("of-source", middleOf(pointsOf(each.place)), each.name)),
    svg("line.ruler", { x1: west + size, x2: west + size + step, y1: -south - size, y2: -south - size }),
    svg("text", { x: west + size + step / 2, y: -south - size * 1.5, "font-size": size }, t("{metres} m", { metres: figure(step) })),
    svg("text", { x: east - size * 1.6, y: -north + size * 1.8, "font-size": size * 1.1 }, t("↑ N")));
  element.addEventListener("click", (event) => {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(element.getScreenCTM().inverse());
    onpoint([Math.round(x), -Math.round(y)]);
  });
  return element;
}
