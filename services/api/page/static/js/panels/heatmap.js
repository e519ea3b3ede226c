// Grams by day and hour. For a single day it shows the month around it.

import { button, fill, h } from "../dom.js";
import { explainWindow } from "../explain/drawer.js";
import { dated, fullDay, mass, periodName } from "../format.js";
import { t } from "../language.js";
import { empty, head } from "../parts.js";
import { around, daysOf, grainOf } from "../periods.js";

const HOURS = [...Array(24).keys()];
const ARROWS = { ArrowUp: [0, -1], ArrowDown: [0, 1], ArrowLeft: [-1, 0], ArrowRight: [1, 0] };
const covered = ({ period }) => (grainOf(period) === "day" ? around(period, "month") : period);
const twoDigits = (hour) => String(hour).padStart(2, "0");
const onTheHour = (hour) => `${twoDigits(hour)}:00`;

let pointed = null; // The last minute of the hour under the pointer or the arrow keys. It outlives a redrawing.

/** The square root keeps quiet hours visible beside the morning's peak. */
function cell(hour, most) {
  const element = Object.assign(document.createElement("i"), { hour });
  if (hour.grams) element.style.setProperty("--heat", Math.sqrt(hour.grams / most).toFixed(3));
  if (hour.grams !== 0) element.className = hour.grams ? "hot" : "void";
  return element;
}

/** The hour that the clocks repeat is two cells in the place of one. */
function cells(day, row, otherwise, most) {
  return HOURS.map((number) => {
    const twice = row?.repeated.filter((each) => each.hour === number) ?? [];
    if (twice.length) return h("span.twice", twice.map(({ time, grams }) => cell({ day, number, time, grams }, most)));
    return cell({ day, number, time: `${day}T${twoDigits(number)}:59`, grams: row ? row.hourly_grams[number] : otherwise }, most);
  });
}

function label(view, day, isShort) {
  if (!isShort) return h("span.month", day.endsWith("-01") && dated(day, { month: "short" }));
  const weekend = [0, 6].includes(new Date(day).getUTCDay()) ? ".weekend" : "";
  const element = button(`date${weekend}`, day, () => view.go({ period: day }), Number(day.slice(8)));
  return Object.assign(element, { ariaLabel: fullDay(day), tabIndex: -1 });
}

function described({ day, number, time, grams }) {
  const offset = time.length > 19 ? ` (UTC${time.slice(19)})` : "";
  return [`${fullDay(day)}, ${onTheHour(number)}–${onTheHour(number + 1)}${offset}: `, h("b", grams == null ? t("No data") : mass(grams))];
}

function wire(grid, hint, view) {
  const all = [...grid.querySelectorAll("i")];
  const current = () => all.find((each) => each.hour.time === pointed);
  const explain = (target) => target?.hour?.grams && explainWindow(view, { window: "1h", time: target.hour.time });

  function point(target) {
    grid.querySelector(".pointed")?.classList.remove("pointed");
    pointed = target?.hour?.time;
    if (pointed) target.classList.add("pointed");
    fill(hint, pointed ? described(target.hour) : t("Click an hour to see what made it."));
  }

  function onkeydown(event) {
    const [at, [across, down] = []] = [current(), ARROWS[event.key]];
    if (["Enter", " "].includes(event.key)) explain(at);
    else if (across === undefined) return;
    else {
      const column = at?.closest(".day")[across > 0 ? "nextElementSibling" : "previousElementSibling"];
      const beside = [...(column?.querySelectorAll("i") ?? [])].find((each) => each.hour.number === at.hour.number);
      point(at ? ((down ? all[all.indexOf(at) + down] : beside) ?? at) : all[0]);
      current().scrollIntoView({ block: "nearest", inline: "nearest" });
    }
    event.preventDefault();
  }

  Object.assign(grid, {
    onkeydown,
    onfocus: () => current() || point(all.find((each) => each.hour.grams)),
    onmouseover: ({ target }) => point(target),
    onmouseleave: () => point(null),
    onclick: ({ target }) => explain(target),
  });
  point(current());
}

export const heatmap = {
  load: (view, get) => (view.pollutant ? get("heatmap", { ...view.filters, period: covered(view) }) : []),

  draw(element, view, rows) {
    const about = `${view.subject()} · ${periodName(covered(view))}`;
    if (!rows.length) return fill(element, head(t("By day and hour"), about), empty(t("No rate data")));
    const days = daysOf(covered(view));
    const byDay = new Map(rows.map((row) => [row.day, row]));
    const single = (row) => row.hourly_grams.filter((_, hour) => !row.repeated.some((each) => each.hour === hour));
    const most = Math.max(...rows.map((row) => Math.max(...single(row), ...row.repeated.map((each) => each.grams))));
    const isShort = days.length <= 31;
    const isWatched = (day) => view.outline.first_day <= day && day <= view.today;
    const column = (day) => h(day === view.period ? "div.day.chosen" : "div.day", { "data-day": day },
      cells(day, byDay.get(day), isWatched(day) ? 0 : null, most), label(view, day, isShort));
    const hint = h("p.hint", { "aria-live": "polite" });
    const grid = h(isShort ? "div.heat" : "div.heat.dense",
      { tabindex: 0, role: "application", "data-key": "heat", "aria-label": t("By day and hour. Arrow keys choose an hour, and Enter opens it.") },
      h("div.hours", HOURS.map((hour) => h("span", hour % 3 === 0 && onTheHour(hour)))), days.map(column));
    const scrolled = element.querySelector(".heat")?.scrollLeft ?? 0;
    wire(grid, hint, view);
    fill(element, head(t("By day and hour"), about, h("p.scale", "0", h("i"), t("{mass} an hour", { mass: mass(most) }))), grid, hint);
    grid.scrollLeft = scrolled;
  },
};
