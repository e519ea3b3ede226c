// The four headline figures.

import { button, fill, h } from "../dom.js";
import { explainTotal, explainWindow } from "../explain.js";
import { mass, massParts, figure, percent, percentFigure, periodName, span, unit } from "../format.js";
import { t } from "../language.js";
import { badge, bar, TONES } from "../parts.js";
import { chosenTotals, limitsOf, peaksOf, sum, totalsOf, WINDOWS } from "./shared.js";

function tile(key, label, value, onclick, ...foot) {
  const shown = value ? h("span.value", value[0], " ", h("small", value[1])) : h("span.value.none", "—");
  const content = [h("span.label", label), shown, h("span.foot", foot)];
  return onclick ? button("card.tile", key, onclick, content) : h("div.card.tile", { "data-key": key }, content);
}

function totalTile(view, rows) {
  const outside = view.source ? 0 : sum(rows.filter((row) => view.sourceOutline(row.source)?.on_site === false));
  const foot = outside ? t("total.offSite", { mass: mass(outside) }) : periodName(view.period);
  if (!rows.length) return tile("total", t("total"), null, null, t("status.no_data"));
  return tile("total", t("total"), massParts(sum(rows)), () => explainTotal(view), foot);
}

function peakTile(view, window, { totals, peaks, limits }) {
  const label = t(`peak.${window}`);
  const peak = peaks.find((row) => row.window === window);
  if (!peak) return tile(window, label, null, null, t(totals.length ? "status.no_rate_data" : "status.no_data"));
  const [worst] = limits.filter((row) => row.window === window && row.share != null).sort((a, b) => b.share - a.share);
  return tile(window, label, [figure(peak.grams_per_second), unit("g/s")], () => explainWindow(view, { window, end: peak.end }),
    h("span", span(peak.start, peak.end)),
    worst && badge(TONES[worst.status], t("ofLimit", { share: percent(worst.share) })));
}

function yearTile(limit) {
  if (limit?.share == null) return tile("year", t("yearUsed"), null, null, t(limit ? "status.no_data" : "noLimit"));
  return tile("year", t("yearUsed"), [percentFigure(limit.share), "%"], null,
    bar(limit.share, TONES[limit.status], limit.forecast_share),
    h("span", t("forecast", { share: percent(limit.forecast_share) })));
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
