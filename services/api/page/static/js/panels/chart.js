// The chart of rates, drawn by uPlot. Its x is a point's number and its labels come from the service's
// local times, so neither the browser's zone nor a change of the clocks can shift anything.

import { button, fill, h } from "../dom.js";
import { clock, dated, fullDay, moment, rate, shortDay } from "../format.js";
import { colour, placeTip, plainAxis, valueAxis } from "../lines.js";
import { grainOf } from "../periods.js";
import { term } from "../terms.js";
import { WINDOWS } from "./shared.js";

const SNAP_PX = 8;
/** How much of a time changes from one tick to the next, the strides that read well, and the label. */
const MONTHLY = [7, [1, 2, 3, 6], (time) => dated(time, { month: "short" })];
const TICKS = { day: [13, [2, 3, 4, 6, 12], clock], month: [10, [2, 3, 5, 7, 14], shortDay], quarter: [10, [7, 14, 28, 42], shortDay], year: MONTHLY };

let chart, watcher;
// Fonts that arrive late do not reach a canvas by themselves.
document.fonts.addEventListener("loadingdone", () => chart?.redraw(false, true));

/** The future, and the days before the first event, are gaps and not clean air. */
function ratesOf(series, window, { now, first_day }) {
  const rows = series.filter((row) => row.window === window);
  const last = rows.findLastIndex((row) => Date.parse(row.time) <= Date.parse(now));
  const isKnown = (row, index) => index <= last && (row.time >= first_day || row.grams_per_second > 0);
  return rows.map((row, index) => (isKnown(row, index) ? row.grams_per_second : null));
}

function axes(times, period) {
  const [length, strides, label] = TICKS[grainOf(period)];
  const starts = [...times.keys()].filter((index) => times[index].slice(0, length) !== times[index - 1]?.slice(0, length));
  const splits = (plot) => {
    const stride = strides.find((each) => (starts.length / each) * 72 < plot.width) ?? strides.at(-1);
    return starts.filter((_, index) => index % stride === 0);
  };
  return [{ ...plainAxis(), size: 30, space: 1, splits, values: (_, ticks) => ticks.map((index) => label(times[index])) }, valueAxis()];
}

/** The highest point near the pointer, since a spike is too thin to hit. */
function snapped(plot, _series, nearest) {
  const reach = Math.floor((SNAP_PX * plot.data[0].length) / plot.over.clientWidth);
  let best = nearest;
  for (let index = nearest - reach; index <= nearest + reach; index++) {
    if (plot.data[1][index] > plot.data[1][best] * (1 + 1e-9)) best = index;
  }
  return best;
}

function peakMarks(peaks, times, step, explain) {
  return peaks.map((peak) => {
    const element = button(`peak.w${peak.window}`, `peak ${peak.window}`, (event) => {
      event.stopPropagation();
      explain({ window: peak.window, end: peak.end });
    }, h("span", rate(peak.grams_per_second)));
    element.ariaLabel = `${term("peak", peak.window)}: ${rate(peak.grams_per_second)}`;
    const index = Math.floor((Date.parse(peak.end) - 60_000 - Date.parse(times[0])) / 60_000 / step);
    return { element, index, value: peak.grams_per_second };
  });
}

/** Labels point away from the nearer edge, and make way for each other. */
function place(plot, marks) {
  const taken = [];
  for (const { element, index, value } of marks) {
    const [x, y] = [plot.valToPos(index, "x"), plot.valToPos(value, "y")];
    const crowded = taken.some((other) => Math.abs(other.x - x) < 190 && Math.abs(other.y - y) < 26);
    Object.assign(element.style, { left: `${x}px`, top: `${y}px` });
    element.classList.toggle("leftward", x > plot.over.clientWidth - 110);
    element.classList.toggle("below", crowded);
    taken.push({ x, y });
  }
}

export function drawChart(element, view, { series, peaks, limits, cuts, step }, explain) {
  const times = series.filter((row) => row.window === WINDOWS[0]).map((row) => row.time);
  const lines = WINDOWS.map((window) => ratesOf(series, window, view.outline));
  const held = (limit, day) => (limit.first_day <= day && day <= limit.last_day ? limit.limit_grams_per_second : null);
  const limitLines = limits.map((limit) => times.map((time) => held(limit, time.slice(0, 10))));
  const lasts = (cut, time) => Date.parse(cut.start) < Date.parse(time) + step * 60_000 && Date.parse(time) < Date.parse(cut.end);
  const cutLines = cuts.map((cut) => times.map((time) => (lasts(cut, time) ? cut.reduced_grams_per_second : null)));
  const marks = peakMarks(peaks, times, step, explain);
  const tip = h("div.tip", { hidden: "" });

  function showTip(plot) {
    const index = plot.cursor.idx == null ? null : snapped(plot, 1, plot.cursor.idx);
    tip.hidden = lines[0][index] == null;
    if (tip.hidden) return;
    fill(tip, h("strong", (step < 1440 ? moment : fullDay)(times[index])),
      h("ul.legend", WINDOWS.map((window, line) => h(`li.w${window}`, term("window", window), h("b", rate(lines[line][index] ?? 0))))));
    placeTip(tip, plot.valToPos(index, "x"), plot.over);
  }

  /** Of the two lines, the one nearer to the click. */
  function clicked({ clientX, clientY }) {
    const box = chart.over.getBoundingClientRect();
    const index = snapped(chart, 1, chart.posToIdx(clientX - box.left));
    const [short, hour] = lines.map((line) => Math.abs(line[index] - chart.posToVal(clientY - box.top, "y")));
    const window = WINDOWS[Number(hour < short || !lines[0][index])];
    if (lines.some((line) => line[index])) explain({ window, time: times[index], step });
  }

  const size = () => ({ width: element.clientWidth, height: element.clientHeight });
  const plain = { points: { show: false } };
  const { left, top } = chart?.cursor ?? {};
  chart?.destroy();
  chart = new uPlot({
    ...size(),
    padding: [10, 12, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false, click: () => {} }, dataIdx: snapped, points: { size: (_, line) => (line > 2 ? 0 : 7) } },
    scales: { x: { time: false }, y: { range: (_plot, _least, most) => [0, most * 1.12 || 1] } },
    axes: axes(times, view.period),
    series: [
      {},
      { ...plain, stroke: colour("w20m"), fill: `${colour("w20m")}26`, width: 1.25 },
      { ...plain, stroke: colour("w1h"), width: 1.5 },
      ...limits.map(() => ({ ...plain, stroke: colour("bad"), width: 1.5, dash: [7, 5] })),
      ...cuts.map(() => ({ ...plain, stroke: colour("warn"), width: 2, dash: [7, 5] })),
    ],
    hooks: { setCursor: [showTip], draw: [(plot) => place(plot, marks)] },
  }, [[...times.keys()], ...lines, ...limitLines, ...cutLines], element);
  chart.over.append(tip, ...marks.map((mark) => mark.element));
  chart.over.addEventListener("click", clicked);
  // The pointer has not moved, so nothing else would bring its tooltip back.
  if (left >= 0) queueMicrotask(() => chart.setCursor({ left, top }));
  watcher?.disconnect();
  watcher = new ResizeObserver(() => element.clientWidth && element.clientWidth !== chart.width && chart.setSize(size()));
  watcher.observe(element);
}
