// A result in words and figures.
import { h } from "../ui/dom.js";
import {
  bound,
  coordinates,
  count,
  counted,
  duration,
  figure,
  lengthUnitOf,
  sentence,
  signed,
  unitOf,
} from "../ui/format.js";

/** @typedef {[string, string]} Row */

/** Sizes and places get more digits than errors do. */
const DIGITS = 7;

/** @param {Metrics} metrics */
export const largestOf = (metrics) =>
  (metrics.tolerance_met === false ? figure : bound)(metrics.max_deviation);

/** @type {(model: Model | null) => string} */
export function modelName(model) {
  if (!model) return "Not fitted";
  switch (model.type) {
    case "bspline_function":
      return `B-spline function, ${counted(model.coefficients.length, "coefficient")}`;
    case "bspline_curve":
      return `B-spline curve, ${counted(model.control_points.length, "control point")}`;
    case "bezier_path":
      return `Bézier path, ${counted(model.segments.length, "segment")}`;
    case "bspline_surface": {
      const net = model.control_points;
      return `B-spline surface, ${net.length} × ${net[0].length} control points`;
    }
    case "bspline_height_map":
      return `Height map, ${model.coefficients.length} × ${model.coefficients[0].length} coefficients`;
    case "sketch": {
      const kinds = { line: "line", circle: "arc", bspline_curve: "spline" };
      const parts = Object.entries(kinds).flatMap(([type, noun]) => {
        const number = model.elements.filter((element) => element.type === type).length;
        return number ? [counted(number, noun)] : [];
      });
      return `Sketch of ${parts.join(", ")}`;
    }
    case "solid":
      return `${model.closed ? "Solid" : "Open shell"} of ${counted(model.faces.length, "face")}`;
    case "alignment":
      return `Against the nominal ${model.nominal.name}`;
    case "part":
      return `Part of ${counted(model.curves.length, "curve")}`;
    case "circle":
      return model.start ? "Circular arc" : "Circle";
    default:
      return sentence(model.type);
  }
}

/** @type {(model: Model, unit: string) => Row[]} */
export function modelRows(model, unit) {
  /** @type {Record<string, any>} */
  const fields = model;
  /** @type {[string, string, (value: any) => string][]} */
  const rows = [
    ["degree", "Degree", (degree) => [degree].flat().join(" × ")],
    ["radius", "Radius", (radius) => `${figure(radius, DIGITS)} ${unit}`],
    ["radius", "Diameter", (radius) => `${figure(2 * radius, DIGITS)} ${unit}`],
    ["major_radius", "Major radius", (radius) => `${figure(radius, DIGITS)} ${unit}`],
    ["minor_radius", "Minor radius", (radius) => `${figure(radius, DIGITS)} ${unit}`],
    ["volume", "Volume", (volume) => `${figure(volume, DIGITS)} ${unit}³`],
    ["area", "Area", (area) => `${figure(area, DIGITS)} ${unit}²`],
    ["half_angle", "Half angle", (angle) => `${figure(angle, DIGITS)}°`],
    ["center", "Centre", coordinates],
    ["apex", "Apex", coordinates],
    ["point", "Through", coordinates],
    ["direction", "Direction", (direction) => coordinates(direction, 6)],
    ["normal", "Normal", (normal) => coordinates(normal, 6)],
  ];
  return rows.flatMap(([key, name, text]) => (fields[key] ? [[name, text(fields[key])]] : []));
}

/** @type {(job: Job, result: Result) => Row[]} */
export function figureRows(job, { model, metrics, search, seconds }) {
  const unit = unitOf(job);
  /**
   * @type {(name: string, value: number | undefined, suffix?: string, digits?: number) => Row[]}
   */
  const row = (name, value, suffix = "", digits = 4) =>
    typeof value === "number" ? [[name, `${figure(value, digits)} ${suffix}`.trim()]] : [];
  return [
    ["Largest deviation", `${largestOf(metrics)} ${unit}`],
    ...row("RMS deviation", metrics.rmse, unit),
    ...row("Form, peak to valley", metrics.form, unit),
    ...row("Form, minimum zone", metrics.zone, unit),
    ...row("Lowest", metrics.lowest, unit),
    ...row("Highest", metrics.highest, unit),
    ...row("Profile value", metrics.profile, unit),
    ...row("Tolerance", job.options.tolerance, unit, DIGITS),
    ["Points measured", count(metrics.points)],
    ...row("Outliers set aside", metrics.outliers || undefined, "", 12),
    ...modelRows(model, lengthUnitOf(job)),
    ...row("Length", metrics.length, unit, DIGITS),
    ...row("AIC", metrics.aic, "", 6),
    ...row("BIC", metrics.bic, "", 6),
    ...row("Search objective", search?.objective, "", 6),
    ["Time to fit", duration(seconds)],
  ];
}

/** @type {(tone: string, title: string, ...lines: (string | (string | Node)[])[]) => HTMLElement} */
export const banner = (tone, title, ...lines) =>
  h(
    `div.verdict.${tone}`,
    {},
    h("strong", {}, title),
    lines.map((line) => h("p", {}, line)),
  );

/** What was found, beside what was allowed. @type {(job: Job, result: Result) => string[]} */
function findings(job, { model, metrics, faces = [] }) {
  const unit = unitOf(job);
  const {
    tolerance = 0,
    limits = [-tolerance, tolerance],
    form_tolerance,
    diameter_limits,
  } = job.options;
  /** @type {(pair: number[], text: typeof figure) => string} */
  const fromTo = ([low, high], text) => `${text(low, DIGITS)} to ${text(high, DIGITS)} ${unit}`;
  const lines = [];
  if (model.type === "alignment") {
    lines.push(`Deviations: ${signed(metrics.lowest)} to ${signed(metrics.highest)} ${unit}.`);
    if (limits[0] < limits[1]) lines.push(`Allowed: ${fromTo(limits, signed)}.`);
    if (metrics.outside)
      lines.push(`${count(metrics.outside)} of ${counted(metrics.points, "point")} outside.`);
  }
  if (form_tolerance) {
    lines.push(
      `Form: ${figure(metrics.zone)} ${unit}. Allowed: ${figure(form_tolerance, DIGITS)} ${unit}.`,
    );
  }
  if (diameter_limits && "radius" in model) {
    lines.push(
      `Diameter: ${figure(2 * model.radius, DIGITS)} ${unit}. Allowed: ${fromTo(diameter_limits, figure)}.`,
    );
  }
  const unseen = faces.filter((face) => !face.points).length;
  if (unseen) lines.push(`${unseen} of ${faces.length} faces have no points, and are not judged.`);
  if (metrics.outliers) lines.push(`${counted(metrics.outliers, "outlier")} set aside.`);
  return lines;
}

/** How well the model follows its points. @type {(job: Job, result: Result) => HTMLElement} */
function accuracy(job, { model, metrics }) {
  const unit = unitOf(job);
  const largest = `${largestOf(metrics)} ${unit}`;
  const asked = `${figure(job.options.tolerance, DIGITS)} ${unit}`;
  const aside = metrics.outliers ? `, ${counted(metrics.outliers, "outlier")} aside` : "";
  const name = `${modelName(model)}.`;
  const failed = model.type === "part" ? model.curves.filter((curve) => !curve.model).length : 0;
  if (failed) return banner("missed", `${counted(failed, "curve")} not fitted`, name);
  if (metrics.tolerance_met === false) {
    return banner(
      "missed",
      `The model misses ${asked}`,
      name,
      `The largest deviation is ${largest}${aside}.`,
    );
  }
  return banner(
    "neutral",
    metrics.tolerance_met ? `Fitted to ${asked}` : "Fitted",
    name,
    `Every point lies within ${largest} of it${aside}. This is no verdict on the part.`,
  );
}

/** Only a verdict on the part is green or red. @type {(job: Job, result: Result) => HTMLElement} */
export function outcome(job, result) {
  const { verdict, model } = result;
  if (!verdict && model.type !== "alignment") return accuracy(job, result);
  const title = {
    pass: "✓ The part passes",
    fail: "✕ The part fails",
    neutral: "Measured, without limits",
  };
  const tone = verdict ?? "neutral";
  return banner(tone, title[tone], `${modelName(model)}.`, ...findings(job, result));
}
