// AMOSA's Pareto front. A click, or the slider, picks the path to show.
import { Plot } from "../draw/plot.js";
import { nearestPixel } from "../draw/stage.js";
import { button, card, fill, h } from "../ui/dom.js";
import { count, figure } from "../ui/format.js";

/**
 * @param {FrontPath[]} front
 * @param {(path: FrontPath | null) => void} picked null goes back to the job's own result
 * @param {AbortSignal} signal
 */
export function frontCard(front, picked, signal) {
  const paths = front.toSorted((a, b) => a.length - b.length);
  const points = paths.map((path) => [path.length, path.discrepancy]);
  const plot = new Plot("Pareto front: discrepancy against length", signal);
  const caption = h("p.hint", { role: "status" });
  const back = button("Back to the result", () => {
    slider.focus();
    pick(null);
  });
  const slider = h("input", {
    type: "range",
    min: 0,
    max: paths.length - 1,
    value: 0,
    "aria-label": "Path on the front",
    oninput: () => pick(slider.valueAsNumber),
  });

  /** @param {number | null} i */
  function mark(i) {
    plot.show({
      xTitle: "Length",
      layers: [
        { kind: "dots", ink: "points", points, size: 5, mark: "disc" },
        {
          kind: "dots",
          ink: "accent",
          points: i === null ? [] : [points[i]],
          size: 11,
          mark: "disc",
        },
      ],
    });
    back.hidden = i === null;
    fill(
      caption,
      i === null
        ? `Click one of the ${count(paths.length)} paths to see it.`
        : `Showing path ${i + 1}: length ${figure(points[i][0], 6)}, discrepancy ` +
            `${figure(points[i][1])}. The verdict and downloads are still the result's.`,
    );
  }

  /** @param {number | null} i */
  function pick(i) {
    if (i !== null) slider.valueAsNumber = i;
    mark(i);
    picked(i === null ? null : paths[i]);
  }

  plot.element.classList.add("clickable");
  plot.element.addEventListener("click", ({ offsetX, offsetY }) =>
    pick(nearestPixel(points.map(plot.project), [offsetX, offsetY])),
  );
  mark(null);
  return card("Pareto front: discrepancy", plot.element, h("div.row", {}, slider, back), caption);
}
