// What a reader should know before trusting any view, and whether the figures are live.

import { byId, fill, h } from "./dom.js";
import { clock, moment } from "./format.js";
import { t } from "./language.js";
import { action, notice } from "./parts.js";

const UNKNOWN = {
  site: (value) => t("There is no site “{value}”, so another is shown.", { value }),
  source: (value) => t("There is no source “{value}”, so the whole site is shown.", { value }),
  pollutant: (value) => t("This site has not emitted “{value}”.", { value }),
  period: (value) => t("“{value}” is not a period. Write 2026, 2026-Q1, 2026-01 or 2026-01-15.", { value }),
};

let updated = null;

function show(state, pulse, notices) {
  byId("pulse").className = `pulse ${state}`;
  byId("pulse").textContent = pulse;
  // A screen reader would announce every redrawing.
  const text = notices.map((each) => each.textContent).join("");
  if (byId("notices").textContent !== text) fill(byId("notices"), notices);
}

export function showNotices(view, { live }) {
  for (const each of document.querySelectorAll(".outage")) each.remove();
  if (!view) return show("", "", []);
  const { now, outdated_events: count, file_fault, retired, notices } = view.outline;
  const recalculate = async () => (await import("./site/recalculation.js")).recalculate(view.site);
  const time = clock(now);
  updated = now;
  show(live && view.isLive ? "live" : "", !live ? "" : view.isLive ? t("Live · {time}", { time }) : t("Updated {time}", { time }), [
    ...view.unknown.map(([name, value]) => notice("warn", null, UNKNOWN[name](value.slice(0, 80)))),
    ...notices.map((each) => notice("warn", null, each)),
    retired && notice("plain", null, t("This site is retired")),
    file_fault && notice("warn", t("The site file is broken, so its last good version is in use."), h("span.lines.line", file_fault)),
    count > 0 && notice("warn", t("The ledger is mixed."), t("Events calculated with an earlier version of the site: {count}.", { count }), " ",
      action("text", "recalculate", t("Recalculate"), recalculate)),
  ].filter(Boolean));
}

function showOutage(pulse, title, ...more) {
  const said = () => notice("bad", title, [updated && t("The figures are as of {time}.", { time: moment(updated) }), ...more].filter(Boolean).join(" "));
  show("down", pulse, [said()]);
  document.querySelector("#explain .outage")?.remove();
  document.querySelector("#explain[open] .body")?.prepend(h("div.outage", said()));
}

export const showSilence = () => showOutage(t("No answer"), t("The service is slow to answer."));

export const showFailure = (error) =>
  showOutage(t("Offline"), error.unreachable ? `${t("The service cannot be reached")}.` : `${t("This could not be loaded")}.`,
    t("The page keeps trying."), error.status && `(${error.message})`);
