// One job: watched while it runs, then its result.
import { deleteJob, getJob, getPoints } from "../api/client.js";
import { projectionFor, Viewer } from "../draw/viewer.js";
import { lift } from "../geometry/vector.js";
import { curlBox } from "../request/curl.js";
import { goalName } from "../request/fields.js";
import { optionsOf, requestOf, sentRequests } from "../request/history.js";
import { warningsWithRemedies } from "../request/remedies.js";
import { deviationCard, histogramCard, historyCard } from "../result/charts.js";
import { banner, figureRows, outcome } from "../result/describe.js";
import { downloadButtons } from "../result/downloads.js";
import { frontCard } from "../result/front.js";
import { measuredContent } from "../result/measured.js";
import { polarCard } from "../result/polar.js";
import { faceCard, partsCard, worstPlacesCard } from "../result/tables.js";
import { watchJob } from "../result/watch.js";
import { button, card, facts, fill, h } from "../ui/dom.js";
import { counted, jobTitle, moment } from "../ui/format.js";
import { inline } from "../ui/markdown.js";
import { attempt, errorSlot } from "../ui/notices.js";
import { keepNominal, nominalName } from "./nominals.js";

/** @import {Take} from "../request/source.js" */

const PLACE_ZOOM = 3;

/** Returns to the form. @type {(job: Job, take: Take, remedy?: import("../request/remedies.js").Remedy) => void} */
function adjust(job, take, remedy) {
  const { file, options } = requestOf(job);
  take([file], options, remedy);
}

/** @type {(job: Job, take: Take) => HTMLElement} */
function actions(job, take) {
  const problem = errorSlot();
  const keep = async () => {
    const name = prompt("Keep this model as the nominal named", nominalName(jobTitle(job)));
    if (name && (await keepNominal(name, new Blob(), { source: job.id })))
      location.hash = "#/nominals";
  };
  const remove = async () => {
    if (!confirm(`Delete "${jobTitle(job)}" with its points and result?`)) return;
    await deleteJob(job.id);
    sentRequests.delete(job.id);
    location.hash = "#/jobs";
  };
  return h(
    "div.stack",
    {},
    h(
      "div.row",
      {},
      button("Adjust and refit", () => adjust(job, take)),
      job.result &&
        job.options.kind !== "inspection" &&
        button("Keep as nominal", () => attempt(problem, keep)),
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

/** @type {(job: Job, result: Result, content: Awaited<ReturnType<typeof measuredContent>>, viewer: Viewer, signal: AbortSignal) => (HTMLElement | null | false)[]} */
function resultCharts(job, result, content, viewer, signal) {
  const [{ measured, points, total }, { model, search }] = [content, result];
  /** @param {FrontPath | null} path */
  const picked = (path) => viewer.show(path ? { points, total, model: path.model } : content);
  const judged = model.type === "alignment" || result.metrics.zone !== undefined;
  const hasFaces = Boolean(content.mesh?.triangles.length);
  return [
    model.type === "circle" && polarCard(model, measured, signal),
    !hasFaces && deviationCard(job, measured, signal),
    (judged || hasFaces) && histogramCard(job, measured, signal),
    judged && worstPlacesCard(job, measured, (point) => viewer.camera.closeIn(point, PLACE_ZOOM)),
    search?.front?.length ? frontCard(search.front, picked, signal) : historyCard(result, signal),
    partsCard(job, result, (face) => viewer.pick(face)),
  ];
}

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
            Object.entries(job.metadata ?? {}).map((pair) =>
              h("p.hint.file-name", {}, pair.join(": ")),
            ),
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
  const warnings = warningsWithRemedies(job.warnings, (remedy) => adjust(job, take, remedy));
  if (running) fill(buttons, actions(job, take));
  if (!result) {
    const ending =
      error && job.state === "failed"
        ? banner("missed", "The job ended in an error", inline(error.detail))
        : banner("neutral", "Cancelled", "The job ended without a result.");
    fill(status, ending, warnings);
    fill(charts);
    viewer.show({ points, total });
    return;
  }
  const picked = h("div.stack.picked");
  viewer.onpick = (face) => fill(picked, face !== undefined && faceCard(job, result, face));
  fill(status, outcome(job, result), warnings);
  fill(
    details,
    picked,
    card("Figures", facts(figureRows(job, result))),
    card("Download", downloadButtons(job)),
    requestCard(job),
  );
  const content = await measuredContent(job, result, signal);
  if (!points.length || result.model.type === "alignment")
    viewer.camera.lookAt(content.points, projection);
  viewer.show(content);
  fill(charts, resultCharts(job, result, content, viewer, signal));
}
