// The API reference, rendered from the daemon's own openapi.yaml.
import { send } from "../api/client.js";
import { button, fill, h, table } from "../ui/dom.js";
import { markdown } from "../ui/markdown.js";

/** @typedef {Record<string, any>} Node any object of an OpenAPI document */

const VERBS = ["get", "post", "put", "patch", "delete"];
const SCOPES = { "x-kinds": "Kinds", "x-methods": "Methods" };
const BOUNDS = { minimum: "≥", exclusiveMinimum: ">", maximum: "≤", exclusiveMaximum: "<" };

/**
 * Follows local references. Members beside a `$ref` win.
 * @type {(spec: Node, node: Node) => Node}
 */
function resolve(spec, { $ref, ...rest }) {
  if (!$ref) return rest;
  /** @type {string[]} */
  const path = $ref.split("/").slice(1);
  return {
    ...resolve(
      spec,
      path.reduce((node, key) => node[key], spec),
    ),
    ...rest,
  };
}

/** @param {string} name */
function openSchema(name) {
  const section = document.getElementById(`schema-${name}`);
  section?.setAttribute("open", "");
  section?.querySelector("summary")?.focus();
  section?.scrollIntoView();
}

/**
 * A schema's type in a few words.
 * @type {(spec: Node, schema: Node) => (HTMLElement | string)[]}
 */
function typeOf(spec, schema) {
  const name = /^#\/components\/schemas\/([^/]+)$/.exec(schema.$ref ?? "")?.[1];
  if (name) return [button(name, () => openSchema(name), "link")];
  const full = resolve(spec, schema);
  /** @type {Node[] | undefined} */
  const parts = full.oneOf ?? full.anyOf ?? full.allOf;
  /** @type {(lists: (HTMLElement | string)[][], word: string) => (HTMLElement | string)[]} */
  const joined = (lists, word) => lists.flatMap((list, i) => (i ? [word, ...list] : list));
  if (parts)
    return joined(
      parts.map((part) => typeOf(spec, part)),
      full.allOf ? " and " : " or ",
    );
  /** @type {unknown[] | undefined} */
  const values = "const" in full ? [full.const] : full.enum;
  if (values)
    return joined(
      values.map((value) => [h("code", {}, `${value}`)]),
      ", ",
    );
  if (full.properties) return [h("code", {}, `{${Object.keys(full.properties).join(", ")}}`)];
  if (full.items && !Array.isArray(full.type)) return ["list of ", ...typeOf(spec, full.items)];
  const bounds = Object.entries(BOUNDS).filter(([key]) => key in full);
  const limits = bounds.map(([key, sign]) => ` ${sign} ${full[key]}`).join(",");
  return [[full.type ?? "any"].flat().join(" or ") + limits];
}

/** @type {(spec: Node, name: string, required: boolean, schema: Node, text?: string) => any[]} */
function fieldRow(spec, name, required, schema, text) {
  const full = resolve(spec, schema);
  const preset = full.default ?? full["x-default"];
  return [
    [h("code", {}, name), required && h("span.hint", {}, " required")],
    [...typeOf(spec, schema), preset !== undefined && h("p.hint", {}, `default ${preset}`)],
    [
      ...markdown(text ?? full.description),
      ...Object.entries(SCOPES).map(
        ([key, title]) => full[key] && h("p.hint", {}, `${title}: ${full[key].join(", ")}`),
      ),
    ],
  ];
}

/**
 * A row for each member, nested ones under dotted names.
 * @type {(spec: Node, schema: Node, prefix?: string) => any[][]}
 */
function memberRows(spec, schema, prefix = "") {
  /** @type {Node[]} */
  const parts = [schema, ...(schema.allOf ?? []).filter((/** @type {Node} */ part) => !part.$ref)];
  return parts.flatMap((part) =>
    Object.entries(part.properties ?? {}).flatMap(([name, member]) => [
      fieldRow(spec, prefix + name, part.required?.includes(name), member),
      ...memberRows(spec, member.items ?? member, `${prefix}${name}${member.items ? "[]" : ""}.`),
    ]),
  );
}

/** @type {(spec: Node, content?: Node) => HTMLElement[]} */
const contentLines = (spec, content = {}) =>
  Object.entries(content).map(([type, { schema }]) =>
    h("p", {}, h("code", {}, type), schema && [" ", ...typeOf(spec, schema)]),
  );

/** @type {(title: string, heads: string[], rows: any[][]) => HTMLElement[]} */
const titledTable = (title, heads, rows) =>
  rows.length ? [h("h3", {}, title), table(heads, rows)] : [];

/** @type {(spec: Node, path: string, verb: string) => HTMLElement} */
function operationSection(spec, path, verb) {
  const operation = spec.paths[path][verb];
  const parameters = [...(spec.paths[path].parameters ?? []), ...(operation.parameters ?? [])]
    .map((parameter) => resolve(spec, parameter))
    .map(({ name, required, schema = {}, description, in: place }) =>
      fieldRow(spec, place === "header" ? `${name}:` : name, required, schema, description),
    );
  const body = operation.requestBody && resolve(spec, operation.requestBody);
  const answers = Object.entries(operation.responses ?? {}).map(([status, answer]) => {
    const { description, content } = resolve(spec, answer);
    return [h("code", {}, status), markdown(description), contentLines(spec, content)];
  });
  return h(
    "details.entry",
    {},
    h(
      "summary",
      {},
      h("span.verb", {}, verb.toUpperCase()),
      h("code", {}, path),
      h("span.hint", {}, operation.summary),
    ),
    h(
      "div.stack",
      {},
      markdown(operation.description),
      body && [
        h("h3", {}, "Body"),
        ...markdown(body.description),
        ...contentLines(spec, body.content),
      ],
      titledTable("Parameters", ["Name", "Type", "Meaning"], parameters),
      titledTable("Answers", ["Status", "Meaning", "Content"], answers),
    ),
  );
}

/** @type {(spec: Node, name: string) => HTMLElement} */
function schemaSection(spec, name) {
  const schema = spec.components.schemas[name];
  const rows = memberRows(spec, schema);
  return h(
    "details.entry",
    { id: `schema-${name}` },
    h("summary", {}, h("code", {}, name)),
    h(
      "div.stack",
      {},
      markdown(schema.description),
      (!rows.length || schema.allOf) && h("p", {}, typeOf(spec, schema)),
      titledTable("Members", ["Name", "Type", "Meaning"], rows),
    ),
  );
}

/** @type {(root: Element, signal: AbortSignal) => Promise<void>} */
export async function showReference(root, signal) {
  const [{ load }, text] = await Promise.all([
    import("../vendor/js-yaml.js"),
    send("openapi.yaml", { signal }).then((response) => response.text()),
  ]);
  const spec = /** @type {Node} */ (load(text));
  fill(
    root,
    h(
      "article.card.sheet.reference",
      {},
      h(
        "div.row",
        {},
        h("h1.grow", {}, `API reference ${spec.info.version}`),
        h("a", { href: "openapi.yaml", download: true }, "openapi.yaml"),
      ),
      markdown(spec.info.description),
      h("h2", {}, "Routes"),
      h(
        "div",
        {},
        Object.keys(spec.paths).flatMap((path) =>
          VERBS.filter((verb) => spec.paths[path][verb]).map((verb) =>
            operationSection(spec, path, verb),
          ),
        ),
      ),
      h("h2", {}, "Schemas"),
      h(
        "div",
        {},
        Object.keys(spec.components.schemas).map((name) => schemaSection(spec, name)),
      ),
    ),
  );
}
