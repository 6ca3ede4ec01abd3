// The plots of deviations, and the convergence plot.
import { outlierMarks, shadedDots } from "../draw/layers.js";
import { Plot } from "../draw/plot.js";
import { byShade } from "../draw/scale.js";
import { counts } from "../geometry/readings.js";
import { distance, range } from "../geometry/vector.js";
import { card } from "../ui/dom.js";

/** @import {Chart} from "../draw/plot.js" */
/** @import {Measured} from "../draw/viewer.js" */
/** @import {Reading} from "../geometry/readings.js" */

const BINS = 50;

/**
 * Where each reading lies along the plot.
 * @type {(job: Job, m: Measured) => [string, Map<Reading, number>]}
 */
function abscissae(job, { readings, unit }) {
  const { kind } = job.options;
  if (kind === "function") return ["x", new Map(readings.map((r) => [r, r.point[0]]))];
  if (!["curve", "path", "line", "circle"].includes(kind)) {
    return ["Point index", new Map(readings.map((r) => [r, r.index]))];
  }
  let length = 0;
  const sorted = readings.toSorted((a, b) => a.parameter - b.parameter);
  return [
    `Distance along the curve (${unit})`,
    new Map(sorted.map((r, i) => [r, (length += i && distance(r.foot, sorted[i - 1].foot))])),
  ];
}

/** @type {(job: Job, measured: Measured, signal: AbortSignal) => HTMLElement} */
export function deviationCard(job, measured, signal) {
  const { scale, signed, unit } = measured;
  const readings = measured.readings.filter((reading) => !isNaN(reading.deviation));
  const [xTitle, xs] = abscissae(job, measured);
  const top = range([
    scale.limit,
    ...readings.map((r) => (r.outlier ? 0 : Math.abs(r.deviation))),
  ])[1];
  /** Outliers would flatten the plot, so they stand at its edge. @param {Reading} reading */
  const place = (reading) => [
    xs.get(reading) ?? 0,
    Math.min(Math.max(reading.deviation, -top), top),
  ];
  const [from, to] = range([...xs.values()]);
  const band = isFinite(scale.high) ? [signed ? scale.low : 0, scale.high] : undefined;
  const edges = (band ?? []).map((y) => [
    [from, y],
    [to, y],
  ]);
  const plot = new Plot("Deviation of each point", signal);
  plot.show({
    xTitle,
    band,
    yRange: [signed ? -top : 0, top],
    layers: [
      { kind: "lines", ink: "accent", lines: edges, width: 1 },
      ...shadedDots(readings, scale, place, readings.length > 1000 ? 2.5 : 4),
      outlierMarks(readings.filter((reading) => reading.outlier).map(place)),
    ],
  });
  return card(`Deviation (${unit})${sampleNote(job, measured)}`, plot.element);
}

/** @type {(job: Job, measured: Measured) => string} */
const sampleNote = (job, { readings }) =>
  readings.length < job.input.points ? ", of the points shown" : "";

/** @type {(job: Job, measured: Measured, signal: AbortSignal) => HTMLElement} */
export function histogramCard(job, measured, signal) {
  const { scale, unit } = measured;
  const values = measured.readings.filter(counts).map((reading) => reading.deviation);
  const limits = [scale.low, scale.high].filter(isFinite);
  const [from, to] = range([...values, ...limits]);
  const step = (to - from) / BINS || scale.limit;
  const bins = Array.from({ length: BINS }, (_, i) => ({
    deviation: from + (i + 0.5) * step,
    count: 0,
  }));
  for (const value of values) bins[Math.min(Math.floor((value - from) / step), BINS - 1)].count++;
  // On a logarithmic axis one bad point among thousands still shows.
  const [floor, top] = [-0.4, Math.log10(range(bins.map((bin) => bin.count))[1]) + 0.1];
  /** @type {(x: number, height: number) => Vec[]} */
  const upright = (x, height) => [
    [x, floor],
    [x, height],
  ];
  /** @type {Layer[]} */
  const bars = byShade(
    bins.filter((bin) => bin.count),
    scale,
  ).map(([ink, group]) => ({
    kind: "lines",
    ink,
    lines: group.map((bin) => upright(bin.deviation, Math.log10(bin.count))),
    width: 4,
  }));
  const plot = new Plot("Histogram of the deviations", signal);
  plot.show({
    xTitle: `Deviation (${unit})`,
    logarithmic: true,
    layers: [
      ...bars,
      { kind: "lines", ink: "accent", lines: limits.map((x) => upright(x, top)), width: 1 },
    ],
  });
  return card(`Histogram${sampleNote(job, measured)}`, plot.element);
}

/**
 * Logarithmic once the values span more than two decades.
 * @param {{ink: string, points: number[][]}[]} series
 * @param {string} xTitle
 * @returns {Chart}
 */
export function convergenceChart(series, xTitle) {
  const [low, high] = range(series.flatMap(({ points }) => points.map((point) => point[1])));
  const logarithmic = low > 0 && high > 100 * low;
  /** @type {Layer[]} */
  const layers = series.map(({ ink, points }) => ({
    kind: "lines",
    ink,
    lines: [points.map(([x, y]) => [x, logarithmic ? Math.log10(y) : y])],
    width: 1.75,
  }));
  return { layers, xTitle, logarithmic };
}

/** A search's `history` as points. @type {(history: (number | null)[]) => number[][]} */
export const historyPoints = (history) => history.flatMap((y, i) => (y === null ? [] : [[i, y]]));

/** @type {(result: Result, signal: AbortSignal) => HTMLElement | null} */
export function historyCard({ search }, signal) {
  if (!search?.history || search.history.length < 2) return null;
  const series = [{ ink: "accent", points: historyPoints(search.history) }];
  const several = search.mean_history && (search.runs?.length ?? 0) > 1;
  if (several) series.unshift({ ink: "points", points: historyPoints(search.mean_history ?? []) });
  const plot = new Plot("Best objective by iteration", signal);
  plot.show(convergenceChart(series, "Iteration"));
  return card(
    several ? "Convergence: best run, and the mean in grey" : "Convergence",
    plot.element,
  );
}
