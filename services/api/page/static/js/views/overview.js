// Which sites need attention.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { fullDay } from "../format.js";
import { t } from "../language.js";
import { badge, buttonLink, card, head, viewLink } from "../parts.js";
import { dataTable } from "../table.js";

const AFRESH = { period: null, source: null, pollutant: null };

function troubles({ site, exceeded, at_risk, checks, rejects, gaps, outdated_events, file_fault }) {
  const found = [
    [exceeded, "monitor", "bad", t("Limits exceeded: {count}", { count: exceeded })],
    [at_risk, "monitor", "warn", t("Limits at risk: {count}", { count: at_risk })],
    [checks, "monitor", "warn", t("Checks that need attention: {count}", { count: checks })],
    [rejects, "rejects", "warn", t("Rejects: {count}", { count: rejects })],
    [gaps, "gaps", "warn", t("Gaps: {count}", { count: gaps })],
    [outdated_events, "monitor", "warn", t("Needs recalculating")],
    [file_fault, "file", "bad", t("The site file is broken")],
  ].filter(([count]) => count);
  return h("span.tools.wraps", found.map(([, name, tone, text]) => viewLink(name, { site, ...AFRESH }, badge(tone, text))), !found.length && badge("good", t("Nothing needs attention")));
}

export async function show(element, sites) {
  const states = await get("overview");
  const listed = new Set(states.map((each) => each.site));
  // The service lists only so many. The rest can still be searched for.
  const rows = [...states, ...sites.filter((each) => !each.retired && !listed.has(each.site))];
  const retired = sites.filter((each) => each.retired);
  const add = buttonLink("setup", {}, t("Add a site"));
  const name = (target) => ({ title: t("Site"), value: (row) => row.name, show: (row) => viewLink(target, { site: row.site, ...AFRESH }, row.name) });
  fill(element,
    h("div.heading", h("div", h("h1", t("All sites")), h("p.muted", t("Need attention: {count} of {total}", { count: rows.filter((each) => each.attention).length, total: rows.length }))), add),
    card(dataTable([
      name("monitor"),
      { title: t("Last event"), value: (row) => row.last_day, show: (row) => (row.last_day ? fullDay(row.last_day) : listed.has(row.site) && t("No events yet")) },
      { title: t("State"), show: (row) => listed.has(row.site) && troubles(row) },
    ], rows)),
    retired.length > 0 && card(head(t("Retired sites")), dataTable([name("settings")], retired)));
}
