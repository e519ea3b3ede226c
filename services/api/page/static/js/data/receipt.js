// What an import did, or would do.

import { ask } from "../dialog.js";
import { fill, h } from "../dom.js";
import { effectTable } from "../effect.js";
import { days, figure } from "../format.js";
import { t, tn } from "../language.js";
import { causeRow, notice, progress, refusal, toast } from "../parts.js";
import { reload } from "../view.js";

const COUNTS = { accepted: t("New events"), duplicates: t("Already counted"), rejected: t("Rejected"), skipped: t("Skipped") };

const causeWithExamples = (cause) => causeRow(cause, cause.examples.slice(0, 3).map((text) => h("p.small.muted.line", text)));

export function receipt(view, answer) {
  const count = ([name, title]) => h(`div.${name}${answer[name] ? ".some" : ""}`, h("dt", title), h("dd", figure(answer[name])));
  return [
    h("dl.counts", Object.entries(COUNTS).map(count)),
    answer.first && h("p.dates", t("Dates: {days}", { days: days(answer.first, answer.last) })),
    answer.withdrawn > 0 && notice("warn", null, t("Earlier events that it withdraws: {count}.", { count: answer.withdrawn })),
    answer.displaced > 0 && notice("warn", null, t("Earlier events replaced by one with the same id and revision: {n}. See the rejects.", { n: answer.displaced })),
    answer.notes.map((note) => notice("plain", null, note)),
    answer.causes.length > 0 && notice("warn", null, h("div.rows", answer.causes.map(causeWithExamples))),
    answer.changes && effectTable(view, answer.changes, false),
  ];
}

/** Shows what `submit({dry_run: true})` would change, and on a yes does it. Resolves to its answer. */
export async function confirmChange(view, submit, { title, content, label, ...options }) {
  const place = h("div.stack", { "aria-live": "polite" }, progress(t("Working out the effect…")));
  const effect = ({ changes, causes = [], withdrawn, restored }) => [
    withdrawn > 0 && h("p", tn("{count} event is withdrawn.", "{count} events are withdrawn.", withdrawn)),
    restored > 0 && h("p", t("Events that it had replaced, and that count again: {count}.", { count: restored })),
    causes.map((each) => notice("warn", null, causeWithExamples(each))),
    effectTable(view, changes ?? [], false),
  ];
  submit({ dry_run: true }).then(effect, refusal).then((shown) => fill(place, shown));
  const answer = await ask(title, [content, h("section.stack", h("h3", t("Effect on the totals")), place)], label, () => submit({}), { wide: true, ...options });
  if (answer) toast(t("Done")), reload();
  return answer;
}
