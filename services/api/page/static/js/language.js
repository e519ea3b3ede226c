// English and Russian.

import { SENTENCES, TERMS } from "./terms.js";
import { TEXTS } from "./texts.js";

const LANGUAGES = ["en", "ru"];

export let language = "en";
export const locale = () => (language === "ru" ? "ru-RU" : "en-GB");

function remembered(choice) {
  try {
    if (choice) localStorage.setItem("language", choice);
    return localStorage.getItem("language");
  } catch {
    return null; // The browser may forbid storage.
  }
}

/** The one asked for, else the last one used, else the browser's. */
export function setLanguage(asked) {
  const valid = LANGUAGES.includes(asked) ? asked : null;
  const choices = [valid, remembered(valid), ...navigator.languages.map((each) => each.slice(0, 2))];
  language = document.documentElement.lang = choices.find((each) => LANGUAGES.includes(each)) ?? "en";
  for (const each of document.querySelectorAll("[data-text]")) each.textContent = t(each.dataset.text);
  for (const each of document.querySelectorAll("[data-label]")) each.ariaLabel = t(each.dataset.label);
}

/** A text with its {names} filled in. Plural forms stand between bars, and `n` chooses. */
export function t(key, values = {}) {
  const forms = TEXTS[key][LANGUAGES.indexOf(language)].split("|");
  const form = forms.length > 1 ? { one: 0, few: 1 }[new Intl.PluralRules(locale()).select(values.n)] : 0;
  return forms.at(form ?? -1).replace(/\{(\w+)\}/g, (_, name) => values[name].toLocaleString(locale()));
}

/** The name for one of the service's codes. A code that has none stands for itself. */
export const term = (kind, code, otherwise = code) =>
  (Object.hasOwn(TERMS[kind], code) && TERMS[kind][code][LANGUAGES.indexOf(language)]) || otherwise;

/** One of the service's English notes, in Russian where we know it. */
export function sentence(text) {
  const known = language === "ru" && SENTENCES.find(([pattern]) => pattern.test(text));
  return known ? text.replace(...known) : text;
}
