// One job: watched while it runs, then its result.
import { deleteJob, getJob, getPoints } from "../api/client.js";
import { projectionFor, Viewer } from "../draw/viewer.js";
import { lift } from "../geometry/vector.js";
import { curlBox } from "../request/curl.js";
import { goalName } from "../request/fields.js";
import { optionsOf, requestOf, sentRequests } from "../request/history.js";
import { deviationCard, historyCard } from "../result/charts.js";
import { banner, figureRows, largestOf, modelName, verdict } from "../result/describe.js";
import { downloadButtons } from "../result/downloads.js";
import { frontCard } from "../result/front.js";
import { measuredContent } from "../result/measured.js";
import { watchJob } from "../result/watch.js";
import { button, card, facts, fill, h, table } from "../ui/dom.js";
import { counted, jobTitle, moment, unitOf } from "../ui/format.js";
import { inline } from "../ui/markdown.js";
import { attempt, errorSlot, warningList } from "../ui/notices.js";

/** @import {Take} from "../request/source.js" */

/** @type {(job: Job, take: Take) => HTMLElement} */
function actions(job, take) {
  const problem = errorSlot();
  const adjust = async () => {
    const { file, options } = await requestOf(job);
    take(file, options);
  };
  const remove = async () => {
    if (!confirm(`Delete "${jobTitle(job)}" with its points and result?`)) return;
    await deleteJob(job.id);
    sentRequests.delete(job.id);
    location.hash = "#/jobs";
  };
  // The stored points come without their weights, and without their curves' labels and closure.
  const adjustable =
    sentRequests.has(job.id) || !(job.options.kind === "part" || job.input.weighted);
  return h(
    "div.stack",
    {},
    h(
      "div.row",
      {},
      adjustable && button("Adjust and refit", () => attempt(problem, adjust)),
      job.result && h("a.plain", { href: `#/jobs?select=${job.id}` }, "Compare"),
      button("Delete", () => attempt(problem, remove)),
    ),
    problem,
  );
}

/** @param {Job} job */
function requestCard(job) {
  const sent = sentRequests.get(job.id);
  return card(
    "The same request with curl",
    curlBox(sent?.file.name ?? "SCAN_FILE", sent?.options ?? optionsOf(job)),
  );
}

/** @type {(job: Job, model: Model) => HTMLElement | false} */
const partCard = (job, model) =>
  model.type === "part" &&
  card(
    "Curves",
    table(
      ["Curve", "Model", `Largest deviation (${unitOf(job)})`],
      model.curves.map((curve, i) => [
        curve.label ?? `${i + 1}`,
        modelName(curve.model),
        curve.model && curve.metrics ? largestOf(curve.metrics) : "–",
      ]),
    ),
  );

/** @type {(root: Element, id: string, take: Take, signal: AbortSignal) => Promise<void>} */
export async function showJob(root, id, take, signal) {
  let job = await getJob(id, signal);
  const viewer = new Viewer(signal);
  const [status, details] = [h("div.stack", { role: "status" }), h("div.cards")];
  const [charts, buttons] = [h("div.charts"), h("div", {}, actions(job, take))];
  const projection = projectionFor(job.options.kind, job.input.dimension);
  const about = [goalName(job.options), counted(job.input.points, "point")];
  document.title = `${jobTitle(job)} · batten`;
  fill(details, requestCard(job));
  fill(
    root,
    h(
      "div.workspace.job",
      {},
      h(
        "div.side",
        {},
        h(
          "section.card.summary",
          {},
          h(
            "div",
            {},
            h("h1", {}, jobTitle(job)),
            h("p.hint", {}, about.join(" · ")),
            h("p.hint", {}, moment(job.created_at)),
          ),
          status,
          buttons,
        ),
        details,
      ),
      h("div.main", {}, viewer.element, charts),
    ),
  );

  /** @type {Vec[]} */
  let points = [];
  const total = job.input.points;
  const showPoints = async () => {
    const answer = await getPoints(id, signal);
    if (job.result) return;
    points = answer.points.map(lift);
    viewer.camera.lookAt(points, projection);
    viewer.show({ points, total });
  };
  /** @param {Model} model */
  const improved = (model) => points.length && viewer.show({ points, total, model });
  const running = job.state === "queued" || job.state === "running";
  await Promise.all([
    !job.result && showPoints(),
    running && watchJob(job, { status, charts }, improved, signal).then((ended) => (job = ended)),
  ]);

  const { result, error } = job;
  if (running) fill(buttons, actions(job, take));
  if (!result) {
    const ending =
      error && job.state === "failed"
        ? banner("bad", "✕ The fit failed", inline(error.detail))
        : banner("neutral", "Cancelled", "The job ended without a result.");
    fill(status, ending, warningList(job.warnings));
    fill(charts);
    viewer.show({ points, total });
    return;
  }
  fill(status, verdict(job, result), warningList(job.warnings));
  fill(
    details,
    card("Figures", facts(figureRows(job, result))),
    card("Download", downloadButtons(job)),
    requestCard(job),
  );
  const content = await measuredContent(job, result, signal);
  if (!points.length) viewer.camera.lookAt(content.points, projection);
  viewer.show(content);
  /** @param {FrontPath | null} path */
  const picked = (path) =>
    viewer.show(path ? { points: content.points, total, model: path.model } : content);
  const front = result.search?.front;
  fill(
    charts,
    deviationCard(job, content.measured, signal),
    front?.length ? frontCard(front, picked, signal) : historyCard(result, signal),
    partCard(job, result.model),
  );
}
