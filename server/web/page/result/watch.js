// Shows a job while it runs: a progress bar, the convergence plot and a way to cancel.
import { cancelJob } from "../api/client.js";
import { followJob } from "../api/events.js";
import { Plot } from "../draw/plot.js";
import { thin } from "../geometry/vector.js";
import { button, card, fill, h } from "../ui/dom.js";
import { figure, sentence } from "../ui/format.js";
import { attempt, errorSlot } from "../ui/notices.js";
import { convergenceChart } from "./charts.js";

/** Drawing a model takes longer than an event does to arrive, so most are skipped. */
const REDRAW_MILLISECONDS = 200;

/**
 * Resolves to the ended job.
 * @param {Job} job
 * @param {{status: Element, charts: Element}} places
 * @param {(model: Model) => void} improved
 * @param {AbortSignal} signal
 */
export async function watchJob(job, places, improved, signal) {
  const bar = h("progress", { max: 1, "aria-label": "Progress" });
  const title = h("strong", {}, job.state === "queued" ? "Waiting in the queue" : "Fitting");
  const detail = h("p", { "aria-hidden": "true" }, "\u00a0");
  const problem = errorSlot();
  const cancel = button("Cancel", () => attempt(problem, () => cancelJob(job.id)));
  const plot = new Plot("Best value so far, over time", signal);
  const convergence = card("Convergence", plot.element);
  fill(places.status, h("div.verdict.neutral", {}, title, bar, detail, cancel, problem));
  fill(places.charts, convergence);

  const start = performance.now();
  /** @type {number[][]} */
  const points = [];
  /** @type {Model | undefined} */
  let undrawn;
  const timer = setInterval(() => {
    plot.show(convergenceChart([{ ink: "accent", points: thin(points, 2000) }], "Seconds watched"));
    if (undrawn) improved(undrawn);
    undrawn = undefined;
  }, REDRAW_MILLISECONDS);

  /** @param {Progress} update */
  function progress({ fraction, phase, best, model }) {
    if (title.textContent !== "Fitting") fill(title, "Fitting");
    bar.value = fraction;
    const parts = [`${Math.floor(100 * fraction)}%`, phase && sentence(phase)];
    if (typeof best === "number") {
      parts.push(`best so far ${figure(best)}`);
      points.push([(performance.now() - start) / 1000, best]);
    }
    fill(detail, parts.filter(Boolean).join(" · "));
    undrawn = model ?? undrawn;
  }

  const interrupted = () => fill(title, "Reconnecting");
  return followJob(job.id, { progress, interrupted }, signal).finally(() => clearInterval(timer));
}
