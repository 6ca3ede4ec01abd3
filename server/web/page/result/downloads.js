// A button for each format that can hold the model. A plain link could not send the token.
import { getOutput, jobPath } from "../api/client.js";
import { button, h } from "../ui/dom.js";
import { attempt, errorSlot } from "../ui/notices.js";
import { storedToken } from "../ui/token.js";

const SURFACE_KINDS = [
  "surface",
  "height_map",
  "solid",
  "plane",
  "sphere",
  "cylinder",
  "cone",
  "torus",
];

/** @param {Job} job */
export function formatsOf(job) {
  const { kind } = job.options;
  if (kind === "inspection") return ["json"];
  if (SURFACE_KINDS.includes(kind)) return ["step", "iges", "stl", "obj", "json"];
  return ["step", "iges", "dxf", ...(job.input.dimension === 2 ? ["svg", "nc"] : []), "json"];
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
      storedToken()
        ? offer("Report", "report.html")
        : h("a.plain", { href: `${jobPath(job.id)}/report.html`, target: "_blank" }, "Report"),
      formatsOf(job).map((format) =>
        offer(format === "nc" ? "G-code" : format.toUpperCase(), `model.${format}`),
      ),
      offer("Deviations CSV", "deviations.csv"),
      offer("Coloured PLY", "deviations.ply"),
    ),
    problem,
  ];
}
