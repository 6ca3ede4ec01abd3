// Evaluates the API's splines, so that a model can be drawn while it is still being fitted.
import { along, lift, minus, spread } from "./vector.js";

/** @typedef {{degree: number, knots: number[], control: Vec[]}} Spline */

/**
 * The last non-empty span that starts at or before t.
 * @type {(degree: number, knots: number[], t: number) => number}
 */
function spanAt(degree, knots, t) {
  let [low, high] = [degree, knots.length - degree - 2];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (knots[middle] <= t) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * De Boor's algorithm on the degree + 1 control points of one span.
 * @type {(active: Vec[], knots: number[], span: number, t: number) => Vec}
 */
function deBoor(active, knots, span, t) {
  const degree = active.length - 1;
  for (let level = 1; level <= degree; level++) {
    for (let j = degree; j >= level; j--) {
      const start = knots[span - degree + j];
      const share = (t - start) / (knots[span + 1 + j - level] - start);
      active[j] = along(active[j - 1], minus(active[j], active[j - 1]), share);
    }
  }
  return active[degree];
}

/** @type {(spline: Spline, t: number, span?: number) => Vec} */
export const splineAt = ({ degree, knots, control }, t, span = spanAt(degree, knots, t)) =>
  deBoor(control.slice(span - degree, span + 1), knots, span, t);

/** @type {(surface: SurfaceModel, u: number, v: number) => Vec} */
export function surfaceAt({ degree: [p, q], knots: [us, vs], control_points: net }, u, v) {
  const span = spanAt(p, us, u);
  const rows = net.slice(span - p, span + 1);
  const active = rows.map((control) => splineAt({ degree: q, knots: vs, control }, v));
  return deBoor(active, us, span, u);
}

/**
 * A polyline for each span, so that none runs over a corner.
 * @type {(spline: Spline, samples: number) => Vec[][]}
 */
export function spanLines(spline, samples) {
  const { knots } = spline;
  const spans = [...knots.keys()].filter((i) => knots[i] < knots[i + 1]);
  const steps = Math.max(16, Math.ceil(samples / spans.length));
  return spans.map((i) =>
    spread([knots[i], knots[i + 1]], steps).map((t) => splineAt(spline, t, i)),
  );
}

/** @type {(degree: number, knots: number[], i: number) => number} */
const greville = (degree, knots, i) =>
  knots.slice(i + 1, i + degree + 1).reduce((a, b) => a + b) / degree;

/** The surface whose parameters are x and y. @type {(map: HeightMapModel) => SurfaceModel} */
export const asSurface = ({ degree, knots, coefficients }) => ({
  type: "bspline_surface",
  degree,
  knots,
  control_points: coefficients.map((row, i) =>
    row.map((z, j) => [greville(degree[0], knots[0], i), greville(degree[1], knots[1], j), z]),
  ),
});

/**
 * A function, curve or path as a spline in space; null for other models.
 * @param {Model} model
 * @returns {Spline | null}
 */
export function asSpline(model) {
  if (model.type === "bspline_curve") {
    return { degree: model.degree, knots: model.knots, control: model.control_points.map(lift) };
  }
  if (model.type === "bspline_function") {
    // With control points at the Greville abscissae, x(t) = t.
    const { degree, knots } = model;
    const control = model.coefficients.map((y, i) => [greville(degree, knots, i), y, 0]);
    return { degree, knots, control };
  }
  if (model.type === "bezier_path") {
    const { segments } = model;
    const knots = [0, 0, 0, 0, ...segments.flatMap((_, i) => [i + 1, i + 1, i + 1])];
    const control = [segments[0][0], ...segments.flatMap((segment) => segment.slice(1))];
    return { degree: 3, knots: [...knots, segments.length], control: control.map(lift) };
  }
  return null;
}
