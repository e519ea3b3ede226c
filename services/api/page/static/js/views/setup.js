// The first step of a new site: its name, country and climate. The site exists from its end on.

import { send } from "../api.js";
import { submitting } from "../dialog.js";
import { fill, h, offer } from "../dom.js";
import { checkbox, field, radios, schemaForm, select, showFault } from "../form.js";
import { language, t } from "../language.js";
import { action, card, head } from "../parts.js";
import { becomeAdmin } from "../session.js";
import { faultList } from "../site/edit.js";
import { loadForms, once } from "../site/forms.js";
import { stepper } from "../site/stepper.js";
import { keyFor, sitePath } from "../site/tree.js";
import { USUAL, zoneChoices } from "../site/zones.js";
import { go, toView } from "../view.js";

const DIESEL = { density_kg_per_l: 0.84, sulphur_pct: 0.001 };

const only = (schema, keys) => ({ ...schema, properties: Object.fromEntries(keys.map((key) => [key, schema.properties[key]])) });

export async function show(element, sites) {
  if (element.querySelector("form")) return;
  const [climates, { sections }] = await Promise.all([once("climates"), loadForms()]);
  const name = h("input", { maxlength: 200, placeholder: t("For example, Bus park No. 3") });
  const country = radios(t("Country"), [["RU", t("Russia")], ["BY", t("Belarus")]]);
  const [city, zone, months] = [select([]), select([]), h("div")];
  const confirmed = checkbox(t("I have checked these temperatures"),
    false, t("A city's figures are from memory. Compare them with your inventory or the weather service's certificate: they set the seasons."));
  const fuel = schemaForm(sections.fuels.additionalProperties, DIESEL);
  let climate;

  function showClimate(preset) {
    climate = schemaForm(only(sections.site, ["monthly_mean_c"]), { monthly_mean_c: preset?.monthly_mean_c });
    offer(zone, zoneChoices(country.read(), preset?.timezone).map(({ value, label }) => [value, label]), preset?.timezone ?? USUAL[country.read()]);
    [confirmed.hidden, confirmed.firstChild.checked] = [!preset, false];
    fill(months, climate.element);
  }

  function showCities() {
    const cities = climates.filter((each) => each.country === country.read());
    const names = cities.map((each) => each.name).sort((a, b) => a.localeCompare(b, language));
    offer(city, [["", t("Another place")], ...names.map((each) => [each, each])], "", (chosen) => showClimate(cities.find((each) => each.name === chosen)));
    showClimate();
  }

  const faults = faultList((all) => fuel.showFaults(climate.showFaults(all, ["site"]), ["fuels", "diesel"]));

  async function create() {
    if (!name.value.trim()) return name.focus(), showFault(name, t("Give the site a name"));
    if (!confirmed.hidden && !confirmed.read()) return confirmed.firstChild.focus(), showFault(confirmed, t("Check the temperatures, and tick this"));
    if (!(await becomeAdmin())) return;
    const id = keyFor(name.value, sites.map((each) => each.site));
    const value = { site: { id, name: name.value.trim(), country: country.read(), timezone: zone.value, ...climate.read() }, fuels: { diesel: fuel.read() } };
    try {
      await send("POST", sitePath(id, "edits"), {}, { edits: [{ path: [], value }] }, { headers: { "If-None-Match": "*" } });
    } catch (error) {
      if (!error.faults?.length) throw error;
      return faults.showFaults(error.faults);
    }
    go(toView("steps", { site: id, step: "fleet", period: null, source: null, pollutant: null }));
  }

  country.addEventListener("change", showCities);
  country.classList.add("inline");
  showCities();
  const next = action("button.primary", "next", t("Next"), create);
  fill(element,
    h("div.heading", h("div", h("h1", sites.length ? t("A new site") : t("Welcome to depotair")),
      h("p.muted", t("Five short steps lead to your first report. Everything can be changed later.")))),
    stepper("place"),
    card(head(t("Where is the site?"), t("The country chooses the forms and the fee, and the climate sets the seasons")), submitting(next,
      h("div.fields", field(t("Name of the site"), name, { required: true }), country),
      h("div.fields", field(t("City"), city), field(t("Time zone"), zone)),
      months, h("div.field", confirmed),
      h("fieldset", h("legend", t("Diesel fuel")), h("p.help", t("These are usual values. Take yours from the fuel's certificate.")), fuel.element),
      faults.element, h("div.actions", next))));
  name.focus();
}
