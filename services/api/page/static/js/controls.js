// The heading, and the choice of site, source, substance and period.

import { byId, fill, h, offer } from "./dom.js";
import { fullDay, periodName } from "./format.js";
import { language, t } from "./language.js";
import { around, firstDay, grainOf, holds, isPeriod, shifted } from "./periods.js";
import { asked } from "./view.js";

const NEARBY_DAYS = 45;
const GRAINS = { day: t("Day"), month: t("Month"), quarter: t("Quarter"), year: t("Year") };

const choice = (id, label) => h("label.field", { id: `${id}-field` }, h("span", label), h("select", { id }));
const step = (id, label, sign) => h("button", { id, type: "button", "aria-label": label }, sign);

fill(byId("controls"),
  choice("site", t("Site")), choice("source", t("Source")), choice("pollutant", t("Substance")),
  h("div.field.period", { id: "period-field", role: "group", "aria-label": t("Period") }, h("span", t("Period")), h("div",
    h("div.segments", { id: "grains" }, Object.entries(GRAINS).map(([value, title]) => h("button", { type: "button", value }, title))),
    h("div.stepper", step("earlier", t("Earlier"), "‹"), h("select", { id: "period", "aria-label": t("Period") }), step("later", t("Later"), "›")))));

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

function showPeriod(view, grains) {
  // On a slow link the URL is ahead of what is shown, and a second step must start from the first.
  const wanted = () => (!view.isCurrent && isPeriod(asked().period ?? "") ? asked().period : view.period);
  const anchor = () => [view.latestDay, view.today].find((day) => day && holds(wanted(), day)) ?? firstDay(wanted());
  byId("grains").hidden = grains.length < 2;
  for (const each of byId("grains").children) {
    each.hidden = !grains.includes(each.value);
    each.ariaPressed = String(each.value === grainOf(view.period));
    each.onclick = () => view.go({ period: around(anchor(), each.value) });
  }
  offer(byId("period"), periodChoices(view), view.period, (period) => view.go({ period }));
  byId("earlier").onclick = () => view.go({ period: shifted(wanted(), -1) });
  byId("later").onclick = () => view.go({ period: shifted(wanted(), 1) });
  byId("earlier").disabled = firstDay(view.period) <= "2000-01-01";
  byId("later").disabled = firstDay(view.period, 1) > [view.today, view.outline.last_day ?? ""].sort()[1];
}

function showSubject(view) {
  const { sources, substances } = view.outline;
  const emitting = sources.filter((each) => each.pollutants.length || each.source === view.source);
  offer(byId("source"), [["", t("Whole site")], ...emitting.map((each) => [each.source, each.name])], view.source,
    (source) => view.goToSource(source));
  const offered = new Set([...view.emittedBy(view.source), view.pollutant]);
  const names = substances
    .filter((each) => offered.has(each.pollutant))
    .map((each) => [each.pollutant, view.substanceName(each.pollutant)])
    .sort((a, b) => a[1].localeCompare(b[1], language));
  offer(byId("pollutant"), names, view.pollutant, (pollutant) => view.go({ pollutant }));
  byId("pollutant").disabled = !names.length;
}

export function showControls(view, { section, title, controls, grains }) {
  const { outline } = view;
  const days = outline.first_day && t("Events from {first} to {last}", { first: fullDay(outline.first_day), last: fullDay(outline.last_day) });
  document.title = `${outline.name} · ${title} · depotair`;
  byId("heading").hidden = false;
  byId("site-name").textContent = outline.name;
  byId("site-about").textContent = [days, t("Local time, {zone}", { zone: `UTC${outline.now.slice(19).replace(/^(.)0?(\d+)(?::00)?/, "$1$2")}` })].filter(Boolean).join(" · ");

  const sites = view.sites.filter((each) => !each.retired || each.site === view.site);
  const shown = sites.length > 1 && section ? ["site", ...controls] : controls;
  const holder = byId(controls.length ? "controls" : "heading"); // Alone, the choice of a site needs no line of its own.
  if (byId("site-field").parentNode !== holder) holder[controls.length ? "prepend" : "append"](byId("site-field"));
  byId("controls").hidden = !controls.length;
  for (const name of ["site", "source", "pollutant", "period"]) byId(`${name}-field`).hidden = !shown.includes(name);
  offer(byId("site"), sites.map((each) => [each.site, each.name]), view.site, (site) => view.go({ site, source: null }));
  showSubject(view);
  showPeriod(view, grains);
}

export function hideControls({ title }) {
  document.title = `${title} · depotair`;
  byId("heading").hidden = byId("controls").hidden = true;
}
