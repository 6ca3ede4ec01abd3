// Two jobs side by side, under one camera and one colour scale.
import { compareJobs, getJob } from "../api/client.js";
import { Camera } from "../draw/camera.js";
import { projectionFor, Viewer } from "../draw/viewer.js";
import { distance, diagonal, range } from "../geometry/vector.js";
import { goalName } from "../request/fields.js";
import { deviationCard } from "../result/charts.js";
import { figureRows, outcome } from "../result/describe.js";
import { measuredContent } from "../result/measured.js";
import { card, facts, fill, h, table } from "../ui/dom.js";
import { figure, jobTitle } from "../ui/format.js";
import { attempt, errorSlot, warningList } from "../ui/notices.js";

/** @type {(id: string, signal: AbortSignal) => Promise<Side>} */
async function loadSide(id, signal) {
  const job = await getJob(id, signal);
  if (!job.result) throw new Error(`"${jobTitle(job)}" has no result: it is ${job.state}.`);
  const content = await measuredContent(job, job.result, signal);
  const projection = projectionFor(job.options.kind, job.input.dimension);
  return { job, result: job.result, content, projection };
}

/**
 * @typedef {object} Side
 * @property {Job} job
 * @property {Result} result
 * @property {Awaited<ReturnType<typeof measuredContent>>} content
 * @property {import("../draw/camera.js").Projection} projection
 */

/** Thinned scans keep different points, so this goes by count and bounds. @param {Side[]} sides */
function shareOneScan([a, b]) {
  const [lowA, lowB] = [a, b].map(({ content }) =>
    [0, 1, 2].map((k) => range(content.points.map((point) => point[k]))[0]),
  );
  const near = distance(lowA, lowB) <= 0.01 * diagonal(a.content.points);
  return near && a.job.input.points === b.job.input.points;
}

/** @type {(side: Side, camera: Camera, signal: AbortSignal) => HTMLElement} */
function column({ job, result, content, projection }, camera, signal) {
  const viewer = new Viewer(signal, camera);
  camera.lookAt(content.points, projection);
  viewer.show(content);
  return h(
    "div.column",
    {},
    h(
      "section.card",
      {},
      h(
        "div",
        {},
        h("h1", {}, h("a", { href: `#/jobs/${job.id}` }, jobTitle(job))),
        h("p.hint", {}, goalName(job.options)),
      ),
      outcome(job, result),
      warningList(job.warnings),
    ),
    viewer.element,
    deviationCard(job, content.measured, signal),
    card("Figures", facts(figureRows(job, result))),
  );
}

/** @type {(ids: string[], signal: AbortSignal) => HTMLElement} */
function rankTestCard([a, b], signal) {
  const [body, problem] = [h("div"), errorSlot()];
  attempt(problem, async () => {
    const tests = await compareJobs(a, b, signal);
    const named = { "Signed rank": tests.signed_rank, "Rank sum": tests.rank_sum };
    const rows = Object.entries(named).flatMap(([name, test]) =>
      test
        ? [[name, figure(test.statistic), figure(test.p_value, 3), test.significant ? "Yes" : "No"]]
        : [],
    );
    fill(body, table(["Wilcoxon test", "Statistic", "p", "Differ at the 5% level"], rows));
  });
  return card("The runs compared", body, problem);
}

/** @type {(root: Element, ids: string[], signal: AbortSignal) => Promise<void>} */
export async function showComparison(root, ids, signal) {
  const sides = await Promise.all(ids.map((id) => loadSide(id, signal)));
  const oneScan = shareOneScan(sides);
  const scales = sides.map(({ content }) => content.measured.scale);
  if (oneScan) {
    const limit = Math.max(...scales.map((scale) => scale.limit));
    for (const scale of scales) scale.limit = limit;
  }
  const shared = oneScan && sides[0].projection === sides[1].projection ? new Camera() : null;
  const runs = sides.map(({ job, result }) =>
    job.options.method === "fixed" ? 1 : (result.search?.runs?.length ?? 0),
  );
  fill(
    root,
    h(
      "div.comparison",
      {},
      !oneScan && warningList([{ code: "", message: "These two jobs fitted different scans." }]),
      h(
        "div.columns",
        {},
        sides.map((side) => column(side, shared ?? new Camera(), signal)),
      ),
      oneScan && Math.min(...runs) > 0 && Math.max(...runs) > 1 && rankTestCard(ids, signal),
    ),
  );
}
