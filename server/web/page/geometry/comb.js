// The curvature comb: teeth that point away from the centre of curvature, as long as it is sharp.
import { across, along, distance, minus, norm, quantile, times, unit } from "./vector.js";

const TEETH = 320;

/**
 * The curvature vector at b: the change of the unit tangent over the arc from a to c.
 * @type {(a: Vec, b: Vec, c: Vec) => Vec}
 */
function curvatureAt(a, b, c) {
  const turn = minus(unit(minus(c, b)), unit(minus(b, a)));
  return times(across(turn, unit(minus(c, a))), 2 / (distance(a, b) + distance(b, c) || 1));
}

/** @type {(line: Vec[]) => number} */
const lengthOf = (line) => line.slice(1).reduce((sum, p, i) => sum + distance(p, line[i]), 0);

/**
 * The teeth, and a line through the tips of each piece.
 * @param {Vec[][]} pieces smooth, finely sampled polylines
 * @param {number} height of a tooth near the longest
 * @param {boolean} upright draw a graph's teeth vertically, since its axes differ in scale
 * @returns {Vec[][]}
 */
export function combOf(pieces, height, upright) {
  const spacing = pieces.reduce((sum, piece) => sum + lengthOf(piece), 0) / TEETH;
  const rows = pieces.map((piece) => {
    const teeth = [];
    let travelled = Infinity;
    for (let i = 1; i + 1 < piece.length; i++) {
      travelled += distance(piece[i], piece[i - 1]);
      if (travelled < spacing && i + 2 < piece.length) continue;
      travelled = 0;
      const bend = curvatureAt(piece[i - 1], piece[i], piece[i + 1]);
      teeth.push({
        root: piece[i],
        bend: upright ? [0, Math.sign(bend[1]) * norm(bend), 0] : bend,
      });
    }
    return teeth;
  });
  // A few tight fillets would flatten the rest, so the scale ignores them and cuts them short.
  // The floor keeps rounding noise on a straight curve from growing teeth.
  const sizes = rows.flat().map((tooth) => norm(tooth.bend));
  const typical = Math.max(quantile(sizes, 0.9), 1e-9 / (spacing * TEETH));
  return rows.flatMap((teeth) => {
    const tips = teeth.map(({ root, bend }) =>
      along(root, unit(bend), -height * Math.min(norm(bend) / typical, 2.5)),
    );
    return [...teeth.map(({ root }, i) => [root, tips[i]]), tips];
  });
}
