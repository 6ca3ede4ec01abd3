// Fetches what the viewer needs to show a result.
import { getDeviations, getMesh, isRefusal } from "../api/client.js";
import { readingsOf } from "../geometry/readings.js";
import { unitOf } from "../ui/format.js";

/** @import {Content, Measured} from "../draw/viewer.js" */

/** The page draws other models from their own numbers. @param {Model} model */
const needsMesh = (model) =>
  model.type === "solid" || model.type === "alignment" || "loops" in model;

/** Without a mesh, as of a very large nominal, the points are still shown. @type {(job: Job, signal: AbortSignal) => Promise<Mesh | undefined>} */
const meshOf = (job, signal) =>
  getMesh(job.id, signal).catch((error) => (isRefusal(error) ? undefined : Promise.reject(error)));

/**
 * @type {(job: Job, result: Result, signal: AbortSignal) =>
 *   Promise<Content & {measured: Measured}>}
 */
export async function measuredContent(job, result, signal) {
  const { tolerance = Infinity, limits: [low, high] = [-tolerance, tolerance] } = job.options;
  const [deviations, mesh] = await Promise.all([
    getDeviations(job.id, signal),
    needsMesh(result.model) ? meshOf(job, signal) : undefined,
  ]);
  const readings = readingsOf(result.model, deviations, mesh);
  const limit = isFinite(high) ? Math.max(-low, high) : result.metrics.max_deviation || 1e-12;
  return {
    points: readings.map((reading) => reading.point),
    total: job.input.points,
    model: result.model,
    mesh,
    measured: {
      readings,
      scale: { limit, low, high },
      signed:
        result.model.type === "alignment" || readings.some((reading) => reading.deviation < 0),
      unit: unitOf(job),
    },
  };
}
