// Fits a curve to a scan and saves it as STEP, through a client typed from the specification.
//
//   npm install openapi-fetch
//   npx openapi-typescript http://localhost:8080/openapi.yaml --output batten.d.ts
//   node fit.mjs http://localhost:8080 wheel.csv 0.03 wheel.step
import { openAsBlob } from "node:fs";
import { writeFile } from "node:fs/promises";
import createClient from "openapi-fetch";

const [baseUrl, scan, tolerance, output] = process.argv.slice(2);
const token = process.env.BATTEN_TOKEN;

/** @type {import("openapi-fetch").Client<import("./batten.js").paths>} */
const batten = createClient({ baseUrl, headers: token ? { Authorization: `Bearer ${token}` } : {} });

/**
 * The data of an answer; throws the daemon's own words if it is a refusal.
 * @template T
 * @param {{data?: T, error?: {detail: string}}} answer
 */
function dataOf({ data, error }) {
  if (data === undefined) throw new Error(error?.detail);
  return data;
}

let job = dataOf(
  await batten.POST("/v1/jobs/file", {
    params: { query: { kind: "curve", tolerance: Number(tolerance), wait: 30 } },
    body: await openAsBlob(scan),
    bodySerializer: (file) => file, // or openapi-fetch would make JSON of it
    headers: { "Content-Type": "application/octet-stream" },
  }),
);
const path = { id: job.id };
while (!job.finished_at)
  job = dataOf(await batten.GET("/v1/jobs/{id}", { params: { path, query: { wait: 30 } } }));
if (job.state !== "succeeded") throw new Error(job.error?.detail ?? job.state);

const step = await batten.GET("/v1/jobs/{id}/files/{name}", {
  params: { path: { ...path, name: "model.step" } },
  parseAs: "arrayBuffer",
});
await writeFile(output, new Uint8Array(dataOf(step)));
console.log(`largest deviation ${job.summary.max_deviation}`);
process.exitCode = job.summary.tolerance_met ? 0 : 1;
