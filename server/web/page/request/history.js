// What this tab has sent, so that a fit can be adjusted and run again.
import { jobTitle } from "../ui/format.js";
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

/** @type {(options: object) => Options} */
export const asQuery = (options) => Object.fromEntries(flattened(options, ""));

/** The options in force, as a query would give them. @type {(job: Job) => Options} */
export const optionsOf = (job) => asQuery({ ...job.options, label: job.label });

/**
 * A job's request. If another tab or client sent it, an empty file with the job as its `source`.
 * @type {(job: Job) => FitRequest}
 */
export function requestOf(job) {
  const sent = sentRequests.get(job.id);
  if (sent) return sent;
  const options = optionsOf(job);
  // The stored points are past reading.
  for (const { name, group } of FIELDS) if (group === "reading") delete options[name];
  return { file: new File([], jobTitle(job)), options: { ...options, source: job.id } };
}
