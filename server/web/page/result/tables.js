// A result's parts in tables: curves, elements, faces and the worst places.
import { faceName } from "../draw/legend.js";
import { counts } from "../geometry/readings.js";
import { diagonal, distance } from "../geometry/vector.js";
import { button, card, facts, h, table } from "../ui/dom.js";
import {
  coordinates,
  count,
  degrees,
  figure,
  lengthUnitOf,
  sentence,
  signed,
  unitOf,
} from "../ui/format.js";
import { largestOf, modelName, modelRows } from "./describe.js";

/** @import {Measured} from "../draw/viewer.js" */
/** @import {Reading} from "../geometry/readings.js" */

const MOST_ROWS = 300;
const WORST_PLACES = 8;
/** Points within this share of the scan's size are one place. */
const ONE_PLACE = 0.08;

/** @type {(title: string, heads: string[], rows: (Node | string)[][]) => HTMLElement} */
const tableCard = (title, heads, rows) =>
  card(
    rows.length > MOST_ROWS ? `${title}: the first ${MOST_ROWS}` : title,
    table(heads, rows.slice(0, MOST_ROWS)),
  );

/** @type {(sketch: SketchModel, unit: string) => HTMLElement} */
const elementCard = ({ elements, joins, dimensions }, unit) =>
  tableCard(
    `Elements (${unit})`,
    ["Element", "Length", "Radius", "Angle", "Then"],
    dimensions.map(({ length, radius, angle, sweep, turn }, i) => [
      `${i + 1} ${radius ? "Arc" : elements[i].type === "line" ? "Line" : "Spline"}`,
      figure(length, 6),
      figure(radius, 6),
      degrees(sweep ?? angle, 3),
      turn === undefined ? (joins[i] ?? "–") : `turn ${degrees(turn, 3)}`,
    ]),
  );

/** @type {(job: Job, result: Result, pick: (face: number) => void) => HTMLElement | null} */
export function partsCard(job, { model, faces }, pick) {
  const unit = unitOf(job);
  /** @type {(type: string, i: number) => HTMLElement} */
  const link = (type, i) => button(`${i} ${faceName(type)}`, () => pick(i), "link");
  if (model.type === "sketch") return elementCard(model, unit);
  if (model.type === "part") {
    const rows = model.curves.map((curve, i) => [
      curve.label ?? `${i + 1}`,
      modelName(curve.model),
      curve.model && curve.metrics ? largestOf(curve.metrics) : "–",
    ]);
    return tableCard("Curves", ["Curve", "Model", `Largest deviation (${unit})`], rows);
  }
  if (model.type === "solid") {
    const rows = model.faces.map(({ surface, metrics }, i) => [
      link(surface.type, i),
      figure(
        "radius" in surface
          ? surface.radius
          : "minor_radius" in surface
            ? surface.minor_radius
            : null,
        6,
      ),
      metrics?.points ? largestOf(metrics) : "Not measured",
    ]);
    return tableCard(`Faces (${unit})`, ["Face", "Radius", "Largest deviation"], rows);
  }
  if (!faces) return null;
  const rows = [...faces.entries()]
    .sort(([, a], [, b]) => (b.outside ?? 0) - (a.outside ?? 0))
    .map(([i, { type, points, lowest, highest, verdict }]) => [
      link(type, i),
      signed(lowest, 3),
      signed(highest, 3),
      verdict ? h(`span.state.${verdict}`, {}, sentence(verdict)) : points ? "–" : "Not measured",
    ]);
  return tableCard(`Faces (${unit})`, ["Face", "Lowest", "Highest", "Verdict"], rows);
}

/** @type {(job: Job, result: Result, face: number) => HTMLElement} */
export function faceCard(job, { model, faces }, face) {
  const unit = unitOf(job);
  if (model.type === "solid") {
    const { surface, metrics } = model.faces[face];
    return card(
      `Face ${face}: ${modelName(surface)}`,
      facts([
        ...modelRows(surface, lengthUnitOf(job)),
        ["Points", count(metrics?.points ?? 0)],
        ["Largest deviation", metrics?.points ? `${largestOf(metrics)} ${unit}` : "Not measured"],
      ]),
    );
  }
  const { type = "", points = 0, lowest, highest, outside } = faces?.[face] ?? {};
  return card(
    `Face ${face}: ${faceName(type)}`,
    facts([
      ["Points", count(points)],
      ["Deviations", points ? `${signed(lowest)} to ${signed(highest)} ${unit}` : "Not measured"],
      ["Outside the limits", figure(outside, 12)],
    ]),
  );
}

/** @type {(job: Job, measured: Measured, show: (point: Vec) => void) => HTMLElement} */
export function worstPlacesCard(job, { readings, scale, unit }, show) {
  const middle = isFinite(scale.high) ? (scale.low + scale.high) / 2 : 0;
  const reach = ONE_PLACE * diagonal(readings.map((reading) => reading.point));
  const ranked = readings
    .filter(counts)
    .sort((a, b) => Math.abs(b.deviation - middle) - Math.abs(a.deviation - middle));
  /** @type {Reading[]} */
  const places = [];
  for (const reading of ranked) {
    if (places.every(({ point }) => distance(point, reading.point) > reach)) places.push(reading);
    if (places.length === WORST_PLACES) break;
  }
  const rows = places.map(({ point, deviation, index }) => [
    button(`${index}`, () => show(point), "link"),
    h(
      deviation < scale.low || deviation > scale.high ? "strong" : "span",
      {},
      signed(deviation, 3),
    ),
    coordinates(point.slice(0, job.input.dimension), 4),
  ]);
  return tableCard("Worst places", ["Point", `Deviation (${unit})`, "At"], rows);
}
