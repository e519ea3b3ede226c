// Every version of the site: who made it and when, what it changed, and going back to it.

import { get, send } from "../api.js";
import { openDialog } from "../dialog.js";
import { fill, h } from "../dom.js";
import { field, select } from "../form.js";
import { moment } from "../format.js";
import { t } from "../language.js";
import { action, badge, card, failure, head, progress } from "../parts.js";
import { becomeAdmin } from "../session.js";
import { changesTable } from "../site/changes.js";
import { loadSite } from "../site/editor.js";
import { review } from "../site/review.js";
import { sitePath } from "../site/tree.js";
import { dataTable } from "../table.js";
import { reload } from "../view.js";

const ORIGINS = { page: t("On the page"), http: t("Over HTTP"), file: t("In the site file"), restore: t("An earlier version restored") };
const TONES = { "+": "good", "-": "bad", "@": "plain" };

const named = ({ number }) => t("Version {number}", { number });
const textDiff = (diff) => h("pre.diff", diff.split("\n").slice(2).map((line) => h(`span.${TONES[line[0]] ?? "same"}`, `${line}\n`)));

async function differences(view, site, version, against) {
  const { changes, diff } = await get(sitePath(view.site, `versions/${version.number}/changes`), { against });
  return [await changesTable(site, changes), diff && h("details.rare", h("summary", t("As text")), textDiff(diff))];
}

function compare(view, site, versions, version) {
  const others = versions.filter((each) => each !== version);
  const place = h("div.stack");
  async function draw(against) {
    fill(place, progress(t("Loading…")));
    const shown = await differences(view, site, version, against).catch(failure);
    if (choice.value === against) fill(place, shown);
  }
  const earlier = others.find((each) => each.number < version.number) ?? others[0];
  const choice = select(others.map((each) => [String(each.number), `${named(each)} · ${moment(each.time)}`]), String(earlier.number), draw);
  openDialog(named(version), [field(t("Compared with"), choice), place], { about: moment(version.time), wide: true });
  draw(choice.value);
}

async function restore(view, site, version) {
  if (!(await becomeAdmin())) return;
  const submit = (parameters, _from, note) =>
    send("POST", sitePath(view.site, `versions/${version.number}/restore`), { ...parameters, note }, null, { headers: { "If-Match": site.settings.etag } });
  const content = await differences(view, site, version);
  if (await review(view, submit, { title: t("Go back to version {number}", version), content })) reload();
}

export async function show(element, view) {
  const [versions, site] = await Promise.all([view.get(sitePath(view.site, "versions")), loadSite(view)]);
  const tools = (version) => h("span.tools",
    versions.length > 1 && action("text", `compare ${version.number}`, t("Compare"), () => compare(view, site, versions, version)),
    version.current ? badge("good", t("In use")) : action("text", `restore ${version.number}`, t("Restore"), () => restore(view, site, version)));
  fill(element, card(head(t("Versions"), t("Every change is kept, and can be taken back")), dataTable([
    { title: t("Version"), value: (each) => each.number },
    { title: t("When"), value: (each) => each.time, show: (each) => each.time && moment(each.time) },
    { title: t("Who"), value: (each) => each.author },
    { title: t("How"), value: (each) => ORIGINS[each.origin] ?? each.origin },
    { title: t("Why"), value: (each) => each.note },
    { numeric: true, show: tools },
  ], versions)));
}
