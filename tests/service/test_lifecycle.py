"""A job from its submission to its removal."""
import gzip
import json
from datetime import datetime

import pytest

import contract
import shapes
from harness import events, multipart, refused, table

POINTS = shapes.scan(shapes.car_profile(200), 0.1, 1)
OPTIONS = {"kind": "curve", "method": "fixed", "tolerance": 1.0}
SMALL = {**OPTIONS, "points": POINTS}
ENDLESS = {"kind": "curve", "points": POINTS, "method": "firefly", "control_points": 20,
           "runs": 1000}


def url(job, rest=""):
    return f"/v1/jobs/{job['id']}{rest}"


def test_a_job_is_created_read_listed_and_deleted(daemon):
    reply = daemon.call("POST", "/v1/jobs", {**SMALL, "label": "Prüfung 7"})
    assert reply.status == 201 and reply.headers["Location"] == url(reply.json())
    job = daemon.finish(reply.json())
    assert job["input"] == {"format": "json", "points": 200, "dimension": 2, "skipped": 0}
    assert (job["label"], job["error"], job["progress"]["fraction"]) == ("Prüfung 7", None, 1)
    times = [datetime.strptime(job[name], "%Y-%m-%dT%H:%M:%S.%f%z")
             for name in ("created_at", "started_at", "finished_at")]
    assert times == sorted(times)
    assert daemon.get(url(job)).json() == job
    assert daemon.output(job, "model.json").json() == job["result"]["model"]
    assert daemon.call("POST", url(job, "/cancel")).json() == job
    del job["result"]
    assert daemon.get("/v1/jobs").json() == {"jobs": [job], "next": None}
    assert daemon.call("DELETE", url(job)).status == 204
    for method, rest in (("GET", ""), ("DELETE", ""), ("POST", "/cancel"), ("GET", "/events"),
                         ("GET", "/points"), ("GET", "/model.step")):
        refused(daemon.call(method, url(job, rest)), 404, "job")


def test_every_way_of_sending_gives_the_same_model(shared_daemon):
    d, text = shared_daemon, table(POINTS)
    bare = json.dumps(POINTS.tolist())
    named = json.dumps([{"y": y, "id": i, "x": x} for i, (x, y) in enumerate(POINTS)], indent=1)
    whole = json.dumps({**OPTIONS, "points": POINTS.tolist()})
    jobs = [d.upload(content, **OPTIONS)
            for content in (text, bare.encode(), named.encode(), gzip.compress(text))]
    jobs += [d.upload(content) for content in (
        whole.encode("utf-8-sig"), whole.encode("utf-16"), gzip.compress(whole.encode()))]
    jobs += [d.upload({"points": POINTS, "kind": "curve"}, **OPTIONS),
             d.upload(*multipart(text, label="", **OPTIONS)),
             d.upload(*multipart(bare.encode(), kind="curve"), method="fixed", tolerance=1)]
    first = d.upload(SMALL)
    for job in jobs:
        assert (job["options"], job["result"]["model"]) == (first["options"],
                                                            first["result"]["model"])


def test_wait_is_taken_from_the_query_a_header_a_body_or_a_form(shared_daemon):
    d = shared_daemon
    jobs = [d.submit(SMALL, wait=200), d.submit(SMALL, {"Prefer": "wait=200"}),
            d.submit({**SMALL, "wait": 200}),
            d.submit(*multipart(table(POINTS), wait=200, **OPTIONS))]
    assert [job["state"] for job in jobs] == ["succeeded"] * 4
    assert all("wait" not in job["options"] for job in jobs)


def test_a_queued_job_has_points_but_no_model(start_daemon):
    d = start_daemon("--workers", "0")
    job = d.submit(SMALL, wait=0.05)
    assert (job["state"], job["started_at"], job["result"]) == ("queued", None, None)
    assert d.output(job, "points").json() == {"points": POINTS.tolist()}
    for name in ("deviations", "deviations.csv", "samples", "model.json", "model.dxf",
                 f"compare/{job['id']}"):
        refused(d.call("GET", url(job, "/" + name)), 409, "queued")
    assert d.call("POST", url(job, "/cancel")).json()["state"] == "cancelled"
    refused(d.call("GET", url(job, "/model.json")), 409, "cancelled")


def test_a_late_subscriber_gets_done_once(shared_daemon):
    d = shared_daemon
    job = d.upload(SMALL)
    assert list(events(d.open("GET", url(job, "/events")))) == [("done", job)]
    reply = d.call("GET", url(job, "/events"), None, {"Accept": "application/x-ndjson"})
    [event] = [json.loads(line) for line in reply.body.splitlines()]
    contract.check_schema("Event", event)
    assert (event["event"], event["data"]) == ("done", job)
    seen = {"Last-Event-ID": str(event["id"])}
    assert d.call("GET", url(job, "/events"), None, seen).status == 204


def test_a_time_limit_returns_the_best_so_far(shared_daemon):
    job = shared_daemon.upload({**ENDLESS, "time_limit": 0.1})
    assert "time_limit" in [warning["code"] for warning in job["warnings"]]
    assert len(job["result"]["model"]["control_points"]) == 20


@pytest.mark.parametrize("path", ["/", "/healthz", "/readyz", "/metrics"])
def test_the_service_routes_answer(shared_daemon, path):
    assert shared_daemon.get(path).body


def test_the_spec_is_served_as_written(shared_daemon):
    assert shared_daemon.get("/openapi.yaml").body == contract.SPEC_PATH.read_bytes()
