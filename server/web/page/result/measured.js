// Fetches what the viewer needs to show a result.
import { getDeviations } from "../api/client.js";
import { readingsOf } from "../geometry/readings.js";
import { unitOf } from "../ui/format.js";

/** @import {Content, Measured} from "../draw/viewer.js" */

/**
 * The end of the colour scale: the tolerance, or else the largest deviation.
 * @type {(job: Job, result: Result) => number}
 */
export const scaleLimit = (job, result) =>
  job.options.tolerance || result.metrics.max_deviation || 1e-12;

/**
 * @type {(job: Job, result: Result, signal: AbortSignal) =>
 *   Promise<Content & {measured: Measured}>}
 */
export async function measuredContent(job, result, signal) {
  const readings = readingsOf(result.model, await getDeviations(job.id, signal));
  return {
    points: readings.map((reading) => reading.point),
    total: job.input.points,
    model: result.model,
    measured: {
      readings,
      limit: scaleLimit(job, result),
      signed: readings.some((reading) => reading.deviation < 0),
      unit: unitOf(job),
    },
  };
}
