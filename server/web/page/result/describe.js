// A result in words and figures.
import { h } from "../ui/dom.js";
import {
  bound,
  coordinates,
  count,
  counted,
  duration,
  figure,
  sentence,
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
    case "part":
      return `Part of ${counted(model.curves.length, "curve")}`;
    case "circle":
      return model.start ? "Circular arc" : "Circle";
    default:
      return sentence(model.type);
  }
}

/** @type {(model: Model, unit: string) => Row[]} */
function modelRows(model, unit) {
  /** @type {Record<string, any>} */
  const fields = model;
  /** @type {[string, string, (value: any) => string][]} */
  const rows = [
    ["degree", "Degree", (degree) => [degree].flat().join(" × ")],
    ["radius", "Radius", (radius) => `${figure(radius, DIGITS)} ${unit}`],
    ["radius", "Diameter", (radius) => `${figure(2 * radius, DIGITS)} ${unit}`],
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
    ...row("Tolerance", job.options.tolerance, unit, DIGITS),
    ["Points measured", count(metrics.points)],
    ...row("Outliers set aside", metrics.outliers || undefined, "", 12),
    ...modelRows(model, unit),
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

/** @type {(job: Job, result: Result) => HTMLElement} */
export function verdict(job, { model, metrics }) {
  const unit = unitOf(job);
  const largest = `${largestOf(metrics)} ${unit}`;
  const asked = `${figure(job.options.tolerance, DIGITS)} ${unit}`;
  const aside = metrics.outliers ? `, ${counted(metrics.outliers, "outlier")} aside` : "";
  const name = `${modelName(model)}.`;
  const failed = model.type === "part" ? model.curves.filter((curve) => !curve.model).length : 0;
  if (failed) return banner("bad", `✕ ${counted(failed, "curve")} not fitted`, name);
  if (metrics.tolerance_met === false) {
    return banner(
      "bad",
      "✕ Out of tolerance",
      name,
      `The largest deviation is ${largest}${aside}. The tolerance is ${asked}.`,
    );
  }
  const within = `Every point lies within ${largest} of it${aside}.`;
  return metrics.tolerance_met
    ? banner("good", `✓ Within ${asked}`, name, within)
    : banner("neutral", "Fitted", name, within);
}
