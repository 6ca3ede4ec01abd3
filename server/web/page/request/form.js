// The options form. It shows only the fields that the chosen kind and method use.
import { ApiError } from "../api/client.js";
import { fill, h } from "../ui/dom.js";
import { errorSlot, errorText } from "../ui/notices.js";
import { applies, FIELDS, GROUPS, methodsOf } from "./fields.js";

/** @import {Field} from "./fields.js" */
/** @import {Remedy} from "./remedies.js" */

/** Each decides the model's size, so typing one clears the others. Only a part takes two. */
const SIZE_OPTIONS = ["tolerance", "control_points", "segments", "limits"];

/** @type {(choices: Record<string, string>) => HTMLElement[]} */
const optionElements = (choices) =>
  Object.entries(choices).map(([value, text]) => h("option", { value }, text));

/** One field, with a place for the server's error about it. */
class Control {
  error = errorSlot();

  /** @param {Field} field */
  constructor(field) {
    const id = `option-${field.name}`;
    const shared = { id, name: field.name, "aria-describedby": `${id}-error ${id}-hint` };
    this.field = field;
    this.input = field.choices
      ? h("select", shared, optionElements(field.choices))
      : h("input", {
          ...shared,
          type: field.flag ? "checkbox" : "text",
          placeholder: field.placeholder,
          autocomplete: "off",
        });
    this.error.id = `${id}-error`;
    const label = h("label", { for: id }, field.label);
    this.element = h(
      "div.field",
      {},
      field.flag ? h("div.row", {}, this.input, label) : [label, this.input],
      this.error,
      field.hint && h("p.hint", { id: `${id}-hint` }, field.hint),
    );
    this.element.classList.toggle("whole", Boolean(field.wide));
  }

  /** Empty where the server's default holds. */
  get value() {
    const { input, field } = this;
    if (field.flag && input instanceof HTMLInputElement) return input.checked ? field.flag : "";
    return input.value.trim();
  }

  set value(value) {
    const { input, field } = this;
    if (input instanceof HTMLSelectElement) {
      input.selectedIndex = Math.max(
        0,
        [...input.options].findIndex((o) => o.value === value),
      );
    } else if (field.flag) {
      input.checked = value === field.flag;
    } else {
      input.value = value;
    }
  }

  /** @param {unknown} error null clears it */
  blame(error) {
    fill(this.error, error ? errorText(error) : null);
    this.input.ariaInvalid = `${Boolean(error)}`;
  }
}

export class OptionsForm {
  #controls = new Map(FIELDS.map((field) => [field.name, new Control(field)]));
  #groups;
  /** The fields that the user has set. @type {Set<string>} */
  #typed = new Set();

  /** @param {(field: Field) => void} changed */
  constructor(changed) {
    const controls = [...this.#controls.values()];
    /** @param {string} [group] */
    const grid = (group) =>
      h(
        "div.fields",
        {},
        controls.filter((c) => c.field.group === group).map((c) => c.element),
      );
    this.#groups = Object.entries(GROUPS).map(([group, title]) =>
      h("details", {}, h("summary", {}, title), grid(group)),
    );
    this.element = h("div.stack", {}, grid(), h("div", {}, this.#groups));
    for (const control of controls) {
      control.input.addEventListener("input", () => this.#edited(control));
      control.input.addEventListener("change", () => {
        this.#typed.add(control.field.name);
        this.#refresh();
        changed(control.field);
      });
    }
    this.#refresh();
  }

  /** @param {string} name */
  #control(name) {
    return /** @type {Control} */ (this.#controls.get(name));
  }

  /** @param {Control} control */
  #edited(control) {
    control.blame(null);
    const { name } = control.field;
    this.#typed.add(name);
    if (!SIZE_OPTIONS.includes(name) || this.#control("kind").value === "part") return;
    for (const other of SIZE_OPTIONS) {
      if (other === name) continue;
      this.#control(other).value = "";
      this.#typed.add(other);
    }
  }

  #refresh() {
    const kind = this.#control("kind").value;
    const method = this.#control("method");
    const wanted = method.value;
    fill(method.input, optionElements(methodsOf(kind)));
    method.value = wanted;
    for (const { field, element } of this.#controls.values()) {
      element.hidden = !applies(field, kind, method.value);
    }
    method.element.hidden = Object.keys(methodsOf(kind)).length === 1;
    for (const group of this.#groups) group.hidden = !group.querySelector(".field:not([hidden])");
  }

  /** @param {string} [group] only that group's @returns {Options} */
  values(group) {
    const given = [...this.#controls.values()].filter(
      ({ field, element, value }) => value && !element.hidden && (!group || field.group === group),
    );
    return Object.fromEntries(given.map(({ field, value }) => [field.name, value]));
  }

  /** What the user has set, also where that was to empty a field. @returns {Options} */
  typed() {
    return Object.fromEntries([...this.#typed].map((name) => [name, this.#control(name).value]));
  }

  forgetTyped() {
    this.#typed.clear();
  }

  /** As if the user had set it. Without a value, the field only gets the focus. @param {Remedy} remedy */
  type({ name, value }) {
    const control = this.#control(name);
    control.element.closest("details")?.setAttribute("open", "");
    control.input.focus();
    if (!value) return;
    control.value = value;
    for (const event of ["input", "change"]) control.input.dispatchEvent(new Event(event));
  }

  /** Gives a list other choices. @param {string} name @param {Record<string, string>} choices */
  offer(name, choices) {
    const control = this.#control(name);
    const { value } = control;
    fill(control.input, optionElements(choices));
    control.value = value;
  }

  /** Sets these options and clears the rest. @param {Options} options */
  reset(options) {
    // The kind decides which methods there are, so it goes first.
    this.#control("kind").value = options.kind ?? "";
    this.#refresh();
    for (const [name, control] of this.#controls) control.value = options[name] ?? "";
    this.#refresh();
    this.clearErrors();
  }

  clearErrors() {
    for (const control of this.#controls.values()) control.blame(null);
  }

  /** Shows an error beside its field. False if it names none in view. @param {unknown} error */
  blame(error) {
    const control = error instanceof ApiError && this.#controls.get(error.field ?? "");
    if (!control || control.element.hidden) return false;
    control.blame(error);
    control.element.closest("details")?.setAttribute("open", "");
    control.input.focus();
    return true;
  }
}
