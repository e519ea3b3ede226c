// Days on which a source was silent, and messages that Kafka lost.

import { send } from "../api.js";
import { confirmChange } from "../data/receipt.js";
import { fill, h } from "../dom.js";
import { days, periodName } from "../format.js";
import { t } from "../language.js";
import { action, badge, card, head, viewLink } from "../parts.js";
import { becomeAdmin } from "../session.js";
import { dataTable } from "../table.js";

const BASES = { like_days: t("From like days"), plan: t("From the plan") };

async function fillGap(view, { source, first, last, basis }) {
  if (!(await becomeAdmin())) return;
  await confirmChange(view, (parameters) => send("POST", "gaps/fill", { site: view.site, source, first, last, basis, ...parameters }), {
    title: t("Fill the gap with stand-ins"), about: `${view.sourceName(source)} · ${days(first, last)} · ${BASES[basis]}`, label: t("Fill it"),
    content: h("p", t("Stand-in events are marked as estimates, count in totals but in no peak, and can be undone among the imports.")),
  });
}

export async function show(element, view) {
  const [gaps, lost] = await Promise.all(["gaps", "kafka/gaps"].map((path) => view.get(path, { site: view.site, period: view.period })));
  const tools = (gap) => h("span.tools", viewLink("upload", {}, t("Upload the data")),
    gap.basis && action("text", `fill ${gap.source} ${gap.first}`, t("Fill with stand-ins…"), () => fillGap(view, gap)));
  fill(element,
    card(head(t("Gaps"), t("Days on which a source that usually reports was silent")), dataTable([
      { title: t("Source"), value: (gap) => view.sourceName(gap.source), show: (gap) => [view.sourceName(gap.source), " ", gap.device && h("span.code", gap.device)] },
      { title: t("Dates"), value: (gap) => gap.first, show: (gap) => days(gap.first, gap.last) },
      { title: t("Days"), numeric: true, value: (gap) => gap.days },
      { title: t("Stand-ins"), value: (gap) => BASES[gap.basis] ?? t("No like days, and no plan") },
      { numeric: true, show: tools },
    ], gaps, { none: t("No gaps were found: {period}", { period: periodName(view.period) }) })),
    lost.length > 0 && card(head(t("Messages that Kafka lost"), t("They may belong to any site. Ask whoever runs depotair to have them sent again")),
      lost.map((each) => h("div.row.pair", h("span", each.text), each.acknowledged ? badge("plain", t("Acknowledged")) : badge("bad", t("Not acknowledged"))))));
}
