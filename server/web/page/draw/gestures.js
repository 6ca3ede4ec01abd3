// Mouse, touch and keyboard control of a camera.

/** @import {Camera} from "./camera.js" */

const KEY_PIXELS = 24;

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @type {Record<string, number>} */
const ZOOM_KEYS = { "+": 1.25, "=": 1.25, "-": 0.8 };

/** @type {(element: HTMLElement, camera: Camera, size: Size) => void} `size` is kept current */
export function attachGestures(element, camera, size) {
  /** @type {Map<number, number[]>} */
  const pointers = new Map();

  /** @type {(x: number, y: number, shifted: boolean) => void} */
  const drag = (x, y, shifted) =>
    camera.projection === "space" && !shifted ? camera.orbit(x, y) : camera.pan(x, y, size);

  element.addEventListener("pointerdown", (event) => {
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  });
  element.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  element.addEventListener("pointermove", (event) => {
    const from = pointers.get(event.pointerId);
    if (!from) return;
    const to = [event.offsetX, event.offsetY];
    const other = [...pointers.values()].find((place) => place !== from);
    pointers.set(event.pointerId, to);
    if (other) {
      const [before, after] = [from, to].map(([x, y]) => Math.hypot(x - other[0], y - other[1]));
      camera.pan((to[0] - from[0]) / 2, (to[1] - from[1]) / 2, size);
      camera.zoomBy(after / before || 1, [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2], size);
    } else {
      drag(to[0] - from[0], to[1] - from[1], event.shiftKey || event.buttons > 1);
    }
  });
  element.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      camera.zoomBy(Math.exp(-pixels / 500), [event.offsetX, event.offsetY], size);
    },
    { passive: false },
  );
  element.addEventListener("dblclick", () => camera.home());
  element.addEventListener("contextmenu", (event) => event.preventDefault());
  element.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [arrow, zoom] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
    if (arrow) drag(arrow[0] * KEY_PIXELS, arrow[1] * KEY_PIXELS, event.shiftKey);
    else if (zoom) camera.zoomBy(zoom, [size.width / 2, size.height / 2], size);
    else if (event.key === "0" || event.key === "Home") camera.home();
    else return;
    event.preventDefault();
  });
}
