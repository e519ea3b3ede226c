// The panel around the chart of rates.

import { drawChart } from "../chart.js";
import { button, fill, h } from "../dom.js";
import { explainWindow } from "../explain.js";
import { periodName, rate } from "../format.js";
import { t } from "../language.js";
import { empty, head } from "../parts.js";
import { around, grainOf, holds } from "../periods.js";
import { chosenTotals, limitsOf, peaksOf, totalsOf, WINDOWS } from "./shared.js";

/** Minutes in a point, on a wide screen and on a narrow one. */
const STEPS = { day: [1, 5], month: [60, 180], quarter: [1440, 1440], year: [1440, 1440] };

function whyEmpty(view, totals) {
  const onSite = totals.some((row) => view.source || view.sourceOutline(row.source)?.on_site);
  if (totals.length) return empty(t("status.no_rate_data"), t(onSite ? "noRates.bookkeeping" : "noRates.offSite"));
  if (!view.latestDay) return empty(t("noEvents"), t("noEvents.how"));
  const period = around(view.latestDay, grainOf(view.period));
  const latest = button("button", "latest", () => view.go({ period }), t("goLatest", { period: periodName(period) }));
  return empty(t("nothingInPeriod"), !holds(view.period, view.latestDay) && latest);
}

function legend(limits) {
  const lines = limits.map((row) => `${t(`limit.${row.window}`)} ${rate(row.limit_grams_per_second)}`);
  return h("ul.legend",
    WINDOWS.map((window) => h(`li.w${window}`, t(`window.${window}`))),
    [...new Set(lines)].map((text) => h("li.limit", text)));
}

export const rates = {
  async load(view, get) {
    const step = STEPS[grainOf(view.period)][Number(innerWidth < 640)];
    const [totals, peaks, limits, series] = await Promise.all([
      ...[totalsOf, peaksOf, limitsOf].map((ask) => ask(view, get)),
      view.pollutant ? get("series", { ...view.filters, step }) : [],
    ]);
    return {
      step,
      series,
      now: view.isLive ? view.outline.now.slice(0, 16) : null,
      totals: chosenTotals(view, totals),
      peaks: peaks.filter((row) => view.isAbout(row)),
      limits: limits.filter((row) => view.isAbout(row) && row.window !== "year"),
      rated: peaks.map((row) => row.source),
    };
  },

  draw(element, view, data) {
    if (!data.peaks.length || !data.series.length) {
      return fill(element, head(t("rates"), view.subject()), whyEmpty(view, data.totals));
    }
    const unrated = data.totals
      .filter((row) => !data.rated.includes(row.source) && view.sourceOutline(row.source)?.on_site)
      .map((row) => view.sourceName(row.source));
    const plot = h("div.plot");
    const stepHint = data.step > 1 && t(data.step < 60 ? "rates.minutes" : "rates.hours", { n: data.step / (data.step < 60 ? 1 : 60) });
    const hints = [t("rates.hint"), stepHint, unrated.length && t("rates.without", { names: unrated.join(", ") })];
    fill(element, head(t("rates"), view.subject(), legend(data.limits)), plot, h("p.hint", hints.filter(Boolean).join(" ")));
    drawChart(plot, view, data, (which) => explainWindow(view, which));
  },
};
