// What stands in the place of every view until a token is given.

import { submitting } from "../dialog.js";
import { fill, h } from "../dom.js";
import { t } from "../language.js";
import { action, head } from "../parts.js";
import { signInFields } from "../session.js";
import { reload } from "../view.js";

export function show(element) {
  if (element.querySelector("form")) return;
  const { token, content, submit } = signInFields();
  const button = action("button.primary", "sign in", t("Sign in"), async () => (await submit()) && reload());
  fill(element, h("section.card.narrow", head(t("Sign in to depotair")), submitting(button, content, button)));
  token.focus();
}
