// Turns a model into lines and a sheet that can be drawn.
import { asSpline, asSurface, spanLines, surfaceAt } from "./spline.js";
import { onCircle, trackOf } from "./track.js";
import { along, dot, frameAround, minus, range, spread, thin, unit } from "./vector.js";

/**
 * @typedef {object} Shape
 * @property {Vec[][]} curves smooth pieces of the model itself
 * @property {Vec[][]} net the lines of the control polygon or net
 * @property {Vec[][]} sheet a surface, as rows of a grid
 * @property {Vec[][]} rulings lines on the sheet
 */

const TURN = 2 * Math.PI;
const CURVE_SAMPLES = 3000;
const SHEET_STEPS = 96;

/** @type {Shape} */
const NOTHING = { curves: [], net: [], sheet: [], rulings: [] };

/** @type {(rows: Vec[][]) => Vec[][]} */
const transposed = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));

/**
 * Samples at(u, v), with rulings at the given values of each parameter, whose ends bound it.
 * @type {(at: (u: number, v: number) => Vec, us: number[], vs: number[]) => Shape}
 */
function sheetShape(at, us, vs) {
  const [fineU, fineV] = [us, vs].map((breaks) => {
    const steps = Math.ceil(SHEET_STEPS / (breaks.length - 1));
    const inner = breaks.slice(1).flatMap((end, i) => spread([breaks[i], end], steps).slice(1));
    return { steps, values: [breaks[0], ...inner] };
  });
  const sheet = fineU.values.map((u) => fineV.values.map((v) => at(u, v)));
  const rulings = [
    ...sheet.filter((_, i) => i % fineU.steps === 0),
    ...transposed(sheet).filter((_, j) => j % fineV.steps === 0),
  ];
  return { ...NOTHING, sheet, rulings };
}

/** @type {(points: Vec[], origin: Vec, axis: Vec) => number[]} */
const reach = (points, origin, axis) => range(points.map((p) => dot(minus(p, origin), axis)));

/**
 * The angles about an axis that the points cover: all but their widest gap, if that is wide.
 * @type {(points: Vec[], origin: Vec, frame: Vec[]) => number[]}
 */
function coveredAngles(points, origin, [x, y]) {
  const offsets = points.map((point) => minus(point, origin));
  const angles = offsets.map((p) => Math.atan2(dot(p, y), dot(p, x))).sort((a, b) => a - b);
  const gaps = angles.map(
    (angle, i) => angle - (i ? angles[i - 1] : angles[angles.length - 1] - TURN),
  );
  const widest = gaps.indexOf(range(gaps)[1]);
  return [angles[widest], angles[widest] + TURN - (gaps[widest] > TURN / 6 ? gaps[widest] : 0)];
}

/**
 * A surface of revolution, as far round as the points go.
 * @param {Vec[]} points
 * @param {Vec} origin
 * @param {Vec} axis
 * @param {number[]} us where to rule the profile
 * @param {(u: number) => number[]} profile the height along the axis, and the radius there
 */
function revolved(points, origin, axis, us, profile) {
  const frame = frameAround(axis);
  /** @type {(u: number, angle: number) => Vec} */
  const at = (u, angle) => {
    const [height, radius] = profile(u);
    return onCircle(along(origin, axis, height), frame, radius, angle);
  };
  return sheetShape(at, us, spread(coveredAngles(points, origin, frame), 12));
}

/** The cap that holds the points. @type {(center: Vec, radius: number, points: Vec[]) => Shape} */
function sphereShape(center, radius, points) {
  const axis = unit(
    points.reduce((sum, p) => along(sum, minus(p, center), 1), [0, 0, 1e-9 * radius]),
  );
  const rim = Math.acos(Math.max(reach(points, center, axis)[0] / radius, -1));
  return revolved(points, center, axis, spread([0, rim > 2.7 ? Math.PI : rim], 6), (angle) => [
    radius * Math.cos(angle),
    radius * Math.sin(angle),
  ]);
}

/** @type {(model: Model, points: Vec[]) => Shape} */
function surfaceShape(model, points) {
  switch (model.type) {
    case "bspline_surface": {
      const [us, vs] = model.knots.map((knots) => [...new Set(knots)]);
      const net = [...model.control_points, ...transposed(model.control_points)];
      return { ...sheetShape((u, v) => surfaceAt(model, u, v), us, vs), net };
    }
    case "bspline_height_map":
      return surfaceShape(asSurface(model), points);
    case "torus":
      return revolved(points, model.center, model.direction, spread([0, TURN], 8), (angle) => [
        model.minor_radius * Math.sin(angle),
        model.major_radius + model.minor_radius * Math.cos(angle),
      ]);
    case "plane": {
      const [x, y] = frameAround(model.normal);
      const [us, vs] = [x, y].map((axis) => spread(reach(points, model.point, axis), 4));
      return sheetShape((u, v) => along(along(model.point, x, u), y, v), us, vs);
    }
    case "sphere":
      return sphereShape(model.center, model.radius, points);
    case "cylinder": {
      const heights = reach(points, model.point, model.direction);
      return revolved(points, model.point, model.direction, heights, (height) => [
        height,
        model.radius,
      ]);
    }
    case "cone": {
      const slope = Math.tan((model.half_angle * TURN) / 360);
      const heights = reach(points, model.apex, model.direction);
      return revolved(points, model.apex, model.direction, heights, (height) => [
        height,
        height * slope,
      ]);
    }
    default:
      return NOTHING;
  }
}

/**
 * @param {Model} model
 * @param {Vec[]} points bound the primitives that have no end
 * @param {number} [samples] along a curve
 * @returns {Shape}
 */
export function shapeOf(model, points, samples = CURVE_SAMPLES) {
  const spline = asSpline(model);
  if (spline) return { ...NOTHING, curves: spanLines(spline, samples), net: [spline.control] };
  const track = trackOf(model);
  if (track)
    return { ...NOTHING, curves: [spread([0, 1], model.type === "line" ? 1 : samples).map(track)] };
  const pieces =
    model.type === "part"
      ? model.curves.map((curve) => curve.model)
      : model.type === "sketch"
        ? model.elements
        : null;
  if (!pieces) return surfaceShape(model, thin(points, 10000));
  const each = Math.max(64, Math.ceil(samples / pieces.length));
  const shapes = pieces.flatMap((piece) => (piece ? [shapeOf(piece, points, each)] : []));
  return {
    ...NOTHING,
    curves: shapes.flatMap((shape) => shape.curves),
    net: shapes.flatMap((shape) => shape.net),
  };
}
