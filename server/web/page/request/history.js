// What this tab has sent, so that a fit can be adjusted and run again.
import { jobPath, send } from "../api/client.js";

/** @typedef {{file: File, options: Options}} FitRequest */

/** By job id. @type {Map<string, FitRequest>} */
export const sentRequests = new Map();

/** These say how a file was read. The points that the server hands back are past that. */
const READING_OPTIONS = ["columns", "layout", "spacing", "no_data"];

/** @type {(options: object, prefix: string) => string[][]} */
const flattened = (options, prefix) =>
  Object.entries(options).flatMap(([name, value]) => {
    if (value === null) return [];
    const nested = typeof value === "object" && !Array.isArray(value);
    return nested ? flattened(value, `${prefix}${name}.`) : [[prefix + name, `${value}`]];
  });

/** The options in force, as a query would give them. @type {(job: Job) => Options} */
export const optionsOf = (job) =>
  Object.fromEntries(flattened({ ...job.options, label: job.label }, ""));

/**
 * A job's request; if another tab or client sent it, rebuilt from the stored points.
 * @type {(job: Job) => Promise<FitRequest>}
 */
export async function requestOf(job) {
  const sent = sentRequests.get(job.id);
  if (sent) return sent;
  const points = await (await send(`${jobPath(job.id)}/points`)).blob();
  const options = optionsOf(job);
  for (const name of READING_OPTIONS) delete options[name];
  return { file: new File([points], "points.json"), options };
}
