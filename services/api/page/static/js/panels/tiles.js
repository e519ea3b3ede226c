// The four headline figures.

import { fill, h } from "../dom.js";
import { explainTotal, explainWindow } from "../explain/drawer.js";
import { mass, massParts, figure, percent, percentFigure, periodName, rate, shortDay, span, unit } from "../format.js";
import { t } from "../language.js";
import { badge, bar, tile, TONES } from "../parts.js";
import { term } from "../terms.js";
import { chosenTotals, limitsOf, peaksOf, sum, totalsOf, WINDOWS } from "./shared.js";

function totalTile(view, rows) {
  const outside = view.source ? 0 : sum(rows.filter((row) => view.sourceOutline(row.source)?.on_site === false));
  const foot = outside ? t("Of which off site: {mass}", { mass: mass(outside) }) : periodName(view.period);
  const about = { key: "total", label: t("Emitted") };
  if (!rows.length) return tile(about, t("No data"));
  const [value, massUnit] = massParts(sum(rows));
  return tile({ ...about, value, unit: massUnit, onclick: () => explainTotal(view) }, foot);
}

function peakTile(view, window, { totals, peaks, limits }) {
  const about = { key: window, label: term("peak", window) };
  const peak = peaks.find((row) => row.window === window);
  if (!peak) return tile(about, term("status", totals.length ? "no_rate_data" : "no_data"));
  // Where the limit changed, a lower peak can be the worse one. Each share stays with its own peak.
  const judged = limits.filter((row) => row.window === window && row.share != null).sort((a, b) => b.share - a.share);
  const own = judged.find((row) => row.peak_end === peak.end);
  const worse = judged[0] !== own && judged[0].status !== "within" && judged[0];
  return tile({ ...about, value: figure(peak.grams_per_second), unit: unit("g/s"), onclick: () => explainWindow(view, { window, end: peak.end }) },
    h("span", span(peak.start, peak.end)),
    own && badge(TONES[own.status], t("{share} of limit", { share: percent(own.share) })),
    worse && h("span.worse",
      `${shortDay(worse.peak_start)}: ${rate(worse.peak_grams_per_second)}, ${t("{share} of limit", { share: percent(worse.share) })}`));
}

function yearTile(limit) {
  const about = { key: "year", label: t("Yearly limit used") };
  if (limit?.share == null) return tile(about, limit ? t("No data") : t("No limit is set"));
  return tile({ ...about, value: percentFigure(limit.share), unit: "%" },
    bar(limit.share, TONES[limit.status], limit.forecast_share),
    h("span", t("Year-end forecast {share}", { share: percent(limit.forecast_share) })));
}

export const tiles = {
  async load(view, get) {
    const [totals, peaks, limits] = await Promise.all([totalsOf, peaksOf, limitsOf].map((ask) => ask(view, get)));
    const own = (rows) => rows.filter((row) => view.isAbout(row));
    return { totals: chosenTotals(view, totals), peaks: own(peaks), limits: own(limits) };
  },

  draw(element, view, data) {
    fill(element,
      totalTile(view, data.totals),
      WINDOWS.map((window) => peakTile(view, window, data)),
      yearTile(data.limits.find((row) => row.window === "year")));
  },
};
