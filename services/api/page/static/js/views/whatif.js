// The measures that fit the site, ranked; and any one of them, or the reader's own change, in full.

import { send } from "../api.js";
import { ask } from "../dialog.js";
import { button, fill, h } from "../dom.js";
import { field, schemaForm, select } from "../form.js";
import { figure, mass, money, percent, periodName, rate } from "../format.js";
import { t, tc } from "../language.js";
import { action, badge, bar, card, empty, head, notice, progress, TONES } from "../parts.js";
import { choicesOf, loadForms, schemasAlong } from "../site/forms.js";
import { at, differences, loadSettings } from "../site/tree.js";
import { dataTable } from "../table.js";
import { term } from "../terms.js";
import { change, chooser, emitted, remarks } from "./planning/parts.js";

export async function show(element, view) {
  const { measure, by, overlay } = view.asked;
  const asked = { site: view.site, period: view.period, whole: true };
  fill(element, card(progress(t("Replaying the period's events…"))));
  if (!measure && !overlay) return fill(element, ranking(view, await view.get("whatif", { ...asked, pollutant: by })));
  const answer = await (measure ? view.get("whatif", { ...asked, measure }) : send("POST", "whatif", asked, new Blob([overlay])));
  if (view.isCurrent) fill(element, outcome(view, answer, measure ? answer.notices.shift() : null));
}

function ranking(view, { rows, notices }) {
  const most = Math.max(...rows.map((row) => Math.abs(row.cut_pct)));
  const line = (row) => button("row.measure", row.measure, () => view.go({ measure: row.measure }),
    h("span.rank", row.rank),
    h("strong", row.title),
    bar(Math.abs(row.cut_pct) / most, row.cut_pct < 0 ? "bad" : "accent"),
    h("b", change(100, 100 - row.cut_pct)),
    h("span.small", [
      `${view.substanceName(row.pollutant)}: ${mass(row.grams)} → ${mass(row.new_grams)}`,
      row.grams_per_second && t("peak {old} → {new}", { old: figure(row.grams_per_second), new: rate(row.new_grams_per_second) }),
      row.fee_change && t("fee {amount}", { amount: (row.fee_change > 0 ? "+" : "") + money(row.fee_change, row.currency) }),
    ].filter(Boolean).join(" · ")),
    h("span.small.muted.assumes", row.assumes));
  return card(
    head(t("What would help most"), t("Each measure is replayed over the real events of {period}.", { period: periodName(view.period) }),
      action("button", "own", t("Try a change of your own"), () => ownChange(view))),
    h("div.stack",
      chooser(view, "by", t("Rank by"), [["", t("All substances, by their harm")], ...emitted(view)]),
      rows.length ? h("div.rows", rows.map(line)) : empty(t("No data")),
      remarks(notices)));
}

function outcome(view, { rows, limits, fees, lost_events, notices }, about) {
  const pair = (title, old, value, show) => [
    { title, numeric: true, value: (row) => row[old], show: (row) => (row[old] == null ? "—" : show(row[old], row)) },
    { title: t("Would be"), numeric: true, value: (row) => row[value], show: (row) => (row[value] == null ? "—" : show(row[value], row)) },
    { title: tc("whatif", "Change"), numeric: true, value: (row) => row[value] / row[old], show: (row) => change(row[old], row[value]) },
  ];
  const substance = { title: t("Substance"), value: (row) => view.substanceName(row.pollutant) };
  const source = { title: t("Source"), value: (row) => view.sourceName(row.source) };
  const figures = [...pair(t("Emitted"), "grams", "new_grams", mass), ...pair(t("20-minute peak"), "grams_per_second", "new_grams_per_second", rate)];
  const changed = rows.filter((row) => change(row.grams, row.new_grams) || change(row.grams_per_second, row.new_grams_per_second) || (!row.grams && row.new_grams));
  const none = { none: t("Nothing would change") };
  return [
    card(
      head(about ? t("What this measure would do") : t("What your change would do"), periodName(view.period),
        button("button", "back", () => view.go({ measure: null, overlay: null }), t("All measures"))),
      h("div.stack",
        about ? h("p", about) : h("pre", view.asked.overlay),
        lost_events > 0 && notice("bad", null, notices.shift()),
        dataTable([substance, ...figures], changed.filter((row) => !row.source), none),
        remarks([...notices, t("Nothing is saved: the ledger and the site stay as they are.")]))),
    limits.length > 0 && card(head(t("Limits")), dataTable([source, substance,
      { title: tc("whatif", "Limit"), value: (row) => (row.window === "year" ? t("Yearly") : term("peak", row.window)) },
      ...pair(t("Share of the limit"), "share", "new_share", percent).slice(0, 2),
      { title: "", show: (row) => row.new_status && badge(TONES[row.new_status], term("status", row.new_status)) }], limits)),
    fees.length > 0 && card(head(t("Fee"), t("On the year's tonnes so far, with only this period changed.")), dataTable([
      { title: t("Year"), value: (row) => String(row.year) },
      ...pair(t("Fee"), "amount", "new_amount", (amount, row) => money(amount, row.currency))], fees)),
    card(head(t("By source")), dataTable([source, substance, ...figures], changed.filter((row) => row.source), none)),
  ];
}

/** The form of any source or group. What the reader alters in it becomes the overlay. */
async function ownChange(view) {
  const [{ tree }, forms] = await Promise.all([loadSettings(view), loadForms(view.outline.country)]);
  const paths = ["sources", "groups"].flatMap((section) => Object.keys(tree[section] ?? {}).map((name) => [section, name]));
  const label = ([section, name]) => (section === "sources" ? view.sourceName(name) : t("Group {name}", { name }));
  const place = h("div");
  let path, form;
  async function choose(index) {
    path = paths[index ?? 0];
    const schema = (await schemasAlong(forms, tree, path)).at(-1);
    form = schemaForm(schema, at(tree, path), { choices: choicesOf(forms, tree), omit: ["name", "number", "plan", "place", "devices"] });
    fill(place, form.element);
  }
  await choose(0);
  const what = field(t("What to change"), select(paths.map((each, index) => [String(index), label(each)]), "0", choose));
  const overlay = await ask(t("Try a change of your own"), [what, place], t("Replay"), async () => {
    const made = {};
    for (const { path: steps, value } of differences(at(tree, path), form.read(), path)) {
      steps.slice(0, -1).reduce((table, step) => (table[step] ??= {}), made)[steps.at(-1)] = value;
    }
    // A day with no events checks the overlay at once.
    try {
      await send("POST", "whatif", { site: view.site, period: "2000-01-01" }, made);
    } catch (error) {
      if (!error.faults?.length || form.showFaults(error.faults, path).length) throw error;
      return false;
    }
    return JSON.stringify(made);
  }, { wide: true });
  if (overlay) view.go({ overlay });
}
