// The client of @hey-api/openapi-ts, with no settings but the address.
// usage: node sdk_client.js URL SCAN
import assert from "node:assert/strict";
import { openAsBlob } from "node:fs";
import { client } from "./sdk/client.gen.js";
import { createJob, createJobFromFile, downloadFile, getSamples } from "./sdk/index.js";

client.setConfig({ baseUrl: process.argv[2] });

const { data: job, error } = await createJobFromFile({
  body: await openAsBlob(process.argv[3]),
  query: { kind: "curve", tolerance: 0.03, columns: [1, 2], metadata: { serial: "W-118" } },
});
assert(job, error?.detail);
assert.deepEqual([job.input.points, job.metadata], [900, { serial: "W-118" }]);

const step = await downloadFile({ path: { id: job.id, name: "model.step" }, query: { wait: 200 } });
assert(step.data instanceof Blob);
assert((await step.data.text()).startsWith("ISO-10303-21"));

const samples = await getSamples({ path: { id: job.id }, query: { count: 7 } });
assert.equal(samples.data?.points?.length, 7);

const refused = await createJob({ body: { kind: "circle", points: [[0, 0]] } });
assert.equal(refused.error?.status, 422);
