// What the viewer's colours mean.
import { h } from "../ui/dom.js";
import { bound } from "../ui/format.js";

/** By a surface's type. Every other surface is free-form. @type {Record<string, string>} */
const FACE_NAMES = {
  plane: "Plane",
  cylinder: "Cylinder",
  cone: "Cone",
  sphere: "Sphere",
  torus: "Torus",
};

/** @param {string} type */
export const faceName = (type) => FACE_NAMES[type] ?? "Free-form";

/** @param {string} type */
export const faceInk = (type) => `face-${type in FACE_NAMES ? type : "free"}`;

/** @type {(ink: string, text: string) => HTMLElement} */
function key(ink, text) {
  const swatch = h("span.swatch");
  swatch.style.background = `var(--${ink})`;
  return h("span.key", {}, swatch, text);
}

/** @param {SolidModel} solid */
export function faceLegend({ faces }) {
  const names = new Map(
    faces.map(({ surface }) => [faceInk(surface.type), faceName(surface.type)]),
  );
  return [...names].map(([ink, name]) => key(ink, name));
}

/** @type {(measured: import("./viewer.js").Measured, scale: DeviationScale) => (HTMLElement | false)[]} */
export function deviationLegend({ readings, signed, unit, scale: asked }, { limit, low, high }) {
  const beyond = readings.some((r) => !r.outlier && !(r.deviation >= low && r.deviation <= high));
  return [
    h(
      "span.key",
      {},
      signed ? `−${bound(limit)}` : "0",
      h(signed ? "span.ramp" : "span.ramp.unsigned"),
      `${signed ? "+" : ""}${bound(limit)} ${unit}`,
    ),
    beyond && key("beyond", high === asked.high ? "Out of tolerance" : "Off the scale"),
  ];
}
