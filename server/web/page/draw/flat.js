// Paints layers on a 2D canvas: plane figures, plots, and space where WebGL is missing.
import { colorOf } from "./scale.js";

/** @typedef {CanvasRenderingContext2D} Context */
/** @typedef {(point: Vec) => number[]} Projector */

const LABEL_GAP = 7;
const LINE_HEIGHT = 13;

/**
 * Adds one mark to the current path.
 * @type {(c: Context, mark: string, at: number[], r: number) => void}
 */
export function traceMark(context, mark, [x, y], radius) {
  if (mark === "cross") {
    for (const slope of [1, -1]) {
      context.moveTo(x - radius, y - slope * radius);
      context.lineTo(x + radius, y + slope * radius);
    }
  } else if (mark === "square") {
    context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
  } else {
    context.moveTo(x + radius, y);
    context.arc(x, y, radius, 0, 2 * Math.PI);
  }
}

/**
 * One place for each pixel of the canvas that holds a point. A dense scan has dozens of points a
 * pixel, and painting costs far more than projecting.
 * @type {(points: Vec[], project: Projector, canvas: HTMLCanvasElement) => number[][]}
 */
function visiblePlaces(points, project, { clientWidth: width, clientHeight: height }) {
  const taken = new Set();
  const places = [];
  for (const point of points) {
    const place = project(point);
    if (!(place[0] >= 0 && place[0] < width && place[1] >= 0 && place[1] < height)) continue;
    const pixel = Math.floor(place[1]) * width + Math.floor(place[0]);
    if (taken.has(pixel)) continue;
    taken.add(pixel);
    places.push(place);
  }
  return places;
}

/** @type {(context: Context, layer: Layer & {kind: "dots"}, project: Projector) => void} */
function paintDots(context, { points, size, mark }, project) {
  const places = visiblePlaces(points, project, context.canvas);
  const radius = size / 2;
  if (mark === "disc" && size <= 2.5) {
    // At this size a square passes for a disc, and paints many times faster.
    for (const [x, y] of places) context.fillRect(x - radius, y - radius, size, size);
    return;
  }
  for (const place of places) traceMark(context, mark, place, radius);
  context.lineWidth = 1.75;
  if (mark === "cross") context.stroke();
  else context.fill();
}

/** @type {(context: Context, layer: Layer & {kind: "lines"}, project: Projector) => void} */
function paintLines(context, { lines, width, opacity = 1 }, project) {
  for (const line of lines) {
    line.forEach((point, i) => {
      const [x, y] = project(point);
      if (i === 0) context.moveTo(x, y);
      else context.lineTo(x, y);
    });
  }
  context.lineWidth = width;
  context.globalAlpha = opacity;
  context.stroke();
  context.globalAlpha = 1;
}

/**
 * A label that would cover an earlier one is left out until the view is zoomed.
 * @type {(context: Context, layer: Layer & {kind: "labels"}, project: Projector) => void}
 */
function paintLabels(context, { labels }, project) {
  /** @type {number[][]} */
  const boxes = [];
  Object.assign(context, { textAlign: "left", strokeStyle: colorOf("card"), lineWidth: 4 });
  for (const { at, text } of labels) {
    const [x, y] = project(at);
    const right = x + context.measureText(text).width + LABEL_GAP;
    if (boxes.some((box) => x < box[1] && right > box[0] && Math.abs(y - box[2]) < LINE_HEIGHT))
      continue;
    boxes.push([x, right, y]);
    context.strokeText(text, x + LABEL_GAP, y - LABEL_GAP);
    context.fillText(text, x + LABEL_GAP, y - LABEL_GAP);
  }
}

/** @type {(context: Context, layers: Layer[], project: Projector) => void} */
export function paintLayers(context, layers, project) {
  for (const layer of layers) {
    context.fillStyle = context.strokeStyle = colorOf(layer.ink);
    context.beginPath();
    if (layer.kind === "dots") paintDots(context, layer, project);
    if (layer.kind === "lines") paintLines(context, layer, project);
    if (layer.kind === "labels") paintLabels(context, layer, project);
  }
}
