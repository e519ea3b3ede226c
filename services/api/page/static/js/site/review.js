// The dialog that every change of a site passes: correction or from a date, its effect, then progress.

import { ask } from "../dialog.js";
import { fill, h } from "../dom.js";
import { effectTable } from "../effect.js";
import { field, radios, showFault } from "../form.js";
import { release } from "../guard.js";
import { t, tn } from "../language.js";
import { notice, progress, refusal, toast } from "../parts.js";
import { introduce, nameField, nameInput, session } from "../session.js";
import { follow } from "./recalculation.js";

function effectOf(view, { effect, warnings }) {
  return [
    effect?.rejected > 0 && notice("bad", null,
      tn("{count} stored event will no longer be counted, and will stand among the rejects.", "{count} stored events will no longer be counted, and will stand among the rejects.", effect.rejected)),
    effect?.mended > 0 && notice("good", null, tn("{count} reject will now be counted.", "{count} rejects will now be counted.", effect.mended)),
    effectTable(view, effect?.totals ?? []),
    warnings.length > 0 && h("details.rare", h("summary", tn("{count} remark", "{count} remarks", warnings.length)),
      h("div.stack", warnings.map((each) => notice("warn", null, each)))),
  ];
}

function timing(view, changed) {
  const kind = radios(t("What kind of change is it?"), [
    ["correction", t("It corrects a mistake"), t("It was always so. Past figures are recalculated.")],
    ["dated", t("It applies from a date"), t("Something changed at the site. Earlier figures stay as they are.")],
  ]);
  const day = h("input", { type: "date", value: view.today, min: "2000-01-01", onchange: changed });
  const dayField = Object.assign(field(t("First day"), day), { hidden: true });
  kind.addEventListener("change", () => ((dayField.hidden = kind.read() !== "dated"), changed()));
  return { content: [kind, dayField], day, read: () => (dayField.hidden ? null : day.value) };
}

/**
 * `submit(parameters, from, note)` sends the change, and `from` is null for a correction.
 * Resolves to the service's answer once it is saved, and to undefined if it is not.
 */
export async function review(view, submit, { dated = false, title = t("Save the change"), content } = {}) {
  const [place, note] = [h("div.stack", { "aria-live": "polite" }), h("input", { maxlength: 200 })];
  const name = session.open && !session.name && nameInput();
  const when = dated ? timing(view, preview) : { read: () => null };
  let [turn, saving] = [0, null];

  async function preview() {
    const mine = ++turn;
    if (!(when.read() ?? "2").startsWith("2")) return fill(place);
    fill(place, progress(t("Working out the effect…")));
    const shown = await submit({ dry_run: true }, when.read()).then((answer) => effectOf(view, answer), refusal);
    if (mine === turn) fill(place, shown);
  }

  async function save() {
    if (!(when.read() ?? "2").startsWith("2")) return showFault(when.day, t("Give a date"));
    if (name && name.value.trim()) await introduce(name.value.trim());
    turn++;
    const answer = await (saving ??= submit({ recalculate: "background" }, when.read(), note.value.trim() || undefined))
      .catch((error) => ((saving = null), fill(place), Promise.reject(error)));
    const failure = await follow(view.site, answer.recalculation, place);
    return !failure || (fill(place, failure), false);
  }

  preview();
  await ask(title, [content, when.content, h("section.stack", h("h3", t("Effect on the totals of all time")), place),
    h("div.fields", field(t("Why (optional)"), note), name && nameField(name))], t("Save"), save, { wide: true });
  const answer = await saving?.catch(() => undefined); // The dialog may be closed while it is saved.
  if (answer) release(), toast(t("Saved"));
  return answer ?? undefined;
}
