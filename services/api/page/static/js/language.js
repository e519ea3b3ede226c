// The reader's language. Phrases are English literals, and their Russian comes from the service's catalogue.
// It is fixed for the life of the page, so a module may translate as it loads.

const LANGUAGES = ["en", "ru"];

function remembered(choice) {
  try {
    if (choice) localStorage.setItem("language", choice);
    return localStorage.getItem("language");
  } catch {
    return null; // The browser may forbid storage.
  }
}

const asked = LANGUAGES.find((each) => each === new URLSearchParams(location.search).get("language"));
const choices = [asked, remembered(asked), ...navigator.languages.map((each) => each.slice(0, 2).replace("be", "ru"))];

/** The one asked for, else the last one used, else the browser's. */
export const language = choices.find((each) => LANGUAGES.includes(each)) ?? "en";
export const locale = language === "ru" ? "ru-RU" : "en-GB";
document.documentElement.lang = language;

const source = new URL(`static/phrases/${language}.json`, location.origin + location.pathname);
const catalogue = await fetch(source).then((answer) => answer.json()).catch(() => ({}));
const plurals = new Intl.PluralRules(locale);

const known = (key) => (Object.hasOwn(catalogue, key) ? catalogue[key] : null);
const written = (value) => (typeof value === "number" ? value.toLocaleString(locale, { maximumFractionDigits: 6 }) : value);
const filled = (template, values) => template.replace(/\{(\w+)\}/g, (_, name) => written(values[name]));

/** A phrase with its {names} filled in. It must be a literal, or the catalogue will not find it. */
export const t = (text, values) => filled(known(text) ?? text, values);

/** For English words that need different Russian in different places. */
export const tc = (context, text, values) => filled(known(`${context}\x04${text}`) ?? text, values);

export const eventName = (type) => known(`event type\x04${type}`) ?? type;

/** A phrase whose words agree with {count}. */
export const tn = (singular, plural, count, values) => {
  const forms = known(singular) ?? [singular, plural, plural];
  return filled(forms[{ one: 0, few: 1 }[plurals.select(count)] ?? 2], { ...values, count });
};
