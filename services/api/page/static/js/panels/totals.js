// Totals by substance and by source. A row chooses what the rest of the page shows.

import { button, fill, h } from "../dom.js";
import { mass, percent, periodName } from "../format.js";
import { t } from "../language.js";
import { badge, bar, empty, folded, head } from "../parts.js";
import { peakOf, peaksOf, sum, totalsOf } from "./shared.js";

const SHOWN = 6;

function row(key, isChosen, choose, name, grams, meter, detail) {
  const element = button("row.amount", key, choose, h("span.name", name), h("b", mass(grams)), meter, h("span.detail", detail));
  element.ariaPressed = String(isChosen);
  return element;
}

export const substances = {
  load: totalsOf,

  draw(element, view, totals) {
    const grams = new Map();
    for (const each of totals) {
      if ([null, each.source].includes(view.source)) grams.set(each.pollutant, (grams.get(each.pollutant) ?? 0) + each.grams);
    }
    // Greenhouse gases are in no total of pollutants, and would dwarf them.
    const all = [...grams]
      .map(([pollutant, amount]) => ({ pollutant, grams: amount, apart: view.substance(pollutant)?.kind === "greenhouse" }))
      .sort((a, b) => a.apart - b.apart || b.grams - a.grams);
    const whole = sum(all.filter((each) => !each.apart));
    const rows = all.map(({ pollutant, grams: amount, apart }) =>
      row(pollutant, pollutant === view.pollutant, () => view.go({ pollutant }),
        [view.substanceName(pollutant), " ", h("span.code", view.substance(pollutant)?.code)], amount,
        apart ? h("span.small.muted", t("Greenhouse gas, not in the total")) : bar(amount / whole), !apart && percent(amount / whole)));
    fill(element,
      head(t("By substance"), `${view.sourceName(view.source)} · ${periodName(view.period)}`,
        whole > 0 && h("p.sum", h("b", mass(whole)), t("of pollutants"))),
      rows.length ? folded("substances", rows, SHOWN) : empty(t("Nothing was recorded in this period")));
  },
};

export const sources = {
  load: (view, get) => Promise.all([totalsOf(view, get), peaksOf(view, get)]),

  draw(element, view, [totals, peaks]) {
    const all = totals.filter((each) => each.pollutant === view.pollutant).sort((a, b) => b.grams - a.grams);
    const whole = sum(all);
    const rows = all.map(({ source, grams }) => {
      const { window, on_site } = view.sourceOutline(source) ?? {};
      const peak = peaks.find((each) => each.source === source && each.window === (window ?? "20m"));
      const name = [
        view.sourceName(source), " ",
        peak ? h("span.code", peakOf(peak.window, peak.grams_per_second)) : badge("warn", t("No rate data")), " ",
        on_site === false && badge("plain", t("Off site")),
      ];
      const isChosen = source === view.source;
      return row(source, isChosen, () => view.go({ source: isChosen ? null : source }), name, grams, bar(grams / whole, "second"), percent(grams / whole));
    });
    fill(element,
      head(t("By source"), [view.pollutant && view.substanceName(), periodName(view.period)].filter(Boolean).join(" · "),
        whole > 0 && h("p.sum", h("b", mass(whole)), t("in all"))),
      rows.length ? folded("sources", rows, SHOWN) : empty(t("Nothing was recorded in this period")));
  },
};
