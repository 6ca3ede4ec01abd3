// Roundness as a polar plot: the deviations from a circle, magnified.
import { liveCanvas } from "../draw/canvas.js";
import { paintLayers } from "../draw/flat.js";
import { counts } from "../geometry/readings.js";
import { dot, frameAround, lift, minus, range, spread } from "../geometry/vector.js";
import { card, h } from "../ui/dom.js";
import { signed } from "../ui/format.js";

/** @import {Measured} from "../draw/viewer.js" */

/** The lowest point is drawn at this share of the highest one's radius. */
const INNER = 0.5;
/** Points farther apart than this many radians are not joined. */
const WIDEST_GAP = 0.6;

/** @type {(circle: CircleModel, measured: Measured, signal: AbortSignal) => HTMLElement} */
export function polarCard(circle, { readings, unit }, signal) {
  const frame = frameAround(circle.normal ?? [0, 0, 1]);
  const trace = readings
    .filter(counts)
    .map(({ point }) => frame.map((axis) => dot(minus(point, lift(circle.center)), axis)))
    .map(([x, y]) => [Math.atan2(y, x), Math.hypot(x, y)])
    .sort((a, b) => a[0] - b[0]);
  const [low, high] = range(trace.map(([, radius]) => radius));
  /** @type {(polar: number[]) => Vec} */
  const place = ([angle, radius]) => {
    const drawn = INNER + ((1 - INNER) * (radius - low)) / (high - low || 1);
    return [drawn * Math.cos(angle), drawn * Math.sin(angle)];
  };
  const rings = [low, high].map((radius) =>
    spread([0, 2 * Math.PI], 90).map((angle) => place([angle, radius])),
  );
  const steps = trace.flatMap((from, i) => {
    const to = trace[(i + 1) % trace.length];
    const gap = (to[0] - from[0] + 2 * Math.PI) % (2 * Math.PI);
    return gap < WIDEST_GAP ? [[place(from), place(to)]] : [];
  });
  /** @type {Layer[]} */
  const layers = [
    { kind: "lines", ink: "ruling", lines: rings, width: 1 },
    { kind: "lines", ink: "scale-low-2", lines: steps, width: 1.25 },
    {
      kind: "dots",
      ink: "scale-low-2",
      points: trace.length > 200 ? [] : trace.map(place),
      size: 4,
      mark: "disc",
    },
  ];
  const canvas = h("canvas.plot.polar", {
    role: "img",
    "aria-label": "Polar plot of the roundness",
  });
  liveCanvas(
    canvas,
    (context, { width, height }) => {
      const radius = Math.min(width, height) / 2 - 4;
      paintLayers(context, layers, ([x, y]) => [width / 2 + radius * x, height / 2 - radius * y]);
    },
    signal,
  );
  const [inner, outer] = [low, high].map((radius) => signed(radius - circle.radius, 3));
  return card(
    "Roundness, unfiltered",
    canvas,
    h("p.hint", {}, `The rings are at ${inner} and ${outer} ${unit}.`),
  );
}
