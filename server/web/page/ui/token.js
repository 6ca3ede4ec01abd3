// The bearer token: asked for when the daemon wants one, and kept until the tab closes.
import { button, h } from "./dom.js";

const KEY = "batten.token";

/** @type {Promise<boolean> | null} */
let pendingPrompt = null;

export const storedToken = () => sessionStorage.getItem(KEY);

/** @type {(refusal: string, done: (given: boolean) => void) => void} */
function openPrompt(refusal, done) {
  const input = h("input", {
    id: "token",
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    title: "Printable ASCII without spaces",
    autocomplete: "off",
  });
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.setItem(KEY, input.value.trim());
    dialog.close("given");
  };
  const onclose = () => {
    dialog.remove();
    done(dialog.returnValue === "given");
  };
  const dialog = h(
    "dialog",
    { "aria-labelledby": "token-title", onclose },
    h(
      "form.stack",
      { onsubmit },
      h("h2", { id: "token-title" }, "This server needs a token"),
      h(
        "div.field",
        {},
        h("label", { for: "token" }, "Access token"),
        input,
        h("p.error", { role: "alert" }, refusal),
        h("p.hint", {}, "It is kept until you close this tab."),
      ),
      h(
        "div.row",
        {},
        h("button.primary", {}, "Continue"),
        button("Cancel", () => dialog.close()),
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * Resolves to whether a token was given. Requests that fail together share one prompt.
 * @param {string} refusal why the last token failed, if there was one
 */
export function askForToken(refusal) {
  pendingPrompt ??= new Promise((resolve) => {
    openPrompt(refusal, (given) => {
      pendingPrompt = null;
      resolve(given);
    });
  });
  return pendingPrompt;
}
