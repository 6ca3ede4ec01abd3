// Fetches what the viewer needs to show a result.
import { getDeviations } from "../api/client.js";
import { readingsOf } from "../geometry/readings.js";
import { unitOf } from "../ui/format.js";

/** @import {Content, Measured} from "../draw/viewer.js" */

/**
 * @type {(job: Job, result: Result, signal: AbortSignal) =>
 *   Promise<Content & {measured: Measured}>}
 */
export async function measuredContent(job, result, signal) {
  const { tolerance } = job.options;
  const readings = readingsOf(result.model, await getDeviations(job.id, signal));
  return {
    points: readings.map((reading) => reading.point),
    total: job.input.points,
    model: result.model,
    measured: {
      readings,
      scale: {
        limit: tolerance ?? (result.metrics.max_deviation || 1e-12),
        tolerance: tolerance ?? Infinity,
      },
      signed: readings.some((reading) => reading.deviation < 0),
      unit: unitOf(job),
    },
  };
}
