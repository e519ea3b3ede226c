// The pieces that views share.

import { adviceOn } from "./advice.js";
import { button, fill, h, withCode } from "./dom.js";
import { figure } from "./format.js";
import { t } from "./language.js";
import { go, link, reload, Superseded, toView } from "./view.js";

export const head = (title, about, ...beside) =>
  h("header", h("div", h("h2", title), about && h("p.muted", about)), beside);

export const card = (...content) => h("section.card", ...content);

/** A headline figure. With no `value` it shows a dash, and with `onclick` it is a button. */
export function tile({ key, label, value, unit, onclick }, ...foot) {
  const shown = value ? h("span.value", value, unit && [" ", h("small", unit)]) : h("span.value.none", "—");
  const content = [h("span.label", label), shown, h("span.foot", foot)];
  return onclick ? button("card.tile", key, onclick, content) : h("div.card.tile", { "data-key": key }, content);
}

export const empty = (title, ...more) => h("div.empty", h("strong", title), more.map((each) => each && h("p", each)));

/** `tone` is good, warn, bad or plain. */
export const badge = (tone, text) => h(`span.badge.${tone}`, text);

export const TONES = { exceeded: "bad", at_risk: "warn", within: "good", no_rate_data: "warn", no_data: "plain" };

const width = (share) => ({ width: `${Math.min(1, share || 0) * 100}%` });

export const bar = (share, tone = "accent", ahead = 0) =>
  h(`span.bar.${tone}`, ahead > 0 && h("i.ahead", { style: width(ahead) }), share > 0 && h("i", { style: width(share) }));

export const failure = (error) =>
  h("div.empty.failed", h("strong", error.unreachable ? t("The service cannot be reached") : t("This could not be loaded")), !error.unreachable && h("p", error.message));

export const notice = (tone, title, ...content) => h(`div.notice.${tone}`, title && [h("strong", title), " "], content.map((each) => (typeof each === "string" ? withCode(each) : each)));

/** Why something that the reader asked for was not done. A word of an outage goes when the service is back. */
export function refusal(error) {
  if (error.status === undefined) reportError(error);
  const element = notice(error.unreachable ? "bad.outage" : "bad", null, error.message,
    error.status === 412 && [" ", button("text", "latest", () => location.reload(), t("Load the latest settings"))]);
  element.role = "alert";
  return element;
}

/** With no `share` it only shows that work is under way. */
export const progress = (label, share = null) =>
  h("div.progress", { role: "status" }, h("span", label), h("progress", { max: 1, value: share, "aria-label": label }));

/** A button that is busy while `work` runs. If that fails, the reason stands in `place`, or else under the button's row. */
export function action(classes, key, label, work, place = null) {
  let said;
  const element = button(classes, key, async () => {
    if (element.ariaBusy === "true") return;
    said?.remove();
    element.ariaBusy = "true";
    try {
      await work(element);
    } catch (error) {
      if (error instanceof Superseded || error.name === "AbortError") return;
      said = refusal(error);
      if (place) fill(place, said);
      else (element.closest(".actions, .scrolls, header") ?? element)[element.closest("dialog form") ? "before" : "after"](said);
      said.scrollIntoView({ block: "nearest" });
    } finally {
      element.ariaBusy = "false";
    }
  }, label);
  return element;
}

/** A link to a view, which opens in a new tab too. */
export function viewLink(name, changes, ...content) {
  function onclick(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(toView(name, changes));
  }
  return h("a", { href: link(toView(name, changes)), "data-key": JSON.stringify([name, changes]), onclick }, content);
}

/** The same, drawn as a button. */
export const buttonLink = (name, changes, text, { primary = false } = {}) =>
  Object.assign(viewLink(name, changes, text), { className: primary ? "button primary" : "button" });

/** Ends a view that is edited in place. A failure to `save` stands in `place`. */
export const savingBar = (save, place) =>
  h("div.actions.saving", action("button.primary", "save", t("Save…"), save, place), button("button", "discard", reload, t("Discard changes")));

/** A short word that something was done. */
export function toast(text) {
  const element = h("p", text);
  fill(document.getElementById("toast"), element);
  setTimeout(() => element.remove(), 6000);
}

/** `pairs` are `[name, value]`. One with no value is left out. */
export const facts = (pairs) => h("dl.facts", pairs.map(([name, value]) => value && [h("dt", name), h("dd", value)]));

export const causeTitle = ({ title, headline }) => (title ?? headline).replace(/^./, (first) => first.toUpperCase());

/** Why events were rejected, how many, and what to do. */
export const causeRow = ({ count, ...cause }, more, tag) =>
  h("div.row.pair",
    h("span.name", causeTitle(cause), " ", tag),
    h("b", figure(count)),
    h("p.small.line", withCode(adviceOn(cause))),
    more);

const unfolded = new Set();

/** The first `most` items, and a button for the rest. It stays unfolded across live updates. */
export function folded(key, items, most) {
  const list = h("div.rows");
  const draw = () => {
    const all = unfolded.has(key);
    const label = all ? t("Show fewer") : t("Show all {n}", { n: items.length });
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
