// Vectors of three numbers.

/** @type {(p: Vec) => Vec} */
export const lift = (p) => [p[0], p[1] ?? 0, p[2] ?? 0];

/** @type {(a: Vec, b: Vec) => Vec} */
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

/** a + s b @type {(a: Vec, b: Vec, s: number) => Vec} */
export const along = (a, b, s) => [a[0] + s * b[0], a[1] + s * b[1], a[2] + s * b[2]];

/** @type {(a: Vec, s: number) => Vec} */
export const times = (a, s) => [s * a[0], s * a[1], s * a[2]];

/** @type {(a: Vec, b: Vec) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vec, b: Vec) => Vec} */
export const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** @type {(a: Vec) => number} */
export const norm = (a) => Math.sqrt(dot(a, a));

/** @type {(a: Vec, b: Vec) => number} */
export const distance = (a, b) => norm(minus(a, b));

/** The zero vector stays zero. @type {(a: Vec) => Vec} */
export const unit = (a) => times(a, 1 / (norm(a) || 1));

/** The part of `a` across a unit vector. @type {(a: Vec, axis: Vec) => Vec} */
export const across = (a, axis) => along(a, axis, -dot(a, axis));

/** Two unit vectors that make a right-handed frame with a third. @type {(axis: Vec) => Vec[]} */
export function frameAround(axis) {
  const first = unit(across(Math.abs(axis[0]) < 0.8 ? [1, 0, 0] : [0, 1, 0], axis));
  return [first, cross(axis, first)];
}

/** @type {(points: Vec[]) => number} */
export const diagonal = (points) =>
  Math.hypot(...[0, 1, 2].map((k) => width(range(points.map((p) => p[k])))));

/** The least and the greatest. @type {(values: number[]) => number[]} */
export const range = (values) => [
  values.reduce((a, b) => Math.min(a, b), Infinity),
  values.reduce((a, b) => Math.max(a, b), -Infinity),
];

/** @type {(interval: number[]) => number} */
export const width = ([low, high]) => high - low;

/** @type {(values: number[], share: number) => number} */
export const quantile = (values, share) =>
  Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];

/** steps + 1 values from low to high. @type {(interval: number[], steps: number) => number[]} */
export const spread = ([low, high], steps) =>
  Array.from({ length: steps + 1 }, (_, i) => low + ((high - low) * i) / steps);

/** At most `limit` items, evenly picked. @type {<T>(items: T[], limit: number) => T[]} */
export const thin = (items, limit) =>
  items.length <= limit
    ? items
    : spread([0, items.length - 1], limit - 1).map((i) => items[Math.round(i)]);
