// Joins the server's deviations to the model. The distances are the server's; the page only finds
// where on the model each one starts, to draw it.
import { asSpline, asSurface, splineAt, surfaceAt } from "./spline.js";
import { nearestOn, trackOf, trackThrough } from "./track.js";
import { across, along, distance, dot, lift, minus, unit } from "./vector.js";

/**
 * @typedef {object} Reading
 * @property {number} index in the scan
 * @property {Vec} point for an inspection, in the nominal's frame
 * @property {Vec} foot the point on the model that the deviation is measured from
 * @property {number} parameter of the foot along a curve
 * @property {number} deviation NaN for a point of a part's failed curve
 * @property {boolean} outlier
 * @property {number} [face] of a solid or a CAD nominal
 */

/** @type {(model: Model | null, mesh?: Mesh) => (point: Vec, parameter: number[]) => Vec} */
function footFinder(model, mesh) {
  const spline = model && asSpline(model);
  if (spline) return (_, [t]) => splineAt(spline, t);
  switch (model?.type) {
    case "bspline_surface":
      return (_, [u, v]) => surfaceAt(model, u, v);
    case "bspline_height_map": {
      const surface = asSurface(model);
      return ([x, y]) => surfaceAt(surface, x, y);
    }
    case "ellipse":
    case "sketch":
      return nearestOn(
        (model.type === "sketch" ? model.elements : [model]).flatMap((each) => trackOf(each) ?? []),
      );
    case "alignment":
      return mesh && !mesh.triangles.length ? nearestOn(mesh.edges.map(trackThrough)) : (p) => p;
    case "torus":
      return (p) => {
        const radial = unit(across(minus(p, model.center), model.direction));
        const core = along(model.center, radial, model.major_radius);
        return along(core, unit(minus(p, core)), model.minor_radius);
      };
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

/** @type {(model: Model, point: Vec) => Vec} */
const placed = (model, point) =>
  model.type === "alignment"
    ? model.matrix.slice(0, 3).map((row) => dot(row, point) + row[3])
    : point;

/** A foot is found only when it is asked for. @type {(model: Model, answer: Deviations, mesh?: Mesh) => Reading[]} */
export function readingsOf(model, answer, mesh) {
  const models = model.type === "part" ? model.curves.map((curve) => curve.model) : [model];
  const finders = models.map((each) => footFinder(each, mesh));
  const outliers = new Set(answer.outliers);
  return answer.indices.map((index, i) => {
    const point = placed(model, lift(answer.points[i]));
    const parameter = [answer.parameters[i]].flat();
    const [curve, deviation] = [answer.curves?.[i] ?? 0, answer.deviations[i] ?? NaN];
    /** @type {Vec | undefined} */
    let foot;
    return {
      index,
      point,
      get foot() {
        return (foot ??= withinEnds(
          models[curve],
          point,
          finders[curve](point, parameter),
          deviation,
        ));
      },
      parameter: parameter[0],
      deviation,
      outlier: outliers.has(index),
      face: answer.faces?.[i],
    };
  });
}

/** It was measured, and is no outlier. @param {Reading} reading */
export const counts = (reading) => !reading.outlier && !isNaN(reading.deviation);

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
