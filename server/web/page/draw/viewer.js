// A stage with its switches and legend. It shows points, then a model, then its deviations.
import { combOf } from "../geometry/comb.js";
import { shapeOf } from "../geometry/shape.js";
import { diagonal, range, width } from "../geometry/vector.js";
import { fill, h } from "../ui/dom.js";
import { bound, coordinates, count, figure, roundUp } from "../ui/format.js";
import { Camera } from "./camera.js";
import { colorMap, modelLayers, netLayers, outlierMarks, plainDots, whiskers } from "./layers.js";
import { Stage } from "./stage.js";

/** @import {Reading} from "../geometry/readings.js" */

/**
 * @typedef {object} Measured
 * @property {Reading[]} readings
 * @property {DeviationScale} scale
 * @property {boolean} signed
 * @property {string} unit
 */

/**
 * @typedef {object} Content
 * @property {Vec[]} points
 * @property {number} total points in the scan, of which `points` may be a sample
 * @property {Model} [model]
 * @property {Measured} [measured]
 */

const SWITCHES = {
  points: "Points",
  model: "Model",
  net: "Control net",
  colors: "Colour map",
  whiskers: "Whiskers",
  comb: "Curvature comb",
};

/** @typedef {keyof typeof SWITCHES} Switch */

/** @type {(kind: string, dimension: number) => import("./camera.js").Projection} */
export const projectionFor = (kind, dimension) =>
  kind === "function" ? "graph" : dimension === 3 ? "space" : "plane";

/** @param {Measured} measured */
function legendOf({ readings, scale: { limit, tolerance }, signed, unit }) {
  const beyond = readings.some((r) => !r.outlier && !(Math.abs(r.deviation) <= tolerance));
  return [
    h(
      "span.key",
      {},
      signed ? `−${bound(limit)}` : "0",
      h(signed ? "span.ramp" : "span.ramp.unsigned"),
      `${signed ? "+" : ""}${bound(limit)} ${unit}`,
    ),
    beyond && h("span.key", {}, h("span.swatch"), "Out of tolerance"),
  ];
}

export class Viewer {
  /** @type {Content} */
  #content = { points: [], total: 0 };
  /** @type {import("../geometry/shape.js").Shape | undefined} */
  #shape;
  /** What the user has switched; the rest follows the model. @type {Map<Switch, boolean>} */
  #chosen = new Map();
  #switches = h("div.switches", { role: "group", "aria-label": "Layers" });
  #offered = "";
  #legend = h("div.legend");
  #gain = h("input", {
    type: "range",
    min: -6,
    max: 3,
    value: 0,
    "aria-label": "Whisker magnification",
    oninput: () => this.#update(),
  });
  #gainText = h("span");
  #gainControl = h("label.gain", { hidden: true }, this.#gain, this.#gainText);
  #stage;

  /** @param {AbortSignal} signal ends its life @param {Camera} [camera] */
  constructor(signal, camera = new Camera()) {
    this.camera = camera;
    this.#stage = new Stage(camera, signal);
    this.element = h(
      "section.viewer",
      { "aria-label": "Viewer" },
      h("div.toolbar", {}, this.#switches, this.#gainControl),
      this.#stage.element,
      h("div.footer", {}, this.#legend, this.#stage.buttons),
    );
  }

  /** @param {Content} content */
  show(content) {
    this.#content = content;
    this.#shape = content.model && shapeOf(content.model, content.points);
    this.#update();
  }

  /** @param {Switch} name */
  #applies(name) {
    const { model, measured } = this.#content;
    if (name === "net") return Boolean(this.#shape?.net.length);
    if (name === "comb") return Boolean(this.#shape?.curves.length) && model?.type !== "line";
    return Boolean(name === "colors" || name === "whiskers" ? measured : model);
  }

  /** @param {Switch} name */
  #isOn(name) {
    const surface = Boolean(this.#shape?.sheet.length);
    const off = name === "comb" || (surface && (name === "whiskers" || name === "net"));
    return this.#applies(name) && (this.#chosen.get(name) ?? !off);
  }

  /** Leaves the switches alone unless the set has changed, so that one keeps the focus. */
  #offerSwitches() {
    const names = /** @type {Switch[]} */ (Object.keys(SWITCHES)).filter((n) => this.#applies(n));
    if (this.#offered === names.join()) return;
    this.#offered = names.join();
    fill(
      this.#switches,
      names.map((name) => {
        /** @param {{target: HTMLInputElement}} event */
        const onchange = ({ target }) => {
          this.#chosen.set(name, target.checked);
          this.#update();
        };
        const input = h("input", { type: "checkbox", checked: this.#isOn(name), onchange });
        return h("label.chip", {}, input, SWITCHES[name]);
      }),
    );
  }

  #update() {
    const { points, total, measured } = this.#content;
    this.#offerSwitches();
    this.#gainControl.hidden = !this.#isOn("whiskers");
    this.#stage.show(this.#layers(), { points, describe: (i) => this.#describe(i) });
    const sample = measured ? "the worst of each stretch" : "evenly picked";
    fill(
      this.#legend,
      measured && (this.#isOn("colors") || this.#isOn("whiskers")) && legendOf(measured),
      measured?.readings.some((r) => r.outlier) && h("span.key", {}, h("b", {}, "✕"), "Outlier"),
      points.length < total &&
        h("span.hint", {}, `Showing ${count(points.length)} of ${count(total)} points, ${sample}`),
    );
  }

  /** @param {number} i */
  #describe(i) {
    const { points, measured } = this.#content;
    const place = coordinates(points[i].slice(0, this.camera.projection === "space" ? 3 : 2));
    if (!measured) return place;
    const { index, deviation, outlier } = measured.readings[i];
    const name = `${outlier ? "Outlier" : "Point"} ${index}`;
    return `${name}: ${place}\nDeviation ${figure(deviation, 3)} ${measured.unit}`;
  }

  /** @returns {Layer[]} */
  #layers() {
    const { points, measured } = this.#content;
    const shape = this.#shape;
    const graph = this.camera.projection === "graph";
    const reach = graph ? width(range(points.map((p) => p[1]))) : diagonal(points);
    const spatial = shape ? shape.sheet.length > 0 : this.camera.projection === "space";
    const showsPoints = !shape || this.#isOn("points");
    /** @type {Layer[]} */
    const layers = [];
    if (shape && this.#isOn("comb")) {
      const lines = combOf(shape.curves, 0.06 * reach, graph);
      layers.push({ kind: "lines", ink: "comb", lines, width: 1, opacity: 0.7 });
    }
    if (measured && this.#isOn("whiskers")) {
      const wanted = (0.02 * reach * 2.2 ** this.#gain.valueAsNumber) / measured.scale.limit;
      const magnification = roundUp(Math.max(wanted, 1));
      this.#gainText.textContent = this.#gain.ariaValueText = `× ${figure(magnification)}`;
      layers.push(...whiskers(measured.readings, measured.scale, magnification));
    }
    if (showsPoints && measured && this.#isOn("colors")) {
      layers.push(...colorMap(measured.readings, measured.scale, spatial));
    } else if (showsPoints) {
      layers.push(plainDots(points, spatial));
    }
    if (shape && this.#isOn("model"))
      layers.push(...modelLayers(shape, !(measured && showsPoints)));
    if (shape && this.#isOn("net")) layers.push(...netLayers(shape));
    if (measured && showsPoints) {
      layers.push(outlierMarks(measured.readings.filter((r) => r.outlier).map((r) => r.point)));
    }
    return layers;
  }
}
