// The deviation scale: blue through grey to orange, which colour-blind viewers can tell apart.
import { themeColor } from "../ui/theme.js";

const STOPS = ["scale-low-2", "scale-low-1", "scale-zero", "scale-high-1", "scale-high-2"];
const SHADES = 8;

/** @type {(color: string) => number[]} */
const channels = (color) => [1, 3, 5].map((i) => parseInt(color.slice(i, i + 2), 16));

/** @param {Ink} ink */
export function colorOf(ink) {
  if (typeof ink === "string") return themeColor(ink);
  const place = (ink + 1) * 2;
  const stop = Math.min(Math.floor(place), STOPS.length - 2);
  const [from, to] = [stop, stop + 1].map((i) => channels(themeColor(STOPS[i])));
  return `rgb(${from.map((value, k) => Math.round(value + (to[k] - value) * (place - stop)))})`;
}

/**
 * Sorts items by the shade of their deviation, the faintest first so that the worst lie on top.
 * Those out of tolerance get an ink of their own.
 * @template {{deviation: number}} T
 * @param {T[]} items
 * @param {DeviationScale} scale
 * @returns {[Ink, T[]][]}
 */
export function byShade(items, { limit, low, high }) {
  /** @type {Map<number, T[]>} */
  const groups = new Map();
  for (const item of items) {
    const within = item.deviation >= low && item.deviation <= high;
    const place = Math.min(Math.max(item.deviation / limit, -1), 1);
    const shade = within ? Math.round(SHADES * place) / SHADES : Infinity;
    if (!groups.get(shade)?.push(item)) groups.set(shade, [item]);
  }
  return [...groups]
    .sort(([a], [b]) => Math.abs(a) - Math.abs(b))
    .map(([shade, group]) => [shade === Infinity ? "beyond" : shade, group]);
}
