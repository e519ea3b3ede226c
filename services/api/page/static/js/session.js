// Who is signed in, and signing in and out. The token stays in a cookie that scripts cannot read.

import { get, send } from "./api.js";
import { ask } from "./dialog.js";
import { byId, fill, h } from "./dom.js";
import { field, showFault } from "./form/field.js";
import { t } from "./language.js";
import { action } from "./parts.js";
import { reload } from "./view.js";

/** `{open, signed_in, name, reads, admin, writes}`. A service with no tokens is `open`. */
export let session = null;

function adopt(answer) {
  session = answer;
  const signOut = async () => (await send("DELETE", "session"), location.reload());
  fill(byId("account"), session.signed_in && !session.open && [session.name && `${session.name} · `, action("out", "sign out", t("Sign out"), signOut)]);
  return session;
}

export const loadSession = async () => adopt(await get("session"));

export const mayWrite = (site) => session.admin || session.writes.some((each) => [site, "*"].includes(each));

export const nameInput = () => Object.assign(h("input", { autocomplete: "name", maxlength: 80 }), { value: session?.name ?? "" });
export const nameField = (input) => field(t("Your name"), input, { help: t("It stands beside the changes that you make.") });
export const introduce = async (name) => adopt(await send("POST", "session", {}, { name }));

/** `submit()` gives false if the token is refused. */
export function signInFields() {
  const [token, name] = [h("input", { type: "password", autocomplete: "current-password" }), nameInput()];
  async function submit() {
    try {
      adopt(await send("POST", "session", {}, { token: token.value.trim(), name: name.value.trim() || undefined }));
      return true;
    } catch (error) {
      if (![401, 403].includes(error.status)) throw error;
      token.select();
      return showFault(token, error.message);
    }
  }
  return { token, submit, content: [field(t("Token"), token, { help: t("Ask whoever runs depotair for it.") }), nameField(name)] };
}

/** Whether changes may be made, after asking for an admin token if need be. */
export async function becomeAdmin() {
  if (session.admin) return true;
  const { token, content, submit } = signInFields();
  const work = async () => (await submit()) && (session.admin || showFault(token, t("This token may only read.")));
  const signedIn = await ask(t("Sign in as an administrator"), content, t("Sign in"), work, { about: t("Changes need an admin token."), isChanged: () => false });
  if (!session.reads) reload();
  return Boolean(signedIn);
}
