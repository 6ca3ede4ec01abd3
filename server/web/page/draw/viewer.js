// A stage with its switches and legend. It shows points, then a model, then its deviations.
import { combOf } from "../geometry/comb.js";
import { faceAt } from "../geometry/faces.js";
import { shapeOf } from "../geometry/shape.js";
import { diagonal, range, width } from "../geometry/vector.js";
import { fill, h } from "../ui/dom.js";
import { coordinates, count, figure, roundUp } from "../ui/format.js";
import { Camera } from "./camera.js";
import {
  colorMap,
  dimensionLayers,
  meshLayers,
  modelLayers,
  netLayers,
  outlierMarks,
  plainDots,
  whiskers,
} from "./layers.js";
import { deviationLegend, faceInk, faceLegend } from "./legend.js";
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
 * @property {Mesh} [mesh] of a model with trimmed faces, or of a nominal
 * @property {Measured} [measured]
 */

/** A mesh is set back behind its deepest point, but within these shares of its size. */
const MESH_SETBACK = [0.008, 0.03];

const SWITCHES = {
  points: "Points",
  model: "Model",
  net: "Control net",
  colors: "Colour map",
  whiskers: "Whiskers",
  comb: "Curvature comb",
  dimensions: "Dimensions",
};

/** @typedef {keyof typeof SWITCHES} Switch */

/** @type {(kind: string, dimension: number) => import("./camera.js").Projection} */
export const projectionFor = (kind, dimension) =>
  kind === "function"
    ? "graph"
    : kind === "height_map" && dimension === 3
      ? "relief"
      : dimension === 3
        ? "space"
        : "plane";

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
  #gainControl = h("label.gain", { hidden: true }, "Whiskers", this.#gain, this.#gainText);
  #span = h("input", {
    type: "range",
    min: -6,
    max: 8,
    value: 0,
    "aria-label": "Colour scale",
    oninput: () => this.#update(),
  });
  #spanControl = h("label.gain", { hidden: true }, "Scale", this.#span);
  #stage;
  /** @type {number | undefined} */
  #face;
  /** Told of each face that is picked. @type {(face: number | undefined) => void} */
  onpick = () => {};

  /** @param {AbortSignal} signal ends its life @param {Camera} [camera] */
  constructor(signal, camera = new Camera()) {
    this.camera = camera;
    this.#stage = new Stage(camera, signal);
    this.element = h(
      "section.viewer",
      { "aria-label": "Viewer" },
      h("div.toolbar", {}, this.#switches, this.#spanControl, this.#gainControl),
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

  /** @param {number | undefined} face */
  pick(face) {
    this.#face = face;
    this.#update();
    this.onpick(face);
  }

  /** @param {Switch} name */
  #applies(name) {
    const { model, measured, mesh } = this.#content;
    if (name === "dimensions") return model?.type === "sketch";
    if (name === "colors" && model?.type === "solid" && !this.#isOn("points")) return false;
    if (name === "net") return Boolean(this.#shape?.net.length);
    if (name === "comb") return Boolean(this.#shape?.curves.length) && model?.type !== "line";
    if (name === "whiskers" && mesh?.triangles.length) return false;
    return Boolean(name === "colors" || name === "whiskers" ? measured : model);
  }

  /** @param {Switch} name */
  #isOn(name) {
    const { model, mesh } = this.#content;
    const busy = Boolean(this.#shape?.sheet.length) || model?.type === "sketch";
    const off =
      name === "comb" ||
      (busy && (name === "whiskers" || name === "net")) ||
      (name === "points" && model?.type === "solid" && mesh);
    return this.#applies(name) && (this.#chosen.get(name) ?? !off);
  }

  /** Widened past the tolerance, the ramp shows how far off the bad points are. @param {Measured} measured */
  #scale({ scale }) {
    const steps = this.#span.valueAsNumber;
    if (steps === 0) return scale;
    const limit = roundUp(0.999 * scale.limit * 10 ** (steps / 3));
    return steps > 0 && isFinite(scale.high)
      ? { limit, low: -limit, high: limit }
      : { ...scale, limit };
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
    const { points, total, measured, model, mesh } = this.#content;
    const showsPoints = !model || this.#isOn("points");
    const coloured = (showsPoints && this.#isOn("colors")) || this.#isOn("whiskers");
    this.#offerSwitches();
    this.#gainControl.hidden = !this.#isOn("whiskers");
    this.#spanControl.hidden = !coloured;
    const hasFaces = mesh && measured?.readings[0]?.face !== undefined;
    this.#stage.show(this.#layers(), {
      points: showsPoints ? points : [],
      describe: (i) => this.#describe(i),
      clicked: (project, at) =>
        hasFaces && this.pick(faceAt(mesh, project, this.camera.axes[2], at)),
    });
    const sample = measured ? "the farthest kept" : "evenly picked";
    fill(
      this.#legend,
      measured && coloured && deviationLegend(measured, this.#scale(measured)),
      model?.type === "solid" && !showsPoints && faceLegend(model),
      this.camera.heightScale !== 1 &&
        h("span.hint", {}, `Heights × ${figure(this.camera.heightScale)}`),
      showsPoints &&
        measured?.readings.some((r) => r.outlier) &&
        h("span.key", {}, h("b", {}, "✕"), "Outlier"),
      showsPoints &&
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

  /** Under points it is plain, so that their colours mean one thing. @param {Mesh} mesh @param {boolean} underPoints @param {number} size */
  #meshLayers(mesh, underPoints, size) {
    const { model, measured } = this.#content;
    const [, deepest] = range(
      (measured?.readings ?? []).map((r) => (r.outlier ? 0 : Math.abs(r.deviation))),
    );
    const setback = Math.min(MESH_SETBACK[0] + Math.max(2 * deepest, 0) / size, MESH_SETBACK[1]);
    /** @param {number} face */
    const inkOf = (face) => {
      if (face === this.#face) return "accent";
      return model?.type === "solid" && !underPoints
        ? faceInk(model.faces[face].surface.type)
        : "sheet";
    };
    return meshLayers(mesh, inkOf, underPoints ? setback : 0);
  }

  /** @returns {Layer[]} */
  #layers() {
    const { points, measured, model, mesh } = this.#content;
    const shape = this.#shape;
    const graph = this.camera.projection === "graph";
    const reach = graph ? width(range(points.map((p) => p[1]))) : diagonal(points);
    const spatial = shape
      ? shape.sheet.length > 0 || Boolean(mesh?.triangles.length)
      : this.camera.projection === "space";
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
      layers.push(...whiskers(measured.readings, this.#scale(measured), magnification));
    }
    if (showsPoints && measured && this.#isOn("colors")) {
      layers.push(...colorMap(measured.readings, this.#scale(measured), spatial));
    } else if (showsPoints) {
      layers.push(plainDots(points, spatial));
    }
    if (shape && this.#isOn("model")) {
      layers.push(
        ...(mesh
          ? this.#meshLayers(mesh, showsPoints, reach)
          : modelLayers(shape, !(measured && showsPoints))),
      );
    }
    if (model?.type === "sketch" && this.#isOn("dimensions"))
      layers.push(...dimensionLayers(model));
    if (shape && this.#isOn("net")) layers.push(...netLayers(shape));
    if (measured && showsPoints) {
      layers.push(outlierMarks(measured.readings.filter((r) => r.outlier).map((r) => r.point)));
    }
    return layers;
  }
}
