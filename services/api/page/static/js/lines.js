// A plain chart of lines, drawn by uPlot.

import { fill, h } from "./dom.js";
import { figure } from "./format.js";

const FONT = "12px Inter, system-ui, sans-serif";
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** What the two axes of every chart share. */
export const plainAxis = () => ({ font: FONT, stroke: colour("muted"), ticks: { show: false }, grid: { stroke: colour("grid"), width: 1 } });

/** The upright axis, as wide as its figures. */
export const valueAxis = () => ({
  ...plainAxis(),
  space: 44,
  size: (_, texts) => 16 + 7 * Math.max(2, ...(texts ?? []).map((each) => each.length)),
  values: (_, ticks) => ticks.map((each) => figure(each)),
});

/** Beside `x`, on the side of the plot that has more room. */
export function placeTip(tip, x, over) {
  tip.style.left = `${Math.max(0, x > over.clientWidth / 2 ? x - tip.offsetWidth - 14 : x + 14)}px`;
}

/**
 * `labels` name the points along x. A line is `{title, values, tone, dashed, filled}`, where `tone` is a colour
 * of the style sheet: w20m, w1h, muted, good, warn or bad. `show` writes a value in the tooltip.
 */
export function lineChart(labels, lines, { show = figure } = {}) {
  const [plot, tip] = [h("div.plot"), h("div.tip", { hidden: "" })];
  const item = (line, ...more) => h(line.dashed ? "li.limit" : "li", { style: { "--tone": `var(--${line.tone})` } }, line.title, more);
  const size = () => ({ width: plot.clientWidth, height: plot.clientHeight });
  let chart;

  function showTip({ cursor: { idx, left }, over }) {
    tip.hidden = idx == null;
    if (tip.hidden) return;
    fill(tip, h("strong", labels[idx]), h("ul.legend", lines.map((line) => line.values[idx] != null && item(line, h("b", show(line.values[idx]))))));
    placeTip(tip, left, over);
  }

  function draw() {
    chart = new uPlot({
      ...size(),
      padding: [10, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false } },
      scales: { x: { time: false }, y: { range: (_plot, least, most) => [Math.min(0, least), most * 1.12 || 1] } },
      axes: [
        { ...plainAxis(), size: 30, space: 72, incrs: [1, 2, 3, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440], values: (_, ticks) => ticks.map((each) => labels[each] ?? "") },
        valueAxis(),
      ],
      series: [{}, ...lines.map(({ tone, dashed, filled }) =>
        ({ points: { show: false }, width: 1.5, stroke: colour(tone), dash: dashed ? [7, 5] : [], fill: filled ? `${colour(tone)}26` : undefined }))],
      hooks: { setCursor: [showTip] },
    }, [[...labels.keys()], ...lines.map((line) => line.values)], plot);
    chart.over.append(tip);
  }

  // It is drawn once it has a size, and let go once it has left the page.
  const watcher = new ResizeObserver(() => {
    if (!plot.isConnected && chart) return chart.destroy(), watcher.disconnect();
    if (plot.clientWidth) chart ? chart.setSize(size()) : draw();
  });
  watcher.observe(plot);
  return h("div.stack", h("ul.legend", lines.map((line) => item(line))), plot);
}
