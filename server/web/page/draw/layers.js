// Chooses what to draw for a scan, its model and its deviations.
import { groupedFaces } from "../geometry/faces.js";
import { counts, worstOf } from "../geometry/readings.js";
import { trackOf } from "../geometry/track.js";
import { along, minus } from "../geometry/vector.js";
import { degrees, figure } from "../ui/format.js";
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
  const measured = readings.filter(counts);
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

/**
 * @param {Mesh} mesh
 * @param {(face: number) => string} inkOf
 * @param {number} setback
 * @returns {Layer[]}
 */
export function meshLayers(mesh, inkOf, setback) {
  const faceted = mesh.edges.length === 0;
  /** @type {Layer[]} */
  const faces = [...groupedFaces(mesh, inkOf)].map(([faceInk, group]) => ({
    kind: "triangles",
    ink: faceInk,
    ...group,
    faceted,
    setback,
  }));
  return [...faces, { kind: "lines", ink: "model", lines: mesh.edges, width: 1.1 }];
}

/** The ends of the elements, and their sizes: arcs before lines, the longest first. @type {(sketch: SketchModel) => Layer[]} */
export function dimensionLayers({ elements, dimensions }) {
  const tracks = elements.flatMap((element) => trackOf(element) ?? []);
  const labels = [...dimensions.entries()]
    .filter(([i]) => elements[i].type !== "bspline_curve")
    .sort(([, a], [, b]) => Number(!a.radius) - Number(!b.radius) || b.length - a.length)
    .map(([i, { length, radius, angle, sweep = 0 }]) => {
      const [size, turn] = radius
        ? [`R${figure(radius)}`, Math.abs(sweep)]
        : [figure(length), angle && (Math.round(10 * (angle + 360)) % 1800) / 10];
      return {
        at: tracks[i](0.5),
        text: turn === undefined ? size : `${size} · ${degrees(turn, 1)}`,
      };
    });
  const points = tracks.flatMap((track) => [track(0), track(1)]);
  return [
    { kind: "dots", ink: "accent", points, size: 7, mark: "square" },
    { kind: "labels", ink: "text", labels },
  ];
}
