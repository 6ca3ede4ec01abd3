// Chooses what to draw for a scan, its model and its deviations.
import { worstOf } from "../geometry/readings.js";
import { along, minus } from "../geometry/vector.js";
import { byShade } from "./scale.js";

/** @import {Reading} from "../geometry/readings.js" */
/** @import {Shape} from "../geometry/shape.js" */

const WHISKERS = 1200;

/** @type {(count: number, spatial: boolean) => number} */
function dotSize(count, spatial) {
  // Points that cover an area lie further apart than as many along a line.
  if (spatial) return Math.min(Math.max(380 / Math.sqrt(count), 3.5), 8);
  return count <= 150 ? 7 : count <= 1000 ? 5 : count <= 5000 ? 3.5 : 2.5;
}

/** @type {(points: Vec[], spatial: boolean) => Layer} */
export const plainDots = (points, spatial) => ({
  kind: "dots",
  ink: "points",
  points,
  size: Math.min(dotSize(points.length, spatial), points.length <= 150 ? 6 : 3.5),
  mark: "disc",
});

/**
 * Readings in their colours, at any place: on the stage or in a plot.
 * @type {(readings: Reading[], scale: DeviationScale, place: (r: Reading) => Vec, size: number) => Layer[]}
 */
export function shadedDots(readings, scale, place, size) {
  const inliers = readings.filter((reading) => !reading.outlier);
  return byShade(inliers, scale).map(([ink, group]) => ({
    kind: "dots",
    ink,
    points: group.map(place),
    size,
    mark: "disc",
  }));
}

/** @type {(readings: Reading[], scale: DeviationScale, spatial: boolean) => Layer[]} */
export const colorMap = (readings, scale, spatial) =>
  shadedDots(readings, scale, (reading) => reading.point, dotSize(readings.length, spatial));

/** @type {(points: Vec[]) => Layer} */
export const outlierMarks = (points) => ({
  kind: "dots",
  ink: "text",
  points,
  size: 9,
  mark: "cross",
});

/** @type {(readings: Reading[], scale: DeviationScale, magnification: number) => Layer[]} */
export function whiskers(readings, scale, magnification) {
  const measured = readings.filter((reading) => !reading.outlier && !isNaN(reading.deviation));
  return byShade(worstOf(measured, WHISKERS), scale).map(([ink, group]) => ({
    kind: "lines",
    ink,
    lines: group.map(({ point, foot }) => [foot, along(foot, minus(point, foot), magnification)]),
    width: 1.25,
  }));
}

/** @type {(shape: Shape, bold: boolean) => Layer[]} */
export const modelLayers = ({ curves, sheet, rulings }, bold) =>
  sheet.length
    ? [
        { kind: "sheet", ink: "sheet", rows: sheet },
        { kind: "lines", ink: "ruling", lines: rulings, width: 1 },
      ]
    : [{ kind: "lines", ink: "model", lines: curves, width: bold ? 1.75 : 1.1 }];

/** @type {(shape: Shape) => Layer[]} */
export const netLayers = ({ net }) => [
  { kind: "lines", ink: "accent", lines: net, width: 1, opacity: 0.5 },
  { kind: "dots", ink: "accent", points: net.flat(), size: 6, mark: "square" },
];
