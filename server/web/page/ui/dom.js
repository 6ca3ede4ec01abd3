// Builds elements. Strings become text nodes, never markup.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * `h("p.note.small", {title: "..."}, "text")`. A function-valued attribute is a listener; one
 * that is false or undefined is left out.
 * @template {string} S
 * @param {S} selector a tag name, then classes
 * @param {Record<string, string | number | boolean | undefined | ((event: any) => void)>} attributes
 * @param {...(Child | Child[])} children
 * @returns {S extends `${infer T}.${string}` ? Tagged<T> : Tagged<S>}
 */
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.replace(/^on/, ""), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== undefined) element.setAttribute(name, `${value}`);
  }
  fill(element, ...children);
  return /** @type {any} */ (element);
}

/**
 * @template T
 * @typedef {T extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[T] : never} Tagged
 */

/**
 * Replaces an element's content.
 * @param {Element} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat().flatMap((child) => (child ? [child] : [])));
}

/** @type {(text: string, onclick: (event: Event) => void, style?: string) => HTMLButtonElement} */
export const button = (text, onclick, style = "plain") =>
  h(`button.${style}`, { type: "button", onclick }, text);

/** @type {(title: string, ...children: (Child | Child[])[]) => HTMLElement} */
export const card = (title, ...children) => h("section.card", {}, h("h2", {}, title), ...children);

/** @type {(rows: [string, string][]) => HTMLElement} */
export const facts = (rows) =>
  h(
    "dl.facts",
    {},
    rows.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
  );

/** @type {(heads: string[], rows: (Child | Child[])[][]) => HTMLElement} */
export const table = (heads, rows) =>
  h(
    "div.scroller",
    {},
    h(
      "table",
      {},
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          heads.map((head) => h("th", { scope: "col" }, head)),
        ),
      ),
      h(
        "tbody",
        {},
        rows.map((row) =>
          h(
            "tr",
            {},
            row.map((cell) => h("td", {}, cell)),
          ),
        ),
      ),
    ),
  );
