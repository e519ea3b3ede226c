// The input that was kept and not counted, by cause. It covers all time: a reject may have no usable date.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { moment } from "../format.js";
import { t, tn } from "../language.js";
import { badge, causeRow, empty, failure, folded, head } from "../parts.js";

const EXAMPLES = 5;

/** The newest few, fetched when they are asked for. */
function examples({ site, code, count }) {
  const list = h("div");
  async function ontoggle({ target }) {
    if (!target.open) return;
    try {
      const rows = await get("rejects", { site: site ?? "", code, limit: EXAMPLES, offset: Math.max(0, count - EXAMPLES) });
      fill(list, rows.reverse().map((each) => [
        h("p", each.reason, " ", h("span.code", [each.place, moment(each.received)].filter(Boolean).join(" · "))),
        h("pre", each.raw.slice(0, 600)),
      ]));
    } catch (error) {
      fill(list, failure(error));
    }
  }
  return h("details.small.line", { ontoggle }, h("summary", { "data-key": `examples ${code}` }, t("Latest examples")), list);
}

function row(view, causes) {
  const count = causes.reduce((n, each) => n + each.count, 0);
  const strays = causes.every((each) => each.site !== view.site);
  const more = [h("p.small.muted.line.example", causes[0].example), examples(causes[0])];
  return causeRow({ ...causes[0], count }, more, strays && badge("plain", t("No known site")));
}

export const rejects = {
  /** The site's own, and those that name no site of the ledger, since they may be meant for this one. */
  async load(view, ask) {
    const others = new Set(view.sites.map((each) => each.site).filter((site) => site !== view.site));
    return (await ask("rejects/causes")).filter((each) => !others.has(each.site));
  },

  draw(element, view, causes) {
    const codes = [...new Set(causes.map((each) => each.code))];
    const n = causes.reduce((count, each) => count + each.count, 0);
    fill(element,
      head(t("Rejects"), t("Kept but not counted, from all periods"), n > 0 && badge("warn", tn("{count} event", "{count} events", n))),
      n ? folded("rejects", codes.map((code) => row(view, causes.filter((each) => each.code === code))), 4) : empty(t("Nothing was rejected")));
  },
};
