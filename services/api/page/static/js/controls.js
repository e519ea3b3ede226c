// The heading, and the choice of site, source, substance, period and language.

import { byId, h } from "./dom.js";
import { fullDay, periodName } from "./format.js";
import { language, t } from "./language.js";
import { around, firstDay, grainOf, holds, shifted } from "./periods.js";
import { go } from "./view.js";

const NEARBY_DAYS = 45;

/** Left alone when nothing changed, so that a live update does not close it under the pointer. */
export function offer(select, options, chosen, onchange = null) {
  const content = JSON.stringify(options);
  if (select.offered !== content) select.replaceChildren(...options.map(([value, text]) => h("option", { value }, text)));
  if (select.value !== (chosen ?? "")) select.value = chosen ?? "";
  select.offered = content;
  select.onchange = onchange && (() => onchange(select.value || null));
}

function segments(group, chosen, choose) {
  for (const each of group.children) {
    each.ariaPressed = String(each.value === chosen);
    each.onclick = () => choose(each.value);
  }
}

export const showLanguage = () => segments(byId("languages"), language, (choice) => go({ language: choice }));

/** Newest first: every period from the first event to today, or the days near the chosen one. */
function periodChoices({ period, today, outline }) {
  const grain = grainOf(period);
  let [first, last] = [around(outline.first_day ?? today, grain), around(today, grain)];
  if (grain === "day") {
    first = [first, shifted(period, -NEARBY_DAYS)].sort()[1];
    last = [last, shifted(period, NEARBY_DAYS)].sort()[0];
  }
  const choices = new Set([period]);
  for (let each = first; each <= last; each = shifted(each, 1)) choices.add(each);
  return [...choices].sort().reverse().map((each) => [each, periodName(each)]);
}

export function showControls(view) {
  const { outline, period } = view;
  const days = outline.first_day && t("site.days", { first: fullDay(outline.first_day), last: fullDay(outline.last_day) });
  document.title = `${outline.name} · depotair`;
  byId("site-name").textContent = outline.name;
  byId("site-about").textContent = [days, t("site.zone", { zone: outline.timezone })].filter(Boolean).join(" · ");

  byId("site-field").hidden = view.sites.length < 2;
  offer(byId("site"), view.sites.map((each) => [each.site, each.name]), view.site,
    (site) => go({ site, source: null, pollutant: null }));
  const emitting = outline.sources.filter((each) => each.pollutants.length || each.source === view.source);
  offer(byId("source"), [["", t("wholeSite")], ...emitting.map((each) => [each.source, each.name])], view.source,
    (source) => view.goToSource(source));
  const offered = new Set([...view.emittedBy(view.source), view.pollutant]);
  const names = outline.substances
    .filter((each) => offered.has(each.pollutant))
    .map((each) => [each.pollutant, view.substanceName(each.pollutant)])
    .sort((a, b) => a[1].localeCompare(b[1], language));
  offer(byId("pollutant"), names, view.pollutant, (pollutant) => view.go({ pollutant }));
  byId("pollutant").disabled = !names.length;

  const anchor = [view.latestDay, view.today].find((day) => day && holds(period, day)) ?? firstDay(period);
  segments(byId("grains"), grainOf(period), (grain) => view.go({ period: around(anchor, grain) }));
  offer(byId("period"), periodChoices(view), period, (choice) => view.go({ period: choice }));
  byId("earlier").onclick = () => view.go({ period: shifted(period, -1) });
  byId("later").onclick = () => view.go({ period: shifted(period, 1) });
  byId("earlier").disabled = firstDay(period) <= "2000-01-01";
  byId("later").disabled = firstDay(period, 1) > [view.today, outline.last_day ?? ""].sort()[1];
}
