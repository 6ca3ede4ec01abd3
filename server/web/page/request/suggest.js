// Suggests options from a preview. They only fill the form: the user has the last word.
import { diagonal, distance, lift, quantile, range, width } from "../geometry/vector.js";
import { coversArea, noiseOf } from "./noise.js";

/** @type {(points: Vec[]) => boolean} */
const isGraph = (points) =>
  [1, -1].some((sign) => points.every((p, i) => i === 0 || sign * (p[0] - points[i - 1][0]) > 0));

/** @type {(preview: Preview, points: Vec[]) => Options} */
function suggestKind(preview, points) {
  if ((preview.curves ?? 0) > 1) return { kind: "part" };
  if (preview.dimension === 3 && (preview.grid || coversArea(points))) return { kind: "surface" };
  if (preview.dimension === 2 && isGraph(points)) return { kind: "function" };
  if (points.length < 20) return { kind: "curve" };
  const steps = points.slice(1).map((point, i) => distance(point, points[i]));
  if (quantile(steps, 0.5) > 0.2 * diagonal(points)) return { kind: "curve", ordered: "false" };
  const gap = distance(points[0], points[points.length - 1]);
  return gap <= 2 * quantile(steps, 0.95) ? { kind: "curve", closed: "true" } : { kind: "curve" };
}

/**
 * A tolerance just above the noise: the largest of n normal errors is near σ √(2 ln n), and one
 * more σ leaves room for the model. Data without noise gets a ten-thousandth of its size.
 * @type {(points: Vec[], total: number, kind: string) => number}
 */
function suggestTolerance(points, total, kind) {
  const form = kind === "function" || kind === "surface" ? kind : "curve";
  const size = form === "function" ? width(range(points.map((p) => p[1]))) : diagonal(points);
  const noise = noiseOf(points, form) * (Math.sqrt(2 * Math.log(total)) + 1);
  return Number((1.05 * Math.max(noise, 1e-4 * size)).toPrecision(2));
}

/** @type {(preview: Preview) => Options} */
export function suggestOptions(preview) {
  const points = preview.sample.map(lift);
  const options = suggestKind(preview, points);
  const tolerance = suggestTolerance(points, preview.points, options.kind);
  return tolerance > 0 ? { ...options, tolerance: `${tolerance}` } : options;
}
