// The sections in the top bar, the tabs of one section, the languages and the footer.

import { byId, fill, h } from "./dom.js";
import { language, t } from "./language.js";
import { viewLink } from "./parts.js";
import { link } from "./view.js";
import { SECTIONS, VIEWS } from "./views.js";

function show(nav, label, links) {
  const content = JSON.stringify(links.map((each) => [each.href, each.ariaCurrent]));
  if (nav.shown !== content) fill(nav, links);
  Object.assign(nav, { shown: content, ariaLabel: label, hidden: links.length < 2 });
}

function tab(name, title, isCurrent) {
  const element = viewLink(name, {}, title);
  element.dataset.key = name;
  if (isCurrent) element.ariaCurrent = "page";
  return element;
}

export function showNavigation(current, hasSites) {
  const within = (section) => VIEWS.filter((each) => hasSites && section && each.section === section);
  const sections = Object.entries(SECTIONS).filter(([section]) => within(section).length);
  show(byId("sections"), t("Sections"), sections.map(([section, title]) => tab(within(section)[0].name, title, section === current?.section)));
  show(byId("tabs"), SECTIONS[current?.section], within(current?.section).map((each) => tab(each.name, each.title, each === current)));
}

byId("languages").ariaLabel = t("Language");
for (const each of byId("languages").children) {
  each.ariaPressed = String(each.value === language);
  each.onclick = () => each.value === language || location.assign(link({ language: each.value }));
}
fill(document.querySelector("footer"), h("a", { href: "docs" }, "API"), h("a", { href: "metrics" }, t("Metrics")));
