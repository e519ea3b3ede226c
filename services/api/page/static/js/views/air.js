// The worst case at each receptor, and the site's plan with its contours.

import { openDialog } from "../dialog.js";
import { button, fill, h } from "../dom.js";
import { field, select } from "../form.js";
import { figure, percent, periodName, rate, span } from "../format.js";
import { t } from "../language.js";
import { action, badge, card, empty, head, notice, progress, refusal } from "../parts.js";
import { editSetting } from "../site/edit.js";
import { keyFor, keysOf, loadSettings } from "../site/tree.js";
import { dataTable } from "../table.js";
import { drawPlan, middleOf, pointsOf } from "./air/plan.js";
import { chooser, emitted, orRefusal, remarks } from "./planning/parts.js";

const CAVEAT = t("The regulatory worst case over all winds. It is not a measurement, and does not replace certified software.");

export async function show(element, view) {
  const settings = await loadSettings(view);
  const { tree } = settings;
  const climate = action(tree.air ? "button" : "button.primary", "climate", t("Climate and background"), () => editSetting(view, ["air"]));
  if (!tree.air) return fill(element, card(head(t("The air next door"), CAVEAT, climate), empty(t("First give the region's climate"), t("Then put the sources and the nearest houses on the plan."))));
  if (!element.querySelector(".plan")) fill(element, card(progress(t("Trying every wind…"))));

  const asked = { site: view.site, period: view.period };
  const air = await orRefusal(view.get("air", { ...asked, whole: true }));
  const rows = air.rows ?? [];
  const worst = rows.filter((row) => row.mg_per_m3 != null).toSorted((a, b) => (b.share ?? 0) - (a.share ?? 0))[0];
  const pollutant = view.asked.of ?? worst?.pollutant ?? "NO2";
  const map = await orRefusal(view.get("air/map", { ...asked, pollutant, rates: view.asked.rates }));

  const nameOf = (key) => key.split("+").map((each) => view.substanceName(each)).join(" + ");
  const receptorName = (key) => tree.receptors?.[key]?.name ?? key;
  const groups = [...new Set(rows.filter((row) => row.mg_per_m3 == null).map((row) => row.pollutant))].map((each) => [each, nameOf(each)]);
  const level = (row) => (row.share == null ? t("{figure} mg/m³", { figure: figure(row.mg_per_m3, 3) }) : t("{figure} of the limit", { figure: figure(row.share, 2) }));
  const sorted = rows.toSorted((a, b) => (b.share ?? -1) - (a.share ?? -1));
  const shown = view.asked.all ? sorted : sorted.filter((row, index) => index < 12 || row.share > 0.5);
  const placing = placer(view, settings);
  const plan = drawPlan({
    map: map.contours && map,
    sources: Object.entries(tree.sources ?? {}).flatMap(([key, source]) =>
      [source, ...(source.stacks ?? [])].filter((each) => each.place && source.on_site !== false).map(({ place }) => ({ name: source.name ?? key, place }))),
    receptors: Object.entries(tree.receptors ?? {}).map(([key, { at }]) => {
      const row = map.receptors?.find((each) => each.receptor === key);
      return { name: receptorName(key), at, figure: row?.share != null && figure(row.share, 2) };
    }),
    onpoint: placing.put,
  });
  placing.control.addEventListener("change", () => plan.classList.toggle("placing", Boolean(placing.control.value)));

  fill(element,
    card(head(t("The air next door"), CAVEAT, climate),
      h("div.air",
        h("div.stack", plan, map.contours && legend(map)),
        h("div.stack",
          chooser(view, "of", t("Substance"), [...new Map([[pollutant, nameOf(pollutant)], ...emitted(view), ...groups])], pollutant),
          chooser(view, "rates", t("Emission rates"), [["", t("The period's worst 20 minutes")], ["estimate", t("The plans' highest, G")]]),
          map.refusal ? notice("warn", null, map.refusal) : [
            map.start && h("p.muted", span(map.start, map.end)),
            h("div.rows", map.receptors.map((row) => button("row.pair", row.receptor, () => parts(view, row, receptorName(row.receptor), nameOf),
              h("span.name", receptorName(row.receptor)), h(row.share > 1 ? "b.worse" : "b", level(row))))),
          ],
          placing.element,
          view.asked.rates && map.notices && remarks(map.notices.slice(0, -1))))),
    card(head(t("The highest at each receptor"), periodName(view.period)),
      air.refusal ? empty(air.refusal) : h("div.stack",
        dataTable([
          { title: t("Receptor"), value: (row) => receptorName(row.receptor) },
          { title: t("Substance"), value: (row) => nameOf(row.pollutant) },
          { title: t("mg/m³"), numeric: true, value: (row) => row.mg_per_m3, show: (row) => row.mg_per_m3 != null && figure(row.mg_per_m3, 3) },
          { title: t("Share of the air limit"), numeric: true, value: (row) => row.share, show: (row) => (row.share > 1 ? badge("bad", figure(row.share, 3)) : row.share == null ? "—" : figure(row.share, 2)) },
          { title: t("When"), value: (row) => row.start, show: (row) => row.start && h("span.nowrap", span(row.start, row.end)) },
          { title: t("Chiefly from"), value: (row) => row.parts[0] && view.sourceName(row.parts[0].source),
            show: (row) => row.parts[0] && button("text", `${row.receptor} ${row.pollutant}`, () => parts(view, row, receptorName(row.receptor), nameOf), view.sourceName(row.parts[0].source)) },
        ], shown),
        shown.length < rows.length && button("more", "all", () => view.go({ all: 1 }), t("Show all {n}", { n: rows.length })),
        remarks(air.notices))));
}

function legend({ contours, unit }) {
  const isShare = unit === "share";
  const swatch = ({ level }, index) =>
    h("li.swatch", { style: { "--tone": isShare && level >= 1 ? "var(--bad)" : "var(--w20m)", "--depth": 1 - 0.85 ** (index + 1) } }, figure(level));
  return h("ul.legend", h("span", isShare ? t("Share of the air limit") : t("mg/m³")), contours.map(swatch));
}

function parts(view, row, receptor, nameOf) {
  const wind = row.wind_m_per_s && t("Wind from {degrees}°, at {speed} m/s.", { degrees: row.wind_from_deg, speed: figure(row.wind_m_per_s, 2) });
  const background = row.mg_per_m3 != null && (row.background_mg_per_m3 == null ? t("Without background.") : t("Background: {figure} mg/m³.", { figure: figure(row.background_mg_per_m3) }));
  openDialog(`${receptor} · ${nameOf(row.pollutant)}`, [
    dataTable([
      { title: t("Source"), value: (part) => view.sourceName(part.source) },
      { title: t("Substance"), value: (part) => view.substanceName(part.pollutant) },
      { title: t("Emission rate"), numeric: true, value: (part) => part.grams_per_second, show: (part) => rate(part.grams_per_second) },
      { title: t("mg/m³"), numeric: true, value: (part) => part.mg_per_m3 },
      { title: t("Its part"), numeric: true, value: (part) => part.fraction, show: (part) => percent(part.fraction) },
    ], row.parts),
    remarks([CAVEAT]),
  ], { about: [wind, background].filter(Boolean).join(" "), wide: true });
}

/** Choose a thing, then click where it lies or give its coordinates. A line or an area moves whole. */
function placer(view, settings) {
  const { tree } = settings;
  const paths = [
    [["receptors", keyFor("receptor", keysOf(settings, "receptors"))], t("A new receptor")],
    ...Object.entries(tree.receptors ?? {}).map(([key, each]) => [["receptors", key], each.name ?? key]),
    ...Object.entries(tree.sources ?? {}).filter(([, each]) => each.on_site !== false)
      .map(([key, each]) => [["sources", key, "place"], each.place ? (each.name ?? key) : t("{name} (not on the plan)", { name: each.name ?? key })]),
  ];
  const control = select([["", t("Choose…")], ...paths.map(([, name], index) => [String(index), name])]);
  const said = h("div");

  async function put(point) {
    if (!control.value) return point || control.focus();
    const [path, title] = paths[control.value];
    const place = path[0] === "sources" ? tree.sources[path[1]].place : null;
    let start = { ...(point && { at: point }), ...(path[0] === "sources" && !place && { height_m: 5 }) };
    if (point && place && !place.at) {
      const [shape, middle] = [place.line ? "line" : "area", middleOf(pointsOf(place))];
      start = { [shape]: place[shape].map((each) => each.map((value, axis) => Math.round(value + point[axis] - middle[axis]))) };
    }
    await editSetting(view, path, { title, start, quiet: true }).catch((error) => fill(said, refusal(error)));
  }

  const element = h("div.stack",
    h("div.chooser", field(t("Put on the plan"), control, { help: t("Choose, then click the plan where it lies.") })),
    h("div.actions", button("button", "coordinates", () => put(null), t("Give coordinates"))), said);
  return { element, control, put };
}
