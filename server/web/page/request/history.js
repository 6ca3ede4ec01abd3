// What this tab has sent, so that a fit can be adjusted and run again.
import { jobPath, send } from "../api/client.js";
import { FIELDS } from "./fields.js";

/** @typedef {{file: File, options: Options}} FitRequest */

/** By job id. @type {Map<string, FitRequest>} */
export const sentRequests = new Map();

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
  // The stored points are past reading, but they are still a grid.
  for (const { name, group } of FIELDS)
    if (group === "reading" && name !== "grid") delete options[name];
  return { file: new File([points], "points.json"), options };
}
