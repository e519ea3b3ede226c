// Every view: its section, its name in the URL, its title, and options. `views/NAME.js` is loaded on first use.
//
// That module exports `show(element, view)`, which is called again whenever the URL or the ledger changes.
// `controls` lists the choices above it, `grains` the kinds of period that it takes (the default first), and
// `live` has it shown again every few seconds. A `siteless` one is given the list of sites in place of a view.

import { t, tc } from "./language.js";

export const SECTIONS = {
  monitor: t("Monitor"),
  data: t("Data"),
  filings: t("Filings"),
  planning: t("Planning"),
  site: tc("section", "Site"),
  sites: t("All sites"),
};

const view = (section, name, title, options) => ({ section, name, title, controls: [], grains: ["month", "day", "quarter", "year"], ...options });

export const VIEWS = [
  view("monitor", "monitor", t("Monitor"), { controls: ["source", "pollutant", "period"], live: true }),

  view("data", "upload", tc("tab", "Upload")),
  view("data", "figures", t("Typed figures"), { controls: ["period"], grains: ["year"] }),
  view("data", "imports", t("Imports")),
  view("data", "rejects", t("Rejects")),
  view("data", "gaps", t("Gaps"), { controls: ["period"], grains: ["year", "quarter", "month"] }),

  view("filings", "reports", t("Reports"), { controls: ["period"], grains: ["year", "quarter", "month", "day"] }),
  view("filings", "fees", tc("view", "Fee"), { controls: ["period"], grains: ["year", "quarter", "month"] }),

  view("planning", "whatif", t("What if"), { controls: ["period"] }),
  view("planning", "departures", t("Departure plan"), { controls: ["period"], grains: ["day"] }),
  view("planning", "air", t("The air next door"), { controls: ["period"] }),
  view("planning", "weather", t("Adverse weather"), { controls: ["period"], grains: ["year", "quarter", "month"], live: true }),

  view("site", "sources", t("Sources")),
  view("site", "fleet", t("Fleet")),
  view("site", "limits", t("Limits")),
  view("site", "settings", t("Settings")),
  view("site", "versions", t("Versions")),
  view("site", "file", t("Site file")),

  view("sites", "overview", t("All sites"), { siteless: true }),

  view(null, "setup", t("A new site"), { siteless: true }),
  view(null, "steps", t("A new site")),
  view(null, "sign-in", t("Sign in"), { siteless: true }),
];
