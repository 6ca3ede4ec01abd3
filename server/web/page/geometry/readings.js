// Joins the server's deviations to the model. The distances are the server's; the page only finds
// where on the model each one starts, to draw it.
import { asSpline, splineAt, surfaceAt } from "./spline.js";
import { across, along, distance, dot, lift, minus, unit } from "./vector.js";

/**
 * @typedef {object} Reading
 * @property {number} index in the scan
 * @property {Vec} point
 * @property {Vec} foot the point on the model that the deviation is measured from
 * @property {number} parameter of the foot along a curve
 * @property {number} deviation NaN for a point of a part's failed curve
 * @property {boolean} outlier
 */

/** @type {(model: Model | null) => (point: Vec, parameter: number[]) => Vec} */
function footFinder(model) {
  const spline = model && asSpline(model);
  if (spline) return (_, [t]) => splineAt(spline, t);
  switch (model?.type) {
    case "bspline_surface":
      return (_, [u, v]) => surfaceAt(model, u, v);
    case "line":
      return (p) => minus(p, across(minus(p, lift(model.point)), lift(model.direction)));
    case "plane":
      return (p) => along(p, model.normal, -dot(minus(p, model.point), model.normal));
    case "sphere":
      return (p) => along(model.center, unit(minus(p, model.center)), model.radius);
    case "circle": {
      const [center, normal] = [lift(model.center), model.normal ?? [0, 0, 1]];
      return (p) => along(center, unit(across(minus(p, center), normal)), model.radius);
    }
    case "cylinder":
      return (p) => {
        const radial = across(minus(p, model.point), model.direction);
        return along(minus(p, radial), unit(radial), model.radius);
      };
    case "cone":
      return (p) => {
        const offset = minus(p, model.apex);
        const slope = Math.tan((model.half_angle * Math.PI) / 180);
        const ruling = unit(along(model.direction, unit(across(offset, model.direction)), slope));
        return along(model.apex, ruling, Math.max(0, dot(offset, ruling)));
      };
    default:
      return (p) => p;
  }
}

/**
 * A point past the end of a part's line or arc is measured to that end. Its deviation tells.
 * @type {(model: Model | null, point: Vec, foot: Vec, deviation: number) => Vec}
 */
function withinEnds(model, point, foot, deviation) {
  if (!model || !("start" in model) || !model.start || !model.end) return foot;
  /** @param {Vec} place */
  const mismatch = (place) => Math.abs(distance(point, place) - Math.abs(deviation));
  const ends = [lift(model.start), lift(model.end)];
  return ends.reduce((best, end) => (mismatch(end) < mismatch(best) ? end : best), foot);
}

/** @type {(model: Model, answer: Deviations) => Reading[]} */
export function readingsOf(model, answer) {
  const models = model.type === "part" ? model.curves.map((curve) => curve.model) : [model];
  const finders = models.map(footFinder);
  const outliers = new Set(answer.outliers);
  return answer.indices.map((index, i) => {
    const point = lift(answer.points[i]);
    const parameter = [answer.parameters[i]].flat();
    const [curve, deviation] = [answer.curves?.[i] ?? 0, answer.deviations[i] ?? NaN];
    return {
      index,
      point,
      foot: withinEnds(models[curve], point, finders[curve](point, parameter), deviation),
      parameter: parameter[0],
      deviation,
      outlier: outliers.has(index),
    };
  });
}

/**
 * The reading that deviates most from each of `limit` even runs.
 * @type {(readings: Reading[], limit: number) => Reading[]}
 */
export function worstOf(readings, limit) {
  /** @type {Reading[]} */
  const kept = [];
  readings.forEach((reading, i) => {
    const run = Math.floor((i * Math.min(limit, readings.length)) / readings.length);
    if (!kept[run] || Math.abs(reading.deviation) > Math.abs(kept[run].deviation)) {
      kept[run] = reading;
    }
  });
  return kept;
}
