// The pieces that panels share.

import { button, h, withCode } from "./dom.js";
import { sentence, t, term } from "./language.js";

export const head = (title, about, ...beside) =>
  h("header", h("div", h("h2", title), about && h("p.muted", about)), beside);

export const empty = (title, ...more) => h("div.empty", h("strong", title), more.map((each) => each && h("p", each)));

/** `tone` is good, warn, bad or plain. */
export const badge = (tone, text) => h(`span.badge.${tone}`, text);

export const TONES = { exceeded: "bad", at_risk: "warn", within: "good", no_rate_data: "warn", no_data: "plain" };

const width = (share) => ({ width: `${Math.min(1, share || 0) * 100}%` });

export const bar = (share, tone = "accent", ahead = 0) =>
  h(`span.bar.${tone}`, ahead > 0 && h("i.ahead", { style: width(ahead) }), share > 0 && h("i", { style: width(share) }));

export const failure = (error) =>
  h("div.empty.failed", h("strong", t(error.unreachable ? "offline" : "failed")), !error.unreachable && h("p", error.message));

/** Why events were rejected, how many, and what to do. */
export const causeRow = ({ code, count, advice }, more, tag) =>
  h("div.row.pair",
    h("span.name", term("cause", code), " ", tag),
    h("b", t("number", { n: count })),
    h("p.small.line", withCode(term("advice", code, sentence(advice)))),
    more);

const unfolded = new Set();

/** The first `most` items, and a button for the rest. It stays unfolded across live updates. */
export function folded(key, items, most) {
  const list = h("div.rows");
  const draw = () => {
    const all = unfolded.has(key);
    const label = all ? t("fewer") : t("all", { n: items.length });
    const more = items.length > most + 1 && button("more", `more ${key}`, toggle, label);
    list.replaceChildren(...(more ? [...(all ? items : items.slice(0, most)), more] : items));
  };
  function toggle() {
    if (!unfolded.delete(key)) unfolded.add(key);
    draw();
    list.lastChild.focus({ preventScroll: true });
  }
  draw();
  return list;
}

export const table = (headings, rows) =>
  h("div.scrolls", h("table",
    h("thead", h("tr", headings.map((each) => h("th", each)))),
    h("tbody", rows.map((cells) => h("tr", cells.map((each) => h("td", each))))),
  ));
