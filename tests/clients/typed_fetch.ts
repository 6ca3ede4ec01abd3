// The types of openapi-typescript, through openapi-fetch. usage: node typed_fetch.js URL
import assert from "node:assert/strict";
import createClient from "openapi-fetch";
import type { components, paths } from "./batten.js";

type Schemas = components["schemas"];

const batten = createClient<paths>({ baseUrl: process.argv[2] });
const points = Array.from({ length: 144 }, (_, i) => [i % 12, Math.floor(i / 12), Math.sin(i % 12)]);

// No option is required but what the job needs.
const body: Schemas["Request"] = { kind: "surface", points };
// @ts-expect-error: the kinds are known
const wrong: Schemas["Request"] = { kind: "sausage" };

const { data: job, error } = await batten.POST("/v1/jobs", {
  params: { query: { control_points: [6, 5], metadata: { serial: "W 1&8" }, wait: 200 } },
  body,
});
assert(job?.result?.model.type === "bspline_surface", error?.detail);
assert.deepEqual([job.result.model.control_points.length, job.options.control_points], [6, [6, 5]]);

const list = await batten.GET("/v1/jobs", { params: { query: { metadata: { serial: "W 1&8" } } } });
assert.deepEqual(list.data?.jobs.map(({ id }) => id), [job.id]);

const lines = await batten.GET("/v1/jobs/{id}/events", {
  params: { path: { id: job.id } },
  headers: { Accept: "application/x-ndjson" },
  parseAs: "text",
});
const event: Schemas["Event"] = JSON.parse(lines.data ?? "");
assert.equal(event.event === "done" && event.data.state, "succeeded");
