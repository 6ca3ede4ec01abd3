// A small chart with axes.
import { range, width } from "../geometry/vector.js";
import { h } from "../ui/dom.js";
import { figure } from "../ui/format.js";
import { themeColor } from "../ui/theme.js";
import { paintGrid, roundValues } from "./axes.js";
import { liveCanvas } from "./canvas.js";
import { paintLayers } from "./flat.js";

/**
 * @typedef {object} Chart
 * @property {Layer[]} layers
 * @property {string} xTitle
 * @property {number[]} [yRange] instead of the layers' own
 * @property {number[]} [band] an interval of y to shade
 * @property {boolean} [logarithmic] y holds logarithms to base ten
 */

/** @type {(interval: number[], share: number) => number[]} */
function padded([low, high], share) {
  const margin = share * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}

/** @type {(layer: Layer) => Vec[]} */
const pointsOf = (layer) =>
  layer.kind === "dots" ? layer.points : layer.kind === "lines" ? layer.lines.flat() : [];

export class Plot {
  /** @type {Chart | null} */
  #chart = null;
  #redraw;
  /** From data to pixels, as last painted. @type {(point: Vec) => number[]} */
  project = (point) => point;

  /** @param {string} description @param {AbortSignal} signal ends its life */
  constructor(description, signal) {
    this.element = h("canvas.plot", { role: "img", "aria-label": description });
    this.#redraw = liveCanvas(this.element, (c, size) => this.#paint(c, size), signal).redraw;
  }

  /** @param {Chart} chart */
  show(chart) {
    this.#chart = chart;
    this.#redraw();
  }

  /** @param {CanvasRenderingContext2D} context @param {Size} size */
  #paint(context, size) {
    const points = this.#chart?.layers.flatMap(pointsOf);
    if (!this.#chart || !points?.length) return;
    const { layers, xTitle, yRange, band, logarithmic } = this.#chart;
    const xs = padded(range(points.map((point) => point[0])), 0.015);
    const ys = padded(yRange ?? range(points.map((point) => point[1])), 0.08);
    const box = { left: 58, right: size.width - 14, top: 4, bottom: size.height - 36 };
    const [scaleX, scaleY] = [
      (box.right - box.left) / width(xs),
      (box.bottom - box.top) / width(ys),
    ];
    this.project = ([x, y]) => [box.left + (x - xs[0]) * scaleX, box.bottom - (y - ys[0]) * scaleY];

    if (band) {
      context.fillStyle = themeColor("band");
      context.fillRect(
        box.left,
        this.project([0, band[1]])[1],
        box.right - box.left,
        width(band) * scaleY,
      );
    }
    const columns = roundValues(xs, 60 / scaleX).map((x) => ({
      at: this.project([x, 0])[0],
      text: figure(x, 10),
    }));
    const rows = roundValues(ys, Math.max(20 / scaleY, logarithmic ? 1 : 0)).map((y) => ({
      at: this.project([0, y])[1],
      text: figure(logarithmic ? 10 ** y : y, 7),
    }));
    paintGrid(context, box, columns, rows, false);
    context.textAlign = "center";
    context.fillText(xTitle, (box.left + box.right) / 2, size.height - 4);
    paintLayers(context, layers, this.project);
  }
}
