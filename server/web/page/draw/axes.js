// Grids with numbers for the plane, and an axis triad with a scale bar for space.
import { dot } from "../geometry/vector.js";
import { figure, roundUp } from "../ui/format.js";
import { themeColor } from "../ui/theme.js";

/** @import {Camera} from "./camera.js" */
/** @typedef {CanvasRenderingContext2D} Context */
/** @typedef {{at: number, text: string}} Tick `at` is in pixels */

/**
 * Round values in an interval, at least `gap` apart.
 * @type {(i: number[], gap: number) => number[]}
 */
export function roundValues([low, high], gap) {
  const step = roundUp(gap);
  const first = Math.ceil(low / step);
  const length = Math.min(Math.floor(high / step) - first + 1, 100);
  return Array.from({ length }, (_, i) => (first + i) * step);
}

/** @type {(context: Context, x0: number, y0: number, x1: number, y1: number) => void} */
function rule(context, x0, y0, x1, y1) {
  context.beginPath();
  context.moveTo(x0, y0);
  context.lineTo(x1, y1);
  context.stroke();
}

/**
 * Rules a box and writes the numbers: under and left of it, or else just inside.
 * @param {Context} context
 * @param {{left: number, right: number, top: number, bottom: number}} box
 * @param {Tick[]} columns
 * @param {Tick[]} rows
 * @param {boolean} inside
 */
export function paintGrid(context, { left, right, top, bottom }, columns, rows, inside) {
  context.strokeStyle = themeColor("grid");
  context.fillStyle = themeColor("muted");
  context.lineWidth = 1;
  context.textAlign = inside ? "left" : "center";
  for (const { at, text } of columns) {
    rule(context, Math.round(at) + 0.5, top, Math.round(at) + 0.5, bottom);
    if (!inside) context.fillText(text, at, bottom + 15);
    else if (at > 40) context.fillText(text, at + 4, bottom - 6);
  }
  context.textAlign = inside ? "left" : "right";
  for (const { at, text } of rows) {
    rule(context, left, Math.round(at) + 0.5, right, Math.round(at) + 0.5);
    if (!inside) context.fillText(text, left - 6, at + 4);
    else if (at < bottom - 20 && at > 16) context.fillText(text, left + 6, at - 4);
  }
}

/** @type {(context: Context, camera: Camera, size: Size) => void} */
export function paintPlaneGrid(context, camera, size) {
  const scale = camera.scale(size);
  const project = camera.projector(size);
  const [columns, rows] = [size.width, size.height].map((pixels, k) => {
    const half = pixels / scale[k] / 2;
    return roundValues([camera.center[k] - half, camera.center[k] + half], 64 / scale[k]).map(
      (value) => ({ at: project([value, value, 0])[k], text: figure(value, 12) }),
    );
  });
  const box = { left: 0, right: size.width, top: 0, bottom: size.height };
  paintGrid(context, box, columns, rows, true);
}

/** @type {(context: Context, camera: Camera, size: Size) => void} */
export function paintTriad(context, camera, size) {
  const [right, up] = camera.axes;
  const [x, y] = [44, size.height - 40];
  context.strokeStyle = context.fillStyle = themeColor("muted");
  context.lineWidth = 1.25;
  context.textAlign = "center";
  [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ].forEach((axis, k) => {
    const [dx, dy] = [dot(axis, right), -dot(axis, up)];
    rule(context, x, y, x + 24 * dx, y + 24 * dy);
    context.fillText("xyz"[k], x + 33 * dx, y + 33 * dy + 3);
  });
  const [scale] = camera.scale(size);
  const length = roundUp(48 / scale);
  const end = size.width - 20;
  rule(context, end - length * scale, size.height - 16, end, size.height - 16);
  context.fillText(figure(length), end - (length * scale) / 2, size.height - 22);
}
