// What to do about a reject on the page. The service's own advice is for those who keep files and run commands.

import { t } from "./language.js";

const ADVICE = {
  unknown_vehicle: t("Give these vehicles a model under Data → Rejects. Their events are then counted."),
  unknown_group: t("Add the group to the site. Saving it counts these events."),
  unknown_source: t("Add the source to the site. Saving it counts these events."),
  unknown_fuel: t("Add the fuel to the site's settings. Saving it counts these events."),
  unknown_substance: t("Add the substance to the site's settings. Saving it counts these events."),
  unknown_site: t("Correct the site's id in the device that sends them, or add that site."),
  missing_factor: t("Correct the name, or give a factor of your own in the site's settings."),
  calculation_failed: t("Report this to depotair's developers. The events are kept."),
  unmapped_value: t("In the upload, check what each column holds and what its words mean. If the file is already stored, upload it again as a replacement."),
  unreadable_row: t("Press “Mend…” beside the record under Data → Rejects, or upload a corrected file as a replacement."),
  unknown_material: t("Dismiss the materials that emit nothing. Give the factors of the others in their source, and upload the file again as a replacement."),
  no_source_for_material: t("Add the source to the site, and upload the file again as a replacement."),
  ambiguous_material: t("Upload the file again as a replacement, and choose its source."),
  unknown_unit: t("Give the mass in kilograms, or the material's density, and upload the file again as a replacement."),
};

export const adviceOn = ({ code, advice }) => ADVICE[code] ?? advice;
