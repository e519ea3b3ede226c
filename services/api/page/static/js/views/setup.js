// The first run.

import { fill, withCode } from "../dom.js";
import { t } from "../language.js";
import { card, empty } from "../parts.js";

export function show(element) {
  fill(element, card(empty(t("The ledger has no sites"), withCode(t("Write a site file with `depotair init`, and give it to `depotair serve --config`.")))));
}
