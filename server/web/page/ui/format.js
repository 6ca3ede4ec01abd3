// Numbers and words as the page prints them. Decimals use a point, as the API does.

/** @param {number} value */
export const count = (value) => value.toLocaleString("en-US");

/** @type {(value: number, noun: string) => string} */
export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/**
 * @param {number | null | undefined} value
 * @param {number} [digits] significant
 */
export function figure(value, digits = 4) {
  if (typeof value !== "number" || !Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e9);
  return plain ? `${rounded}` : rounded.toExponential();
}

/**
 * Rounded upwards, so that "within" it stays true.
 * @param {number} value
 */
export function bound(value) {
  const nearest = Number(value.toPrecision(4));
  return figure(nearest >= value ? nearest : nearest + 10 ** (Math.floor(Math.log10(value)) - 3));
}

/**
 * The largest coordinate gets so many digits, and the others as many decimals.
 * @type {(point: Vec, digits?: number) => string}
 */
export function coordinates(point, digits = 7) {
  const magnitude = Math.floor(Math.log10(Math.max(...point.map(Math.abs))));
  const decimals = Math.min(Math.max(digits - 1 - magnitude, 3), 100);
  return point.map((x) => figure(Number(x.toFixed(decimals)), 15)).join(", ");
}

/** @param {string} units */
export const unitName = (units) => (units === "um" ? "µm" : units);

/** Of the coordinates. @param {Job} job */
export const lengthUnitOf = (job) => unitName(job.options.units ?? "mm");

/** Of the tolerance and the deviations. @param {Job} job */
export const unitOf = (job) => unitName(job.options.height_units ?? job.options.units ?? "mm");

/** @type {typeof figure} */
export const signed = (value, digits) => (value && value > 0 ? "+" : "") + figure(value, digits);

/** @type {(angle: number | undefined, decimals: number) => string} */
export const degrees = (angle, decimals) =>
  angle === undefined ? "–" : `${Number(angle.toFixed(decimals))}°`;

/** @param {number} seconds */
export const duration = (seconds) =>
  seconds < 1 ? `${figure(seconds * 1000, 2)} ms` : `${figure(seconds, 3)} s`;

/** @param {string} time RFC 3339 */
export const moment = (time) =>
  new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {Job} job */
export const jobTitle = (job) => job.label || `Job ${job.id.slice(-8)}`;

/**
 * The least of 1, 2 and 5 times a power of ten that reaches a positive value.
 * @param {number} value
 */
export function roundUp(value) {
  const exponent = Math.floor(Math.log10(value));
  const steps = [1, 2, 5, 10].map((step) => Number(`${step}e${exponent}`));
  return steps.find((step) => step >= value) ?? value;
}
