// The picture that can be zoomed, panned and orbited.
import { button, fill, h } from "../ui/dom.js";
import { paintPlaneGrid, paintTriad } from "./axes.js";
import { liveCanvas } from "./canvas.js";
import { paintLayers } from "./flat.js";
import { attachGestures } from "./gestures.js";

/** @import {Camera} from "./camera.js" */
/** @import {SpaceRenderer} from "./space.js" */
/** @typedef {{points: Vec[], describe: (i: number) => string, clicked?: (project: (point: Vec) => number[], at: number[]) => void}} Probe what hovering tells, and a click does */

const HOVER_PIXELS = 10;
const CLICK_PIXELS = 4;
/** Yaw and pitch. */
const STANDARD_VIEWS = { Top: [0, Math.PI / 2], Front: [0, 0], Right: [Math.PI / 2, 0] };
const HELP =
  "Drag or use the arrow keys to move, with Shift to pan in 3D. " +
  "Scroll, pinch or press + and - to zoom. Press 0 to reset.";

/**
 * The index of the pixel nearest to `at`, or -1.
 * @type {(pixels: number[][], at: number[]) => number}
 */
export function nearestPixel(pixels, [x, y]) {
  let [nearest, least] = [-1, Infinity];
  pixels.forEach((pixel, i) => {
    const squared = (pixel[0] - x) ** 2 + (pixel[1] - y) ** 2;
    if (squared < least) [nearest, least] = [i, squared];
  });
  return nearest;
}

/** @type {(layer: Layer, move: (point: Vec) => Vec) => Layer} */
function movedLayer(layer, move) {
  switch (layer.kind) {
    case "dots":
      return { ...layer, points: layer.points.map(move) };
    case "lines":
      return { ...layer, lines: layer.lines.map((line) => line.map(move)) };
    case "sheet":
      return { ...layer, rows: layer.rows.map((row) => row.map(move)) };
    case "triangles":
      return { ...layer, vertices: layer.vertices.map(move) };
    default:
      return { ...layer, labels: layer.labels.map(({ at, text }) => ({ at: move(at), text })) };
  }
}

export class Stage {
  /** @type {Layer[]} */
  #layers = [];
  /** @type {Probe | undefined} */
  #probe;
  /** @type {SpaceRenderer | "unasked" | "loading" | "unavailable"} */
  #space = "unasked";
  #spaceCanvas = h("canvas");
  #tip = h("div.tip", { hidden: true });
  #pressedAt = [0, 0];
  #views;
  #camera;
  #signal;
  #live;

  /** @param {Camera} camera @param {AbortSignal} signal ends its life */
  constructor(camera, signal) {
    const canvas = h("canvas.picture", {
      tabindex: 0,
      role: "application",
      "aria-label": `Points and model. ${HELP}`,
      onpointermove: (event) => this.#hover(event),
      onpointerleave: () => (this.#tip.hidden = true),
      onpointerdown: (event) => (this.#pressedAt = [event.offsetX, event.offsetY]),
      onclick: (event) => this.#click([event.offsetX, event.offsetY]),
    });
    this.#camera = camera;
    this.#signal = signal;
    this.#live = liveCanvas(canvas, (context, size) => this.#paint(context, size), signal);
    const { size, redraw } = this.#live;
    attachGestures(canvas, camera, size);
    camera.addEventListener(
      "change",
      () => {
        this.#tip.hidden = true;
        redraw();
      },
      { signal },
    );

    /** @type {(text: string, name: string, factor: number) => HTMLElement} */
    const zoomButton = (text, name, factor) => {
      const onclick = () => camera.zoomBy(factor, [size.width / 2, size.height / 2], size);
      return h("button.plain", { type: "button", "aria-label": name, onclick }, text);
    };
    this.#views = Object.entries(STANDARD_VIEWS).map(([name, [yaw, pitch]]) =>
      button(name, () => camera.lookFrom(yaw, pitch)),
    );
    this.element = h("div.stage", {}, this.#spaceCanvas, canvas, this.#tip);
    this.buttons = h(
      "div.stage-buttons",
      { title: HELP },
      this.#views,
      zoomButton("+", "Zoom in", 1.5),
      zoomButton("−", "Zoom out", 1 / 1.5),
      button("Reset view", () => camera.home()),
    );
  }

  /** @param {Layer[]} layers @param {Probe} [probe] */
  show(layers, probe) {
    const { heightScale, place } = this.#camera;
    this.#layers = heightScale === 1 ? layers : layers.map((layer) => movedLayer(layer, place));
    this.#probe = probe && { ...probe, points: probe.points.map(place) };
    for (const view of this.#views) view.hidden = this.#camera.projection !== "space";
    this.#live.redraw();
  }

  /** @param {CanvasRenderingContext2D} context @param {Size} size */
  #paint(context, size) {
    const camera = this.#camera;
    if (!camera.subject.length) return;
    const inSpace = camera.projection === "space";
    this.#spaceCanvas.hidden = !inSpace;
    if (inSpace && this.#space === "unasked") this.#loadSpace();
    if (!inSpace) paintPlaneGrid(context, camera, size);
    if (!inSpace || this.#space === "unavailable") {
      paintLayers(context, this.#layers, camera.projector(size));
    } else if (typeof this.#space === "object") {
      this.#space.render(this.#layers, camera, size);
      const labels = this.#layers.filter((layer) => layer.kind === "labels");
      paintLayers(context, labels, camera.projector(size));
    }
    if (inSpace) paintTriad(context, camera, size);
    this.element.ariaBusy = `${inSpace && this.#space === "loading"}`;
  }

  async #loadSpace() {
    const context = this.#spaceCanvas.getContext("webgl");
    this.#space = context ? "loading" : "unavailable";
    if (!context) return;
    const module = await import("./space.js").catch(() => null);
    if (this.#signal.aborted) return;
    const space = module && new module.SpaceRenderer(this.#spaceCanvas, context);
    this.#signal.addEventListener("abort", () => space?.close());
    this.#space = space ?? "unavailable";
    this.#live.redraw();
  }

  /** The end of a drag is no click. @param {number[]} at */
  #click(at) {
    if (Math.hypot(at[0] - this.#pressedAt[0], at[1] - this.#pressedAt[1]) > CLICK_PIXELS) return;
    this.#probe?.clicked?.(this.#camera.projector(this.#live.size), at);
  }

  /** @param {PointerEvent} event */
  #hover({ offsetX: x, offsetY: y, buttons }) {
    this.#tip.hidden = true;
    if (!this.#probe?.points.length || buttons) return;
    const { size } = this.#live;
    const pixels = this.#probe.points.map(this.#camera.projector(size));
    const i = nearestPixel(pixels, [x, y]);
    if (i < 0 || Math.hypot(pixels[i][0] - x, pixels[i][1] - y) > HOVER_PIXELS) return;
    fill(this.#tip, this.#probe.describe(i));
    this.#tip.hidden = false;
    this.#tip.style.left = `${Math.min(x + 14, size.width - this.#tip.offsetWidth)}px`;
    this.#tip.style.top = `${Math.min(y + 14, size.height - this.#tip.offsetHeight)}px`;
  }
}
