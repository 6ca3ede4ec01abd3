// The little Markdown that the specification's descriptions use: code, emphasis, lists, headings.
import { h } from "./dom.js";

/** @param {string} text */
export const inline = (text) =>
  text.split(/(`[^`]+`|\*\*[^*]+\*\*)/).map((part, i) => {
    if (i % 2 === 0) return part;
    return part[0] === "`" ? h("code", {}, part.slice(1, -1)) : h("b", {}, part.slice(2, -2));
  });

/** @type {(text: string) => HTMLElement} */
function block(text) {
  if (text.startsWith("#")) return h("h2", {}, inline(text.replace(/^#+ */, "")));
  if (!/^[-*] /.test(text)) return h("p", {}, inline(text));
  return h(
    "ul",
    {},
    text
      .split(/^[-*] /m)
      .slice(1)
      .map((item) => h("li", {}, inline(item))),
  );
}

/** @type {(text: string | undefined) => HTMLElement[]} */
export const markdown = (text = "") =>
  text.split(/^```.*\n?/m).flatMap((part, i) =>
    i % 2
      ? [h("pre", {}, part.trimEnd())]
      : part
          .split(/\n\s*\n/)
          .map((p) => p.trim())
          .filter(Boolean)
          .map(block),
  );
