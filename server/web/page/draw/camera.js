// An orthographic camera. It fires "change", so stages that share one move together.
import { along, cross, dot, minus, range, thin, times, width } from "../geometry/vector.js";

/**
 * A graph scales each axis by itself. A relief is space, with heights that may have their own scale.
 * @typedef {"graph" | "plane" | "space" | "relief"} Projection
 */

const FILL = 0.84;
/** A relief is drawn true if its height is within these shares of its width, and else at the last. */
const RELIEF = { flattest: 0.01, steepest: 1, drawn: 0.25 };

export class Camera extends EventTarget {
  /** @type {Projection} */
  projection = "plane";
  /** @type {Vec[]} */
  subject = [];
  /** What the stage multiplies z by. The subject and the centre have that applied. */
  heightScale = 1;
  center = [0, 0, 0];
  /** The subject's width and height in the home view. */
  extent = [1, 1];
  zoom = 1;
  yaw = 0;
  pitch = Math.PI / 2;

  /** Unit vectors to the right, up, and towards the viewer. */
  get axes() {
    if (this.projection !== "space")
      return [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ];
    const right = [Math.cos(this.yaw), Math.sin(this.yaw), 0];
    const toward = along(
      times([right[1], -right[0], 0], Math.cos(this.pitch)),
      [0, 0, 1],
      Math.sin(this.pitch),
    );
    return [right, cross(toward, right), toward];
  }

  /** @type {(point: Vec) => Vec} */
  place = ([x, y, z]) => [x, y, z * this.heightScale];

  /** Pixels a unit, across and up. @param {Size} size */
  scale(size) {
    const fits = [size.width / this.extent[0], size.height / this.extent[1]];
    const common = Math.min(...fits);
    return fits.map((fit) => FILL * this.zoom * (this.projection === "graph" ? fit : common));
  }

  /** @param {Size} size @returns {(point: Vec) => number[]} */
  projector(size) {
    const [right, up] = this.axes;
    const [scaleX, scaleY] = this.scale(size);
    return (point) => {
      const offset = minus(point, this.center);
      return [
        size.width / 2 + scaleX * dot(offset, right),
        size.height / 2 - scaleY * dot(offset, up),
      ];
    };
  }

  /** @param {Vec[]} points @param {Projection} projection */
  lookAt(points, projection) {
    const [x, y, z] = [0, 1, 2].map((k) => width(range(points.map((point) => point[k]))));
    const steepness = z / Math.max(x, y);
    const rescales =
      projection === "relief" &&
      z > 0 &&
      (steepness < RELIEF.flattest || steepness > RELIEF.steepest);
    this.heightScale = rescales ? Number((RELIEF.drawn / steepness).toPrecision(1)) : 1;
    this.subject = points.map(this.place);
    this.projection =
      projection === "graph" ? "graph" : projection === "plane" || z === 0 ? "plane" : "space";
    this.home();
  }

  home() {
    if (this.projection === "space") this.#turnToWidestSide();
    this.#frame();
  }

  /** @param {number} yaw @param {number} pitch */
  lookFrom(yaw, pitch) {
    Object.assign(this, { yaw, pitch });
    this.#frame();
  }

  /** Brings a point to the middle, and zooms in at least so far. @param {Vec} point @param {number} zoom */
  closeIn(point, zoom) {
    Object.assign(this, { center: point, zoom: Math.max(this.zoom, zoom) });
    this.#changed();
  }

  #frame() {
    const { axes } = this;
    const ranges = axes.map((axis) => range(this.subject.map((point) => dot(point, axis))));
    this.center = axes.reduce(
      (sum, axis, k) => along(sum, axis, (ranges[k][0] + ranges[k][1]) / 2),
      [0, 0, 0],
    );
    const widths = ranges.map(width);
    this.extent = widths.slice(0, 2).map((w) => w || Math.max(...widths) / 100 || 1);
    this.zoom = 1;
    this.#changed();
  }

  /** Of eight oblique views, takes the one whose outline (an octagon's widths) is roundest. */
  #turnToWidestSide() {
    const points = thin(this.subject, 500);
    this.pitch = 0.6;
    const views = [1, -1, 3, -3, 5, -5, 7, -7].map((eighth) => {
      this.yaw = (eighth * Math.PI) / 8;
      const [right, up] = this.axes;
      const sides = [right, up, along(right, up, 1), along(right, up, -1)];
      const widths = sides.map((side) => width(range(points.map((point) => dot(point, side)))));
      return { yaw: this.yaw, area: widths.reduce((a, b) => a * b) };
    });
    this.yaw = views.reduce((best, view) => (view.area > 1.3 * best.area ? view : best)).yaw;
  }

  /** Moves the picture by so many pixels. @param {number} x @param {number} y @param {Size} size */
  pan(x, y, size) {
    const [right, up] = this.axes;
    const [scaleX, scaleY] = this.scale(size);
    this.center = along(along(this.center, right, -x / scaleX), up, y / scaleY);
    this.#changed();
  }

  /** Keeps the pixel `at` still. @param {number} factor @param {number[]} at @param {Size} size */
  zoomBy(factor, at, size) {
    const [x, y] = [at[0] - size.width / 2, at[1] - size.height / 2];
    this.pan(-x, -y, size);
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.05), 1e5);
    this.pan(x, y, size);
  }

  /** @param {number} x pixels dragged @param {number} y */
  orbit(x, y) {
    this.yaw -= x / 150;
    this.pitch = Math.min(Math.max(this.pitch + y / 150, -Math.PI / 2), Math.PI / 2);
    this.#changed();
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}
