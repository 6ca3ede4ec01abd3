// Draws layers in space with three.js. Loaded on the first 3D scan.
import { along, diagonal, minus } from "../geometry/vector.js";
import * as THREE from "../vendor/three.js";
import { traceMark } from "./flat.js";
import { colorOf } from "./scale.js";

/** @import {Camera} from "./camera.js" */
/** @typedef {THREE.Points | THREE.LineSegments | THREE.Mesh} Drawable */

/** WebGL lines are one pixel wide; a wide one is drawn at these offsets, in pixels. */
const WIDE_LINE = [
  [-0.5, -0.5],
  [0.5, -0.5],
  [-0.5, 0.5],
  [0.5, 0.5],
];

/** Sheets are set back by this share of the subject, so that points just under them show. */
const SHEET_SETBACK = 0.02;

/** @type {(points: Vec[], origin: Vec) => THREE.BufferGeometry} */
function geometryOf(points, origin) {
  // Single precision suffices only near the origin, and machine coordinates are far from it.
  const positions = new Float32Array(3 * points.length);
  points.forEach((point, i) => positions.set(minus(point, origin), 3 * i));
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute("position", new THREE.BufferAttribute(positions, 3));
  return geometry;
}

/** @type {(rows: Vec[][], origin: Vec) => THREE.BufferGeometry} */
function sheetGeometry(rows, origin) {
  const columns = rows[0].length;
  const corners = [];
  for (let i = 0; i < (rows.length - 1) * columns; i++) {
    if ((i + 1) % columns) corners.push(i, i + columns, i + 1, i + 1, i + columns, i + columns + 1);
  }
  return shadedGeometry(rows.flat(), corners, origin);
}

/** @type {(vertices: Vec[], corners: number[], origin: Vec) => THREE.BufferGeometry} */
function shadedGeometry(vertices, corners, origin) {
  const geometry = geometryOf(vertices, origin);
  geometry.setIndex(corners);
  geometry.computeVertexNormals();
  return geometry;
}

/** @param {string} mark */
function markTexture(mark) {
  const canvas = Object.assign(document.createElement("canvas"), { width: 32, height: 32 });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  Object.assign(context, { fillStyle: "#fff", strokeStyle: "#fff", lineWidth: 7 });
  traceMark(context, mark, [16, 16], 16);
  if (mark === "cross") context.stroke();
  else context.fill();
  const texture = new THREE.CanvasTexture(canvas);
  texture.minFilter = texture.magFilter = THREE.NearestFilter;
  return texture;
}

export class SpaceRenderer {
  #renderer;
  #scene = new THREE.Scene();
  #view = new THREE.OrthographicCamera(-1, 1, 1, -1);
  #marks = { disc: markTexture("disc"), square: null, cross: markTexture("cross") };
  /** @type {{object: Drawable, ink: Ink, nudge: number[], setback: number}[]} */
  #items = [];
  /** @type {Layer[] | null} */
  #layers = null;
  #origin = [0, 0, 0];
  #diameter = 1;
  #bufferSize = "";

  /** @param {HTMLCanvasElement} canvas @param {WebGLRenderingContext} context */
  constructor(canvas, context) {
    this.#renderer = new THREE.WebGLRenderer({ canvas, context, alpha: true });
    const lamp = new THREE.DirectionalLight(0xffffff, 0.36);
    lamp.position.set(-0.4, 0.7, 1);
    this.#view.add(lamp, lamp.target);
    this.#scene.add(this.#view, new THREE.AmbientLight(0xffffff, 0.68));
  }

  /** @param {Layer[]} layers @param {Camera} camera @param {Size} size */
  render(layers, camera, size) {
    if (layers !== this.#layers) this.#rebuild(layers, camera);
    const [right, up, toward] = camera.axes;
    const [scale] = camera.scale(size);
    for (const { object, ink, nudge, setback } of this.#items) {
      const shift = along(along([0, 0, 0], right, nudge[0] / scale), up, nudge[1] / scale);
      object.position.fromArray(along(shift, toward, -setback * this.#diameter));
      /** @type {THREE.PointsMaterial} */ (object.material).color.set(colorOf(ink));
    }
    const [x, y, depth] = [size.width / scale / 2, size.height / scale / 2, 20 * this.#diameter];
    Object.assign(this.#view, { left: -x, right: x, top: y, bottom: -y, near: -depth, far: depth });
    this.#view.updateProjectionMatrix();
    this.#view.position.fromArray(minus(camera.center, this.#origin));
    const [a, b, c] = [right, up, toward].map((axis) => new THREE.Vector3().fromArray(axis));
    this.#view.quaternion.setFromRotationMatrix(new THREE.Matrix4().makeBasis(a, b, c));
    this.#resize(size);
    this.#renderer.render(this.#scene, this.#view);
  }

  /** Browsers allow few contexts, so a closed view gives its own back at once. */
  close() {
    this.#clear();
    this.#renderer.dispose();
    this.#renderer.forceContextLoss();
  }

  /** Setting the size, even to itself, reallocates the buffers. @param {Size} size */
  #resize({ width, height }) {
    const wanted = `${width} ${height} ${devicePixelRatio}`;
    if (wanted !== this.#bufferSize)
      this.#renderer.setDrawingBufferSize(width, height, devicePixelRatio);
    this.#bufferSize = wanted;
  }

  #clear() {
    for (const { object } of this.#items.splice(0)) {
      this.#scene.remove(object);
      object.geometry.dispose();
      /** @type {THREE.Material} */ (object.material).dispose();
    }
  }

  /** @param {Layer[]} layers @param {Camera} camera */
  #rebuild(layers, camera) {
    this.#clear();
    this.#layers = layers;
    this.#origin = camera.subject[0];
    this.#diameter = diagonal(camera.subject) || 1;
    for (const layer of layers) {
      if (layer.kind === "labels") continue;
      const wide = layer.kind === "lines" && layer.width > 1.5;
      const onSheet = layer.kind === "lines" && layer.ink === "ruling";
      const setback =
        "setback" in layer
          ? layer.setback
          : SHEET_SETBACK * (layer.kind === "sheet" ? 1 : onSheet ? 0.8 : 0);
      const original = this.#drawable(layer);
      for (const nudge of wide ? WIDE_LINE : [[0, 0]]) {
        const object = original.clone();
        object.frustumCulled = false;
        this.#items.push({ object, ink: layer.ink, nudge, setback });
        this.#scene.add(object);
      }
    }
  }

  /** @param {Exclude<Layer, {kind: "labels"}>} layer @returns {Drawable} */
  #drawable(layer) {
    if (layer.kind === "sheet") {
      const material = new THREE.MeshPhongMaterial({ side: THREE.DoubleSide, specular: 0x080808 });
      return new THREE.Mesh(sheetGeometry(layer.rows, this.#origin), material);
    }
    if (layer.kind === "triangles") {
      const material = new THREE.MeshPhongMaterial({
        side: THREE.DoubleSide,
        specular: 0x080808,
        flatShading: layer.faceted,
        polygonOffset: true,
        polygonOffsetFactor: 1.5,
      });
      return new THREE.Mesh(shadedGeometry(layer.vertices, layer.corners, this.#origin), material);
    }
    if (layer.kind === "lines") {
      const ends = layer.lines.flatMap((line) => line.slice(1).flatMap((p, i) => [line[i], p]));
      const { opacity = 1 } = layer;
      const material = new THREE.LineBasicMaterial({ opacity, transparent: opacity < 1 });
      return new THREE.LineSegments(geometryOf(ends, this.#origin), material);
    }
    const material = new THREE.PointsMaterial({
      size: layer.size,
      sizeAttenuation: false,
      map: this.#marks[layer.mark],
      alphaTest: 0.5,
    });
    return new THREE.Points(geometryOf(layer.points, this.#origin), material);
  }
}
