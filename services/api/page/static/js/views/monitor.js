// The headline figures, the chart and the other panels.

import { byId, fill, h } from "../dom.js";
import { t } from "../language.js";
import { checks } from "../panels/checks.js";
import { heatmap } from "../panels/heatmap.js";
import { limits } from "../panels/limits.js";
import { rates } from "../panels/rates.js";
import { rejects } from "../panels/rejects.js";
import { tiles } from "../panels/tiles.js";
import { sources, substances } from "../panels/totals.js";
import { warnings } from "../panels/warnings.js";
import { buttonLink, failure } from "../parts.js";
import { Superseded } from "../view.js";

/** By their elements' ids. Each has `load(view, get)` and `draw(element, view, data)`. */
const PANELS = { warnings, tiles, rates, substances, sources, limits, heatmap, checks, rejects };
const CLASSES = { warnings: "stack.wide", tiles: "tiles.wide", rates: "card.wide", limits: "card.wide", heatmap: "card.wide" };

/** In an outage, a panel keeps its own last figures but never another view's. */
async function refreshPanel(element, panel, view) {
  try {
    const data = await panel.load(view, view.get);
    const content = JSON.stringify([data, view.outline.sources, view.outline.warnings, view.outline.first_day, view.latestDay, view.today, location.search.replace(/&?explain=[^&]*/, "")]);
    if (element.drawn?.key === view.key && element.drawn.content === content) return;
    panel.draw(element, view, data);
    element.drawn = { key: view.key, content };
  } catch (error) {
    if (error instanceof Superseded || !view.isCurrent) return;
    if (error.status === undefined) reportError(error);
    if (!(error.unreachable && element.drawn?.key === view.key)) {
      element.drawn = null;
      fill(element, failure(error));
    }
    return error;
  }
}

export async function show(element, view) {
  const isFirst = !element.querySelector(".panels");
  if (isFirst) {
    fill(element, h("div.panels", Object.keys(PANELS).map((id) => h(`section.${CLASSES[id] ?? "card"}`, { id }))));
  }
  fill(byId("actions"), buttonLink("upload", {}, t("Upload a file")), buttonLink("reports", {}, t("Make a report"), { primary: true }));
  const errors = await Promise.all(Object.entries(PANELS).map(([id, panel]) => refreshPanel(byId(id), panel, view)));
  const outage = errors.find((error) => error?.unreachable);
  if (outage) throw outage;
  if (isFirst && Object.hasOwn(PANELS, location.hash.slice(1))) byId(location.hash.slice(1))?.scrollIntoView();
}
