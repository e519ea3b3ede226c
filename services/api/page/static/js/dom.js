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
    if (open.has(each.dataset.key)) each.parentElement.open = true;
    if (each.dataset.key === focused) each.focus({ preventScroll: true });
  }
}

export const button = (classes, key, onclick, ...children) =>
  h(`button.${classes}`, { type: "button", "data-key": key, onclick }, ...children);

/** Shows what stands between backticks as code. For our own sentences. */
export const withCode = (text) => text.split("`").map((part, index) => (index % 2 ? h("code", part) : part));

/** Escape, the close button and a click outside all close it. */
export function closable(dialog) {
  dialog.addEventListener("mousedown", ({ target }) => target === dialog && dialog.close());
  dialog.addEventListener("click", ({ target }) => target.closest(".close") && dialog.close());
  return dialog;
}
