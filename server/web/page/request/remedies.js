// Warnings, with a button for each option that one names.
import { button, h } from "../ui/dom.js";
import { inline } from "../ui/markdown.js";
import { FIELDS } from "./fields.js";

/** @typedef {{name: string, value: string}} Remedy an empty value is for the user to give */

const NAMED_OPTION = /`(?<named>[\w.]+)`(?: (?<word>\w+))?|(?<set>[\w.]+)=(?<given>[\w.,+-]*\w)/g;

/**
 * The server writes `closed=true`, or `align` local, or only `tolerance`.
 * @type {(message: string) => Remedy[]}
 */
export function remediesIn(message) {
  /** @type {Map<string, Remedy>} */
  const found = new Map();
  for (const { groups = {} } of message.matchAll(NAMED_OPTION)) {
    const { named, word, set, given } = groups;
    const name = named ?? set;
    const field = FIELDS.find((each) => each.name === name);
    if (!field || found.get(name)?.value) continue;
    const chosen = field.flag
      ? /^(true|false)$/.test(word)
      : field.choices && word in field.choices;
    found.set(name, { name, value: given ?? (chosen ? word : "") });
  }
  return [...found.values()];
}

/** @type {(warnings: Warning[], apply: (remedy: Remedy) => void) => HTMLElement | false} */
export const warningsWithRemedies = (warnings, apply) =>
  warnings.length > 0 &&
  h(
    "ul.warnings",
    { "aria-label": "Warnings" },
    warnings.map(({ message }) => {
      const buttons = remediesIn(message).map((remedy) =>
        button(remedy.value ? `Use ${remedy.name}=${remedy.value}` : `Change ${remedy.name}`, () =>
          apply(remedy),
        ),
      );
      return h("li", {}, inline(message), buttons.length > 0 && h("div.row", {}, buttons));
    }),
  );
