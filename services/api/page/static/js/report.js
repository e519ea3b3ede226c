// Downloading the period's workbook, as a draft: the page records no report.

import { request } from "./api.js";
import { byId, h } from "./dom.js";
import { language, t } from "./language.js";

/** Fetched and then saved, so that a refusal is shown here rather than saved as a file. */
export async function downloadReport({ site, period }) {
  const button = byId("report");
  byId("report-failure")?.remove();
  button.disabled = true;
  try {
    const href = URL.createObjectURL(await request("report", { site, period, language }, {}, (answer) => answer.blob()));
    h("a", { href, download: `${site}-${period}-${language}-draft.xlsx` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    const reason = error.status ? error.message : t("offline");
    const notice = h("p.notice.bad", { id: "report-failure", role: "alert" }, h("strong", t("report.failed")), " ", reason);
    button.closest(".heading").after(notice);
    addEventListener("popstate", () => notice.remove(), { once: true });
  } finally {
    button.disabled = false;
  }
}
