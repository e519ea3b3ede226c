// The time zones of Russia and Belarus, as their people name them.

import { t } from "../language.js";

export const USUAL = { RU: "Europe/Moscow", BY: "Europe/Minsk" };
const EAST = ["Yekaterinburg", "Omsk", "Krasnoyarsk", "Irkutsk", "Yakutsk", "Vladivostok", "Magadan", "Kamchatka"];
const ZONES = { RU: ["Europe/Kaliningrad", USUAL.RU, "Europe/Samara", ...EAST.map((each) => `Asia/${each}`)], BY: [USUAL.BY] };

const hoursOf = (timeZone) => Number(new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "shortOffset" }).formatToParts().at(-1).value.slice(3));

function zoneName(zone) {
  const ahead = hoursOf(zone) - hoursOf("Europe/Moscow");
  return t("UTC+{hours}, Moscow time{ahead}", { hours: hoursOf(zone), ahead: ahead ? ` ${ahead > 0 ? "+" : "−"}${Math.abs(ahead)}` : "" });
}

/** One for each hour. `own` stands in the place of the one that keeps its time. */
export function zoneChoices(country, own) {
  const zones = ZONES[country ?? "RU"].map((each) => (own && hoursOf(each) === hoursOf(own) ? own : each));
  return zones.map((value) => ({ value, label: zoneName(value) }));
}
