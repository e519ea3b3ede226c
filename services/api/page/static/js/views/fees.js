// The fee for emissions: its lines, each traced to its tonnes and rate; the forecast; advances; later years.

import { download } from "../api.js";
import { fill, h, withCode } from "../dom.js";
import { periodName } from "../format.js";
import { t } from "../language.js";
import { action, card, head, notice } from "../parts.js";
import { editSetting } from "../site/edit.js";
import { question } from "./fees/questions.js";
import { enterRates } from "./fees/rates.js";
import { advancesCard, forecastCard, laterCard, linesTable, tiles } from "./fees/tables.js";

// These only inform. The others ask for a look.
const PLAIN = ["category_3", "category_4", "exempt", "no_best_techniques", "no_relief", "no_tonnes", "under_3_tonnes", "unmonitored"];

export async function show(element, view) {
  let fee;
  try {
    fee = await view.get("fees/statement", { site: view.site, period: view.period });
  } catch (error) {
    return fill(element, question(view, error));
  }
  const { warning } = await view.get("completeness", { site: view.site, period: view.period });
  const isRussian = fee.country === "RU";
  const forms = isRussian ? "fee" : "tax";
  const actions = h("div.actions",
    action("button.primary", "calculation", t("Download the calculation"), () => download("report", { site: view.site, period: view.period, forms })),
    action("button", "rates", t("Rates…"), () => enterRates(view)),
    action("button", "settings", t("The fee's settings…"), () => editSetting(view, ["fees"], { title: t("The fee's settings") })));
  fill(element,
    warning && notice("warn", null, warning),
    tiles(view, fee),
    card(
      head(isRussian ? t("Fee for emissions") : t("Ecological tax"), `${periodName(view.period)} · ${t("Only stationary sources pay")}`),
      h("div.stack", actions, linesTable(view, fee), fee.notices.map(({ code, text }) => notice(PLAIN.includes(code) ? "plain" : "warn", null, withCode(text))))),
    fee.forecast.length > 0 && forecastCard(view, fee),
    fee.advances.length > 0 && advancesCard(fee),
    fee.later_years.length > 0 && laterCard(fee));
}
