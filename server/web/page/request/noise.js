// Quick estimates from a sample of a scan: whether it is a curve or a surface, and how noisy.
import { across, distance, dot, minus, norm, quantile, thin, unit } from "../geometry/vector.js";

const PROBES = 60;
const POOL = 3000;

/**
 * For some points of the scan, the offsets to their nearest neighbours, nearest first.
 * @type {(points: Vec[], size: number) => Vec[][]}
 */
function neighbourhoods(points, size) {
  const pool = thin(points, POOL);
  return thin(pool, PROBES).map((probe) => {
    const distances = pool.map((point) => distance(point, probe));
    const radius = Float64Array.from(distances).sort()[Math.min(size, pool.length) - 1];
    const near = pool.filter((_, i) => distances[i] <= radius).map((p) => minus(p, probe));
    return near.sort((a, b) => norm(a) - norm(b)).slice(0, size);
  });
}

/**
 * Along a curve, nine times the neighbours reach nine times as far; on a surface, three times.
 * @param {Vec[]} points
 */
export function coversArea(points) {
  if (points.length < 60) return false;
  const many = Math.min(180, Math.floor(points.length / 3));
  const powers = neighbourhoods(points, many + 1).map((near) => {
    const few = Math.max(4, Math.round(many / 9));
    return Math.log(norm(near[many]) / norm(near[few])) / Math.log(many / few);
  });
  return quantile(powers, 0.5) < 0.72;
}

/**
 * The standard deviation that a least-squares fit by `columns` leaves in `targets`.
 * @type {(columns: number[][], targets: number[][]) => number}
 */
function residualOf(columns, targets) {
  /** @type {(a: number[], b: number[]) => number} */
  const inner = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  /** @type {number[][]} */
  const basis = [];
  /** @param {number[]} column */
  const remainder = (column) =>
    basis.reduce((rest, q) => {
      const share = inner(rest, q);
      return rest.map((value, i) => value - share * q[i]);
    }, column);
  for (const column of columns) {
    const rest = remainder(column);
    const length = Math.sqrt(inner(rest, rest));
    if (length > 1e-9 * Math.sqrt(inner(column, column))) basis.push(rest.map((x) => x / length));
  }
  const squares = targets.map(remainder).reduce((sum, rest) => sum + inner(rest, rest), 0);
  return Math.sqrt(squares / Math.max(columns[0].length - basis.length, 1));
}

/** @type {(offsets: Vec[]) => Vec} */
const longest = (offsets) => unit(offsets.reduce((a, b) => (norm(b) > norm(a) ? b : a)));

/**
 * Fits a polynomial over the neighbours' own tangents.
 * @type {(near: Vec[], form: string) => number}
 */
function localNoise(near, form) {
  const first = form === "function" ? [1, 0, 0] : longest(near);
  const s = near.map((offset) => dot(offset, first));
  let rest = near.map((offset) => across(offset, first));
  let t = s;
  let powers = [
    [0, 0],
    [1, 0],
    [2, 0],
    [3, 0],
  ];
  if (form === "surface") {
    const second = longest(rest);
    t = rest.map((offset) => dot(offset, second));
    rest = rest.map((offset) => across(offset, second));
    powers = [...powers, [0, 1], [1, 1], [2, 1], [0, 2], [1, 2], [0, 3]];
  }
  const columns = powers.map(([a, b]) => s.map((_, i) => s[i] ** a * t[i] ** b));
  return residualOf(
    columns,
    [0, 1, 2].map((k) => rest.map((offset) => offset[k])),
  );
}

/**
 * The standard deviation of the points across the shape.
 * @param {Vec[]} points
 * @param {"function" | "curve" | "surface"} form
 */
export function noiseOf(points, form) {
  // A graph's neighbours are those in x, whatever the scale of y.
  const sample = thin(points, POOL);
  const groups =
    form === "function"
      ? thin([...sample.keys()].slice(0, Math.max(1, sample.length - 11)), PROBES).map((i) =>
          sample.slice(i, i + 12).map((point) => minus(point, sample[i])),
        )
      : neighbourhoods(points, form === "surface" ? 28 : 12);
  return quantile(
    groups.map((near) => localNoise(near, form)),
    0.5,
  );
}
