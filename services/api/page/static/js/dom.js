// Building elements. Strings only ever become text nodes, so nothing that users wrote is read as markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `h("p.muted", {title: "x"}, "text", child)`. Attributes are optional; `on…` ones are listeners. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") for (const pair of Object.entries(value)) element.style.setProperty(...pair);
    else if (value != null) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

/** Replace the content. What has a `data-key` keeps its focus, and stays open, across live updates. */
export function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) ? document.activeElement.dataset.key : null;
  const open = new Set([...parent.querySelectorAll("[open] > summary")].map((each) => each.dataset.key));
  parent.replaceChildren(...present(children));
  for (const each of parent.querySelectorAll("[data-key]")) {
    if (open.has(each.dataset.key) && each.matches("summary")) each.parentElement.open = true;
    if (focused && each.dataset.key === focused) each.focus({ preventScroll: true });
  }
}

export const button = (classes, key, onclick, ...children) =>
  h(`button.${classes}`, { type: "button", "data-key": key, onclick }, ...children);

/** Gives a select its `[value, text]` options. Left alone when nothing changed, so that it does not close under the pointer. */
export function offer(select, options, chosen, onchange = null) {
  const content = JSON.stringify(options);
  if (select.offered !== content) select.replaceChildren(...options.map(([value, text]) => h("option", { value }, text)));
  if (select.value !== (chosen ?? "")) select.value = chosen ?? "";
  select.offered = content;
  select.onchange = onchange && (() => onchange(select.value || null));
  return select;
}

let made = 0;
export const newId = () => `id-${++made}`;

const CODE = /(`[^`]+`|(?<![\w.-])[a-z][a-z\d]*(?:_[a-z\d]+)+(?![\w-]|\.\w)|^[a-z]+(?=: ))/;

/** A sentence, with what stands between backticks, and the names of keys, shown as code. */
export const withCode = (text) => text.split(CODE).map((part, index) => (index % 2 ? h("code", part.replaceAll("`", "")) : part));
