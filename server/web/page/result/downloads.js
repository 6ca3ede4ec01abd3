// A button for each format that can hold the model. A plain link could not send the token.
import { getOutput } from "../api/client.js";
import { button, h } from "../ui/dom.js";
import { attempt, errorSlot } from "../ui/notices.js";

const SURFACE_KINDS = ["surface", "plane", "sphere", "cylinder", "cone"];

/** @param {Job} job */
export function formatsOf(job) {
  if (SURFACE_KINDS.includes(job.options.kind)) return ["step", "iges", "stl", "obj", "json"];
  return ["step", "iges", "dxf", ...(job.input.dimension === 2 ? ["svg"] : []), "json"];
}

/** @param {File} file */
function save(file) {
  const href = URL.createObjectURL(file);
  h("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** @param {Job} job */
export function downloadButtons(job) {
  const problem = errorSlot();
  /** @type {(text: string, name: string) => HTMLElement} */
  const offer = (text, name) =>
    button(text, () => attempt(problem, async () => save(await getOutput(job.id, name))));
  return [
    h(
      "div.row.downloads",
      {},
      formatsOf(job).map((format) => offer(format.toUpperCase(), `model.${format}`)),
      offer("Deviations CSV", "deviations.csv"),
    ),
    problem,
  ];
}
