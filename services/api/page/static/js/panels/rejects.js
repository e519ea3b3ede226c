// The input that was kept and not counted, by cause. It covers all time: a reject may have no usable date.

import { fill, h, withCode } from "../dom.js";
import { t, tn } from "../language.js";
import { badge, causeRow, empty, folded, head, viewLink } from "../parts.js";

/** The site's own, and those that name no site of the ledger, since they may be meant for this one. */
export async function causesOf(view) {
  const others = new Set(view.sites.map((each) => each.site).filter((site) => site !== view.site));
  return (await view.get("rejects/causes")).filter((each) => !others.has(each.site));
}

function row(view, causes) {
  const count = causes.reduce((n, each) => n + each.count, 0);
  const strays = causes.every((each) => each.site !== view.site);
  const more = h("p.small.muted.line.example", withCode(causes[0].example));
  return causeRow({ ...causes[0], count }, more, strays && badge("plain", t("No known site")));
}

export const rejects = {
  load: causesOf,

  draw(element, view, causes) {
    const codes = [...new Set(causes.map((each) => each.code))];
    const n = causes.reduce((count, each) => count + each.count, 0);
    fill(element,
      head(t("Rejects"), t("Kept but not counted, from all periods"), n > 0 && badge("warn", tn("{count} event", "{count} events", n))),
      n ? folded("rejects", codes.map((code) => row(view, causes.filter((each) => each.code === code))), 4) : empty(t("Nothing was rejected")),
      n > 0 && h("p.hint", viewLink("rejects", {}, t("Mend the rejects"))));
  },
};
