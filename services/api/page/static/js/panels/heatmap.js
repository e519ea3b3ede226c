// Grams by day and hour. For a single day it shows the month around it.

import { button, fill, h } from "../dom.js";
import { explainWindow } from "../explain.js";
import { dated, fullDay, mass, periodName } from "../format.js";
import { t } from "../language.js";
import { empty, head } from "../parts.js";
import { around, daysOf, grainOf, shifted } from "../periods.js";

const HOURS = [...Array(24).keys()];
const covered = ({ period }) => (grainOf(period) === "day" ? around(period, "month") : period);
const onTheHour = (hour) => `${String(hour).padStart(2, "0")}:00`;

/** The square root keeps quiet hours visible beside the morning's peak. */
function cell(grams, most) {
  const element = document.createElement("i");
  if (grams) element.style.setProperty("--heat", Math.sqrt(grams / most).toFixed(3));
  if (grams !== 0) element.className = grams ? "hot" : "void";
  return element;
}

function label(view, day, isShort) {
  if (!isShort) return h("span.month", day.endsWith("-01") && dated(day, { month: "short" }));
  const weekend = [0, 6].includes(new Date(day).getUTCDay()) ? ".weekend" : "";
  const element = button(`date${weekend}`, day, () => view.go({ period: day }), Number(day.slice(8)));
  element.ariaLabel = fullDay(day);
  return element;
}

export const heatmap = {
  load: (view, get) => (view.pollutant ? get("heatmap", { ...view.filters, period: covered(view) }) : []),

  draw(element, view, rows) {
    const about = `${view.subject()} · ${periodName(covered(view))}`;
    if (!rows.length) return fill(element, head(t("heatmap"), about), empty(t("status.no_rate_data")));
    const days = daysOf(covered(view));
    const grams = new Map(rows.map((row) => [row.day, row.hourly_grams]));
    const most = Math.max(...rows.map((row) => Math.max(...row.hourly_grams)));
    const isShort = days.length <= 31;
    const isWatched = (day) => view.outline.first_day <= day && day <= view.today;
    const column = (day) => h(day === view.period ? "div.day.chosen" : "div.day", { "data-day": day },
      HOURS.map((hour) => cell(grams.has(day) ? grams.get(day)[hour] : isWatched(day) ? 0 : null, most)),
      label(view, day, isShort));
    const hint = h("p.hint", t("heatmap.hint"));
    const under = (target) => target.matches("i.hot") && [target.parentNode.dataset.day, [...target.parentNode.children].indexOf(target)];

    function describe({ target }) {
      const [day, hour] = under(target) || [];
      fill(hint, day ? [`${fullDay(day)}, ${onTheHour(hour)}–${onTheHour(hour + 1)}: `, h("b", mass(grams.get(day)[hour]))] : t("heatmap.hint"));
    }

    function explain({ target }) {
      const [day, hour] = under(target) || [];
      if (day) explainWindow(view, { window: "1h", end: hour < 23 ? `${day}T${onTheHour(hour + 1)}` : `${shifted(day, 1)}T00:00` });
    }

    fill(element,
      head(t("heatmap"), about, h("p.scale", "0", h("i"), t("perHour", { mass: mass(most) }))),
      h(isShort ? "div.heat" : "div.heat.dense", { onmouseover: describe, onmouseleave: describe, onclick: explain },
        h("div.hours", HOURS.map((hour) => h("span", hour % 3 === 0 && onTheHour(hour)))),
        days.map(column)),
      hint);
  },
};
