// Reports: choosing forms, what stands in their way, recording them; those recorded; the deadlines.

import { fill } from "../dom.js";
import { deadlinesCard } from "./reports/deadlines.js";
import { newReportCard } from "./reports/new.js";
import { recordedCard } from "./reports/recorded.js";

export async function show(element, view) {
  const site = { site: view.site };
  const [forms, reports, deadlines] = await Promise.all(["report/forms", "reports", "deadlines"].map((path) => view.get(path, site)));
  fill(element, newReportCard(view, forms), recordedCard(view, reports, forms), deadlines.length > 0 && deadlinesCard(view, deadlines));
}
