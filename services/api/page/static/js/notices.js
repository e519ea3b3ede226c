// What a reader should know before trusting the figures, and whether they are live.

import { byId, fill, h, withCode } from "./dom.js";
import { clock, moment } from "./format.js";
import { t } from "./language.js";

let updated = null;

function show(state, pulse, notices) {
  byId("pulse").className = `pulse ${state}`;
  byId("pulse").textContent = pulse;
  // A screen reader would announce every redrawing.
  const text = notices.map((each) => each.textContent).join("");
  if (byId("notices").textContent !== text) fill(byId("notices"), notices);
}

export function showNotices(view) {
  if (!view) return show("", "", []);
  const { now, outdated_events: n } = view.outline;
  updated = now;
  show(view.isLive ? "live" : "", t(view.isLive ? "live" : "updated", { time: clock(now) }), [
    ...view.unknown.map(([name, value]) => h("p.notice.warn", t(`unknown.${name}`, { value: value.slice(0, 80) }))),
    ...(n ? [h("p.notice.warn", h("strong", t("mixed")), " ", withCode(t("mixed.why", { n })))] : []),
  ]);
}

export function showFailure(error) {
  const reason = error.status ? ` (${error.message})` : "";
  const age = updated ? ` ${t("offline.since", { time: moment(updated) })}` : "";
  const title = h("strong", `${t(error.unreachable ? "offline" : "failed")}.`);
  show("down", t("offline.short"), [h("p.notice.bad", title, age, ` ${t("offline.retry")}`, reason)]);
}
