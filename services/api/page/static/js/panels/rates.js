// The panel around the chart of rates.

import { drawChart } from "./chart.js";
import { button, fill, h } from "../dom.js";
import { explainWindow } from "../explain/drawer.js";
import { periodName, rate } from "../format.js";
import { t, tn } from "../language.js";
import { empty, head } from "../parts.js";
import { around, grainOf, holds } from "../periods.js";
import { term } from "../terms.js";
import { chosenTotals, cutsOf, limitsOf, peaksOf, totalsOf, WINDOWS } from "./shared.js";

/** Minutes in a point, on a wide screen and on a narrow one. */
const STEPS = { day: [1, 5], month: [60, 180], quarter: [1440, 1440], year: [1440, 1440] };

function whyEmpty(view, totals) {
  const onSite = totals.some((row) => view.source || view.sourceOutline(row.source)?.on_site);
  if (totals.length) {
    return empty(t("No rate data"), onSite
      ? t("There is only bookkeeping here: fuel dispensed, stand-ins or spans over 24 hours. It counts in totals, and does not show that a limit in g/s was kept.")
      : t("All of it was emitted off site, which counts in no rate of the site. Choose a source to see its own."));
  }
  if (!view.latestDay) return empty(t("No events yet"), t("Upload a log, or send events over HTTP or Kafka."));
  const period = around(view.latestDay, grainOf(view.period));
  const latest = button("button", "latest", () => view.go({ period }), t("Go to the latest events: {period}", { period: periodName(period) }));
  return empty(t("Nothing was recorded in this period"), !holds(view.period, view.latestDay) && latest);
}

function legend({ limits, cuts }) {
  const lines = limits.map((row) => `${term("limit", row.window)} ${rate(row.limit_grams_per_second)}`);
  return h("ul.legend",
    WINDOWS.map((window) => h(`li.w${window}`, term("window", window))),
    [...new Set(lines)].map((text) => h("li.limit", text)),
    cuts.length > 0 && h("li.limit.cut", t("Reduced for adverse weather")));
}

export const rates = {
  async load(view, get) {
    const step = STEPS[grainOf(view.period)][Number(innerWidth < 640)];
    const [totals, peaks, limits, series, cuts] = await Promise.all([
      ...[totalsOf, peaksOf, limitsOf].map((ask) => ask(view, get)),
      view.pollutant ? get("series", { ...view.filters, step }) : [],
      cutsOf(view, view.period, get),
    ]);
    return {
      step,
      dark: matchMedia("(prefers-color-scheme: dark)").matches, // A canvas does not follow the style sheet.
      series,
      now: view.isLive ? view.outline.now.slice(0, 16) : null,
      totals: chosenTotals(view, totals),
      peaks: peaks.filter((row) => view.isAbout(row)),
      limits: limits.filter((row) => view.isAbout(row) && row.window !== "year"),
      cuts: cuts.filter((row) => view.isAbout(row) && row.reduced_grams_per_second != null),
      rated: peaks.map((row) => row.source),
    };
  },

  draw(element, view, data) {
    if (!data.peaks.length || !data.series.length) {
      return fill(element, head(t("Emission rate, g/s"), view.subject()), whyEmpty(view, data.totals));
    }
    const unrated = data.totals
      .filter((row) => !data.rated.includes(row.source) && view.sourceOutline(row.source)?.on_site)
      .map((row) => view.sourceName(row.source));
    const plot = h("div.plot");
    const stepHint = data.step > 1 && (data.step < 60
      ? t("Each point is the highest in {n} minutes.", { n: data.step })
      : tn("Each point is the highest in its hour.", "Each point is the highest in {count} hours.", data.step / 60));
    const hints = [t("Click a peak to see what made it."), stepHint, unrated.length && t("No rate data, so not included: {names}.", { names: unrated.join(", ") })];
    fill(element, head(t("Emission rate, g/s"), view.subject(), legend(data)), plot, h("p.hint", hints.filter(Boolean).join(" ")));
    drawChart(plot, view, data, (which) => explainWindow(view, which));
  },
};
