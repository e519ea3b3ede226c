// The vehicles, cleaners, places and outlets that need attention, and the period's other failed checks.

import { button, fill, h } from "../dom.js";
import { explainEvent } from "../explain/drawer.js";
import { described } from "../findings.js";
import { fullDay, periodName } from "../format.js";
import { eventName, t, tn } from "../language.js";
import { badge, empty, folded, head } from "../parts.js";
import { grainOf } from "../periods.js";
import { term } from "../terms.js";

const MOST_FAILURES = 200;
const identity = (check) => JSON.stringify([check.device, check.id]);

function row(view, check) {
  const about = [eventName(check.type) ?? t("Never inspected"), check.time && fullDay(check.time)];
  if (check.due && check.problems.includes("overdue")) about.push(t("due {day}", { day: fullDay(check.due) }));
  const content = [
    h("span.name", check.kind === "vehicle" ? check.subject : view.sourceName(check.source), " ",
      h("span.code", about.filter(Boolean).join(" · "))),
    h("span.badges", check.problems.map((each) => badge(each === "failed" ? "bad" : "warn", term("problem", each)))),
    h("span.small.muted.line", check.findings.filter((each) => !each.passed).map(described).join("; ")),
  ];
  if (check.id == null) return h("div.row.pair", content);
  return button("row.pair", identity(check), () => explainEvent(check), content);
}

export const checks = {
  load({ site, period }, get) {
    const questions = [{ latest: true }, { by: grainOf(period) }, { status: "fail", limit: MOST_FAILURES }];
    return Promise.all(questions.map((each) => get("checks", { site, period, ...each })));
  },

  draw(element, view, [standings, counts, failures]) {
    const count = (rows) => rows.reduce((n, each) => n + each.count, 0);
    const failed = count(counts.filter((each) => each.status === "fail"));
    const about = `${periodName(view.period)}: ${tn("{count} check", "{count} checks", count(counts))}, ${t("{n}\u00a0failed", { n: failed })}`;
    const troubled = standings
      .filter((each) => each.problems.length)
      .sort((a, b) => b.problems.includes("failed") - a.problems.includes("failed") || (b.time ?? "").localeCompare(a.time ?? ""));
    const standing = new Set(troubled.map(identity));
    const others = failures.filter((each) => !standing.has(identity(each))).map((each) => row(view, { ...each, problems: [] }));
    fill(element,
      head(t("Checks"), standings.length > 0 && about, troubled.length > 0 && badge(troubled[0].problems.includes("failed") ? "bad" : "warn", tn("{count} needs attention", "{count} need attention", troubled.length))),
      troubled.length ? folded("checks", troubled.map((each) => row(view, each)), 5) : empty(standings.length ? t("Nothing needs attention") : t("No checks have been recorded")),
      others.length > 0 && h("div.earlier", h("h3", t("Other failures in this period")), folded("failures", others.reverse(), 3)));
  },
};
