// The page's request as a command for a POSIX shell.
import { query } from "../api/client.js";
import { storedToken } from "../ui/token.js";
import { button, h } from "../ui/dom.js";

/** @param {string} word */
const quoted = (word) => (/^[\w@./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/**
 * The token itself is left out: commands get pasted into mail.
 * @type {(f: string, o: Options) => string}
 */
function curlCommand(fileName, options) {
  const url = new URL(`v1/jobs${query({ ...options, wait: "30" })}`, document.baseURI);
  return [
    `curl --data-binary ${quoted(`@${fileName === "-" ? "./-" : fileName}`)}`,
    ...(storedToken() ? ['-H "Authorization: Bearer $BATTEN_TOKEN"'] : []),
    quoted(url.href),
  ].join(" \\\n  ");
}

/** @type {(fileName: string, options: Options) => HTMLElement} */
export function curlBox(fileName, options) {
  const command = curlCommand(fileName, options);
  const code = h("pre.curl", { tabindex: 0 }, command);
  const copy = button("Copy command", async () => {
    // Browsers offer the clipboard only over HTTPS and on localhost.
    getSelection()?.selectAllChildren(code);
    const copied = await navigator.clipboard?.writeText(command).then(
      () => true,
      () => false,
    );
    copy.textContent = copied ? "Copied" : "Selected: press Ctrl+C";
  });
  return h("div.stack", {}, code, h("div.row", {}, copy));
}
