// What must be given before the fee can be calculated.

import { ask } from "../../dialog.js";
import { h } from "../../dom.js";
import { radios } from "../../form.js";
import { t } from "../../language.js";
import { action, buttonLink, card, head } from "../../parts.js";
import { saveAtOnce, saveEdits } from "../../site/edit.js";
import { enterRates } from "./rates.js";

function choosing(legend, options, save) {
  const choice = radios(legend, options, null);
  const saving = action("button.primary", "choose", t("Save"), () => (choice.read() ? save(choice.read()) : choice.querySelector("input").focus()));
  return [choice, h("div.actions", saving)];
}

const QUESTIONS = {
  no_country: (view) => [
    t("Where does the site pay?"),
    t("The country chooses the fee, the forms, the hazard classes and the codes of hydrocarbons."),
    choosing(t("Country"), [["RU", t("Russia")], ["BY", t("Belarus")]], (value) => saveEdits(view, [{ path: ["site", "country"], value }], { dated: false })),
  ],
  no_category: (view) => [
    t("Which category is the site in?"),
    t("It stands in the site's certificate of state registration, and decides what a tonne beyond the permit costs."),
    choosing(t("Category of environmental impact"), [
      ["1", "I", t("An integrated permit (КЭР) sets the limits.")],
      ["2", "II", t("The declaration of impact sets the limits.")],
      ["3", "III", t("Only substances of hazard classes 1 and 2 need limits.")],
      ["4", "IV", t("It pays nothing.")],
    ], (value) => saveAtOnce(view, [{ path: ["site", "category"], value: Number(value) }])),
  ],
  no_permit: (view) => [
    t("No permit is entered"),
    t("With no permitted tonnes, every tonne is charged 100 times. Enter them from the permit or the declaration."),
    h("div.actions",
      buttonLink("limits", {}, t("Enter the limits"), { primary: true }),
      action("button", "none", t("The site has no permit"), () =>
        ask(t("The site has no permit"), h("p", t("Every tonne will be charged 100 times, until limits are entered.")), t("Confirm"),
          () => saveAtOnce(view, [{ path: ["fees", "no_permit"], value: true }])))),
  ],
  no_rates: (view) => [
    t("The rates for {year} are needed", { year: view.period.slice(0, 4) }),
    t("They change every year, and another year's are never used in their place."),
    h("div.actions", action("button.primary", "rates", t("Enter the rates"), () => enterRates(view))),
  ],
};

/** A card that asks for what the service's refusal names. Any other error is thrown on. */
export function question(view, error) {
  if (!Object.hasOwn(QUESTIONS, error.code ?? "")) throw error;
  const [title, about, controls] = QUESTIONS[error.code](view);
  return card(head(title, about), h("div.stack", controls));
}
