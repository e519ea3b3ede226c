// A new report: its forms, and what stands in its way.

import { download, get, send } from "../../api.js";
import { ask } from "../../dialog.js";
import { fill, h, withCode } from "../../dom.js";
import { checkbox } from "../../form.js";
import { periodName } from "../../format.js";
import { t, tc, tn } from "../../language.js";
import { action, badge, card, failure, head, notice, progress, toast, viewLink } from "../../parts.js";
import { becomeAdmin, mayWrite } from "../../session.js";
import { editSetting } from "../../site/edit.js";
import { reload } from "../../view.js";

const LEVELS = { mend: ["bad", tc("obstacle", "mend")], check: ["warn", tc("obstacle", "check")] };
// The view in which each obstacle is mended.
const CURES = [
  ["rejects", t("Open the rejects"), ["rejects", "strays"]],
  ["gaps", t("Open the gaps"), ["gap", "kafka_gap"]],
  ["imports", t("Open the imports"), ["estimated", "covered"]],
  ["upload", t("Upload data"), ["no_events", "unlogged_fuel"]],
  ["fleet", t("Open the register"), ["default_group"]],
  ["sources", t("Open the sources"), ["no_place", "main_line_on_site"]],
  ["limits", t("Enter the limits"), ["not_in_permit"]],
  ["fees", t("Open the fee"), ["no_country", "no_category", "no_permit", "no_rates", "no_rate", "doubtful_rate"]],
];

function cure(view, code) {
  if (code.includes("requisite")) return action("text", `cure ${code}`, t("Enter the requisites"), () => editSetting(view, ["requisites"], { quiet: true }));
  const [name, label] = CURES.find(([, , codes]) => codes.includes(code)) ?? [];
  return name && viewLink(name, {}, label);
}

const obstacleRow = (view, { level, code, text }) => h("div.row", h("p", badge(...LEVELS[level]), " ", withCode(text), " ", view && cure(view, code)));

export function newReportCard(view, offered) {
  const wished = view.asked.forms?.split(",");
  const [sheets, note] = [offered.filter((form) => form.suffix === ".xlsx"), offered.find((form) => form.suffix !== ".xlsx")];
  const boxes = sheets.map((form) => checkbox(form.title, wished ? wished.includes(form.name) : form.default));
  const chosen = () => sheets.filter((_, index) => boxes[index].read());
  // The usual set goes unnamed, as on the command line.
  const forms = () => (sheets.every((form, index) => form.default === boxes[index].read()) ? null : chosen().map((form) => form.name).join());
  const about = (names) => ({ site: view.site, period: view.period, forms: names });
  const place = h("div.stack", { "data-key": "obstacles", "aria-live": "polite" });
  let asking;

  async function check() {
    if (!chosen().length) return (asking = null), fill(place, notice("plain", null, t("Choose at least one form.")));
    const mine = (asking = get("report/obstacles", about(forms())));
    fill(place, progress(t("Checking what stands in the report's way…")));
    const shown = await mine.then((found) => (found.length
      ? h("div.rows", found.map((each) => obstacleRow(view, each))) : notice("good", null, t("Nothing stands in the report's way."))), failure);
    if (asking === mine) fill(place, shown);
  }

  async function record(names) {
    if (!mayWrite(view.site) && !(await becomeAdmin())) return;
    const again = () => get("report/obstacles", about(names));
    const faults = (await (names === forms() && asking ? asking.catch(again) : again())).filter((each) => each.level === "mend");
    const question = tn("{count} thing should be mended first", "{count} things should be mended first", faults.length);
    if (faults.length && !(await ask(question, h("div.rows", faults.map((each) => obstacleRow(null, each))), t("Record it anyway")))) return;
    const { number } = await send("POST", "reports", about(names));
    toast(t("Recorded as report {number}", { number }));
    await download("report", { site: view.site, number }).finally(reload);
  }

  const ifChosen = (work) => () => (chosen().length ? work(forms()) : boxes[0].querySelector("input").focus());
  const draft = (names) => download("report", about(names));
  const choice = h("fieldset.radios", { onchange: check }, h("legend", t("Forms in the workbook")), boxes);
  check();
  return card(
    head(t("A new report"), `${periodName(view.period)} · ${t("The forms are laid out after the regulators' own. Check them against those in force.")}`),
    h("div.stack",
      choice,
      h("div.actions",
        action("button.primary", "record", t("Record and download"), ifChosen(record)),
        action("button", "draft", t("Download a draft"), ifChosen(draft))),
      h("p.small.muted", t("A recorded report gets a number and is kept as it is, to be downloaded again and compared with the present.")),
      h("div.actions", h("span", `${note.title}:`),
        action("button", "record note", t("Record the note"), () => record(note.name)),
        action("button", "draft note", t("Download a draft of the note"), () => draft(note.name))),
      h("h3", t("Before you hand it over")),
      place));
}
