// The stored nominals, and a form to keep another.
import { deleteNominal, listNominals, putNominal } from "../api/client.js";
import { UNITS } from "../request/fields.js";
import { dropZone } from "../request/source.js";
import { button, fill, h, table } from "../ui/dom.js";
import { counted, moment, unitName } from "../ui/format.js";
import { attempt, errorSlot, warningList } from "../ui/notices.js";

/** A name that the server takes. @param {string} text */
export const nominalName = (text) =>
  text
    .replace(/\.\w+$/, "")
    .replace(/[^\w.-]+/g, "-")
    .replace(/^\.+/, "")
    .slice(0, 64);

/**
 * Stores one, unless the user keeps another of that name.
 * @type {(name: string, file: Blob, options: Options) => Promise<Nominal | undefined>}
 */
export async function keepNominal(name, file, options) {
  const taken = (await listNominals()).some((nominal) => nominal.name === name);
  if (!taken || confirm(`Replace the nominal "${name}"?`)) return putNominal(name, file, options);
}

/** @param {Nominal} nominal */
const sizeOf = ({ faces, triangles, segments = 0 }) =>
  faces
    ? counted(faces, "face")
    : triangles
      ? counted(triangles, "triangle")
      : counted(segments, "segment");

/** It lives as long as the tab, since a file may be dropped on it at any time. */
export class Nominals {
  /** @type {File | undefined} */
  #file;
  #name = h("input", { id: "nominal-name", name: "name", type: "text", autocomplete: "off" });
  #units = h(
    "select",
    { id: "nominal-units" },
    Object.entries({ "": "As stated, or mm", ...UNITS }).map(([value, text]) =>
      h("option", { value }, text),
    ),
  );
  #closed = h("input", { id: "nominal-closed", type: "checkbox" });
  #chosen = h("strong.file-name");
  #list = h("div.nominals");
  #notices = h("div.stack");
  #problem = errorSlot();
  #form;
  #inspect;

  /** @param {(name: string) => void} inspect */
  constructor(inspect) {
    /** @param {Event} event */
    const onsubmit = (event) => {
      event.preventDefault();
      attempt(this.#problem, () => this.#store());
    };
    this.#inspect = inspect;
    this.#form = h(
      "form.stack",
      { onsubmit, hidden: true },
      this.#chosen,
      h(
        "div.fields",
        {},
        h("div.field", {}, h("label", { for: this.#name.id }, "Name"), this.#name),
        h("div.field", {}, h("label", { for: this.#units.id }, "Units"), this.#units),
      ),
      h("label.row", {}, this.#closed, "It is a table of points round a closed outline"),
      h("div.row", {}, h("button.primary", {}, "Keep it")),
    );
  }

  /** @param {File} file */
  take(file) {
    this.#file = file;
    this.#form.hidden = false;
    this.#name.value = nominalName(file.name);
    this.#name.focus();
    fill(this.#chosen, file.name);
  }

  /** @param {Element} root */
  async show(root) {
    fill(
      root,
      h(
        "section.card.sheet",
        {},
        h("h1", {}, "Nominals"),
        h(
          "p.hint",
          {},
          "The designs that scans are inspected against: STEP, a mesh, DXF, IGES curves or a profile's points.",
        ),
        dropZone(([file]) => this.take(file), "Drop a design here", false),
        this.#form,
        this.#problem,
        this.#notices,
        this.#list,
      ),
    );
    await this.#load();
  }

  async #store() {
    if (!this.#file) return;
    /** @type {Options} */
    const options = this.#closed.checked ? { closed: "true" } : {};
    if (this.#units.value) options.units = this.#units.value;
    const kept = await keepNominal(this.#name.value.trim(), this.#file, options);
    if (!kept) return;
    this.#form.hidden = true;
    fill(this.#notices, warningList(kept.warnings));
    await this.#load();
  }

  /** @param {string} name */
  async #remove(name) {
    if (!confirm(`Delete the nominal "${name}"? Its inspections stay whole.`)) return;
    await deleteNominal(name);
    await this.#load();
  }

  async #load() {
    const rows = (await listNominals()).map((nominal) => [
      h("strong.file-name", {}, nominal.name),
      `${nominal.format}, ${sizeOf(nominal)}, ${unitName(nominal.units)}`,
      moment(nominal.stored_at),
      h(
        "div.row",
        {},
        button("Inspect scans", () => this.#inspect(nominal.name)),
        button("Delete", () => attempt(this.#problem, () => this.#remove(nominal.name))),
      ),
    ]);
    fill(
      this.#list,
      rows.length ? table(["Name", "Holds", "Stored", ""], rows) : h("p.empty", {}, "None yet."),
    );
  }
}
