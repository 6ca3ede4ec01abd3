// Every call that the page makes to the daemon. Paths are relative, so a proxy may add a prefix.
import { askForToken, storedToken } from "../ui/token.js";

/** The most points that the page asks for and draws. */
export const POINT_LIMIT = 50000;

/** An RFC 9457 problem, with the server's words as its message. */
export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail || problem.title);
    this.status = problem.status;
    this.field = problem.field;
    this.line = problem.line;
  }
}

/**
 * Whether asking again would get the same answer.
 * @param {unknown} error
 */
export const isRefusal = (error) =>
  error instanceof ApiError && error.status >= 400 && error.status < 500;

/** @param {Response} response */
async function errorOf(response) {
  const title = `The server answered ${response.status} ${response.statusText}.`;
  const problem = await response.json().catch(() => ({}));
  return new ApiError({ title, ...problem, status: response.status });
}

/**
 * Sends a request. A 401 prompts for a token and repeats it.
 * @param {string} path
 * @param {RequestInit} [init]
 */
export async function send(path, init = {}) {
  for (;;) {
    const token = storedToken();
    const headers = new Headers(init.headers);
    if (token) headers.set("Authorization", `Bearer ${token}`);
    const response = await fetch(path, { ...init, headers }).catch((error) => {
      if (init.signal?.aborted) throw error;
      throw new ApiError({ title: "", detail: "The server cannot be reached.", status: 0 });
    });
    if (response.ok) return response;
    const error = await errorOf(response);
    if (response.status !== 401) throw error;
    if (token === storedToken() && !(await askForToken(token ? error.message : ""))) throw error;
  }
}

/**
 * @param {string} path
 * @param {RequestInit} [init]
 */
const json = async (path, init) => (await send(path, init)).json();

/** @param {Options} options */
export const query = (options) => `?${new URLSearchParams(options)}`.replaceAll("%2C", ",");

/** @param {string} id */
export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

/** The content decides the format, whatever the browser makes of the file's name. */
const RAW = { "Content-Type": "application/octet-stream" };

/** @type {(file: Blob, options: Options, signal: AbortSignal) => Promise<Preview>} */
export const previewScan = (file, options, signal) =>
  json(`v1/preview${query({ ...options, sample: `${POINT_LIMIT}` })}`, {
    method: "POST",
    headers: RAW,
    body: file,
    signal,
  });

/** @type {(file: Blob, options: Options) => Promise<Job>} */
export const createJob = (file, options) =>
  json(`v1/jobs${query(options)}`, { method: "POST", headers: RAW, body: file });

/** @type {(id: string, signal: AbortSignal) => Promise<Job>} */
export const getJob = (id, signal) => json(jobPath(id), { signal });

/** @type {(filter: Options, signal: AbortSignal) => Promise<{jobs: Job[], next: string | null}>} */
export const listJobs = (filter, signal) => json(`v1/jobs${query(filter)}`, { signal });

/** @type {(id: string) => Promise<Job>} */
export const cancelJob = (id) => json(`${jobPath(id)}/cancel`, { method: "POST" });

/** @type {(id: string) => Promise<Response>} */
export const deleteJob = (id) => send(jobPath(id), { method: "DELETE" });

/** @type {(id: string, signal: AbortSignal) => Promise<{points: Vec[]}>} */
export const getPoints = (id, signal) =>
  json(`${jobPath(id)}/points?limit=${POINT_LIMIT}`, { signal });

/** @type {(id: string, signal: AbortSignal) => Promise<Deviations>} */
export const getDeviations = (id, signal) =>
  json(`${jobPath(id)}/deviations?limit=${POINT_LIMIT}`, { signal });

/** @type {(id: string, signal: AbortSignal) => Promise<Mesh>} */
export async function getMesh(id, signal) {
  const mesh = await json(`${jobPath(id)}/mesh`, { signal });
  /** @param {number[]} corners */
  const lineOf = (corners) => corners.map((corner) => mesh.vertices[corner]);
  return { ...mesh, edges: mesh.edges.map(lineOf) };
}

/** @param {string} name */
const nominalPath = (name) => `v1/nominals/${encodeURIComponent(name)}`;

/** @type {(signal?: AbortSignal) => Promise<Nominal[]>} */
export const listNominals = async (signal) => (await json("v1/nominals", { signal })).nominals;

/** @type {(name: string, file: Blob, options: Options) => Promise<Nominal>} */
export const putNominal = (name, file, options) =>
  json(`${nominalPath(name)}${query(options)}`, { method: "PUT", headers: RAW, body: file });

/** @type {(name: string) => Promise<Response>} */
export const deleteNominal = (name) => send(nominalPath(name), { method: "DELETE" });

/**
 * @type {(a: string, b: string, signal: AbortSignal) =>
 *   Promise<{signed_rank: RankTest | null, rank_sum: RankTest | null}>}
 */
export const compareJobs = (a, b, signal) =>
  json(`${jobPath(a)}/compare/${encodeURIComponent(b)}`, { signal });

/**
 * An output such as "model.step", under the name that the server gives it.
 * @param {string} id
 * @param {string} name
 */
export async function getOutput(id, name) {
  const response = await send(`${jobPath(id)}/${name}`);
  const given = /filename="([^"]+)"/.exec(response.headers.get("Content-Disposition") ?? "");
  return new File([await response.blob()], given?.[1] ?? name);
}
