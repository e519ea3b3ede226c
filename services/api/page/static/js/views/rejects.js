// The input that was kept and not counted, and mending it.

import { adviceOn } from "../advice.js";
import { get, send } from "../api.js";
import { mend } from "../data/mend.js";
import { unknownVehicles } from "../data/unknown.js";
import { ask } from "../dialog.js";
import { fill, h, withCode } from "../dom.js";
import { moment } from "../format.js";
import { t, tn } from "../language.js";
import { causesOf } from "../panels/rejects.js";
import { action, badge, card, causeTitle, empty, failure, head, toast, viewLink } from "../parts.js";
import { becomeAdmin } from "../session.js";
import { dataTable } from "../table.js";
import { reload } from "../view.js";

const PAGE = 200;
const MENDED_IN = {
  unknown_group: ["fleet", {}, t("Open the groups")],
  unknown_source: ["sources", {}, t("Open the sources")],
  unknown_fuel: ["settings", { part: "fuels" }, t("Open the fuels")],
  unknown_substance: ["settings", { part: "substances" }, t("Open the substances")],
  missing_factor: ["settings", { part: "overrides" }, t("Give a factor of your own")],
  unmapped_value: ["upload", { replace: "1" }, t("Upload the file again")],
  unreadable_row: ["upload", { replace: "1" }, t("Upload a corrected file")],
};

async function dismiss(site, which, count) {
  if (!(await becomeAdmin())) return;
  const title = tn("Dismiss {count} reject?", "Dismiss {count} rejects?", count);
  const work = async () => void (await send("POST", "rejects/dismiss", { site: site ?? "" }, which));
  if (await ask(title, t("What is dismissed is not counted, and no longer shows as a reject. Importing its file again brings it back."), t("Dismiss"), work, { danger: true })) {
    toast(t("Done"));
    reload();
  }
}

function rejectList(view, { site, code, count }) {
  const place = h("div.stack");
  async function ontoggle({ target }) {
    if (!target.open) return;
    try {
      const rows = await get("rejects", { site: site ?? "", code, limit: PAGE, offset: Math.max(0, count - PAGE) });
      fill(place, count > PAGE && h("p.help", t("The latest {count} are shown.", { count: PAGE })), dataTable([
        { title: t("Time"), value: (row) => row.time ?? row.received, show: (row) => h("span.nowrap", moment(row.time ?? row.received)) },
        { title: t("Why"), value: (row) => `${row.reason} ${row.place ?? ""} ${row.raw}`, show: (row) => [withCode(row.reason), h("span.help", row.place)] },
        { numeric: true, show: (row) => h("span.tools",
          action("text", `mend ${row.key}`, t("Mend…"), () => mend(view, row)), action("text.quiet", `dismiss ${row.key}`, t("Dismiss"), () => dismiss(site, { keys: [row.key] }, 1))) },
      ], rows.reverse()));
    } catch (error) {
      fill(place, failure(error));
    }
  }
  return h("details.rare", { ontoggle, open: count <= 10 && code !== "unknown_vehicle" ? "" : null }, h("summary", { "data-key": `list ${site} ${code}` }, t("The records")), place);
}

function causeCard(view, cause) {
  const tools = h("div.actions", cause.site !== view.site && badge("plain", t("No known site")), badge("warn", tn("{count} event", "{count} events", cause.count)),
    MENDED_IN[cause.code] && viewLink(...MENDED_IN[cause.code]),
    action("text.quiet", `dismiss ${cause.site} ${cause.code}`, t("Dismiss all"), () => dismiss(cause.site, { code: cause.code }, cause.count)));
  return card({ "data-cause": cause.code }, head(causeTitle(cause), withCode(adviceOn(cause)), tools), rejectList(view, cause));
}

export async function show(element, view) {
  const [causes, vehicles, materials] = await Promise.all([causesOf(view), ...["vehicles", "materials"].map((each) => view.get(`rejects/${each}`, { site: view.site }))]);
  fill(element,
    vehicles.length > 0 && (await unknownVehicles(view, vehicles)),
    materials.length > 0 && card(head(t("Unknown materials"), t("No source takes these write-offs. Add their source, or have the mapping skip them"), viewLink("sources", {}, t("Open the sources"))),
      dataTable([{ title: t("Material"), value: (row) => row.material }, { title: t("Events"), numeric: true, value: (row) => row.count }], materials)),
    causes.map((cause) => causeCard(view, cause)),
    !causes.length && card(empty(t("Nothing was rejected"), t("A record that cannot be counted is kept here, with the reason."))));
}
