"""A job's way through the queue. Every test runs on SQLite and on PostgreSQL."""
import json
from concurrent.futures import ThreadPoolExecutor

from harness import binary_ply, events, eventually, refused
from operating import (ENDLESS, SMALL, await_metric, await_state, helix, log_lines, metrics,
                       path_of, read, start_endless)


def test_waiting_ends_with_the_job_or_the_time(start):
    daemon = start("--workers", 2)
    reply = daemon.call("POST", "/v1/jobs", SMALL, wait=200)
    job = reply.json()
    assert (reply.status, reply.headers["Location"]) == (201, path_of(job))
    assert job["state"] == "succeeded" and job == read(daemon, job)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert daemon.submit(SMALL, {"Prefer": "respond-async, wait=200"})["state"] == "succeeded"
    assert daemon.submit({**SMALL, "wait": 200})["state"] == "succeeded"

    endless = daemon.submit(ENDLESS, wait=0.05)
    assert daemon.get(path_of(endless), wait=0.05).json()["state"] in ("queued", "running")
    refused(daemon.call("GET", path_of(endless), wait="soon"), 422, "seconds", "wait")
    refused(daemon.call("GET", path_of(endless) + "/model.json"), 409, "succeeded")
    with ThreadPoolExecutor() as pool:
        waiter = pool.submit(daemon.get, path_of(endless), wait=200)
        daemon.call("POST", path_of(endless) + "/cancel")
        assert waiter.result().json()["state"] == "cancelled"


def test_cancel_and_delete_free_the_worker(start):
    daemon = start("--workers", 1)
    running, second, third = start_endless(daemon), daemon.submit(ENDLESS), daemon.submit(ENDLESS)
    last = daemon.submit(SMALL)
    assert daemon.call("POST", path_of(second) + "/cancel").json()["started_at"] is None
    assert daemon.call("POST", path_of(running) + "/cancel").json()["state"] == "cancelled"
    await_state(daemon, third, "running")
    assert daemon.call("DELETE", path_of(third)).status == 204
    done = daemon.finish(last)
    assert daemon.call("POST", path_of(done) + "/cancel").json() == done
    for method, tail in ("GET", ""), ("DELETE", ""), ("POST", "/cancel"), ("GET", "/events"):
        refused(daemon.call(method, path_of(third) + tail), 404, "job")


def test_events(start):
    daemon = start()
    job = start_endless(daemon)
    url = path_of(job) + "/events"
    lines = daemon.open("GET", url, None, {"Accept": "application/x-ndjson"})
    plain, fractions = events(daemon.open("GET", url)), []
    for name, data in events(daemon.open("GET", url, model="true")):
        if name == "progress":
            fractions.append(data["fraction"])
        if "model" in data and len(fractions) >= 3:
            assert len(data["model"]["control_points"]) == 12
            daemon.call("POST", path_of(job) + "/cancel")
    assert fractions == sorted(fractions)
    assert (name, data) == ("done", read(daemon, job))
    assert not any("model" in data for _, data in plain)

    lines = [event for event in map(json.loads, lines) if event["event"] != "heartbeat"]
    assert [event["id"] for event in lines] == sorted({event["id"] for event in lines})
    assert (lines[0]["event"], lines[-1]["event"], lines[-1]["data"]) == ("progress", "done", data)
    assert list(events(daemon.open("GET", url))) == [("done", data)]
    assert daemon.call("GET", url, None, {"Last-Event-ID": lines[-1]["id"]}).status == 204


def test_pages_and_the_limit_on_the_queue(start):
    daemon = start("--workers", 0, "--max-queue", 5)
    labels = ["a", "b'; --", "a", "é", "a"]
    ids = [daemon.submit({**SMALL, "label": label})["id"] for label in labels][::-1]
    full = daemon.call("POST", "/v1/jobs", SMALL)
    refused(full, 429, "limit of 5 jobs")
    assert full.headers["Retry-After"]
    daemon.call("POST", f"/v1/jobs/{ids[0]}/cancel")

    def listed(**query):
        page = daemon.get("/v1/jobs", **query).json()
        assert all("result" not in job for job in page["jobs"])
        rest = listed(**{**query, "cursor": page["next"]}) if page["next"] else []
        return [job["id"] for job in page["jobs"]] + rest

    assert listed(limit=2) == listed() == ids
    assert daemon.get("/v1/jobs", limit=5).json()["next"] is None
    assert listed(label="a", limit=1) == ids[::2]
    assert listed(label="a", state="queued") == ids[2::2]
    assert listed(label="é") == [ids[1]]
    for name, value in [("limit", 0), ("limit", 1001), ("cursor", "x"), ("state", "done"),
                        ("label", b"\xff"), ("label", "a\0b"), ("lable", "a")]:
        refused(daemon.call("GET", "/v1/jobs", **{name: value}), 422, name, name)
    daemon.submit(SMALL)


def test_racing_retries_make_one_job(start):
    daemon = start()
    key = {"Idempotency-Key": "scan 17"}
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda _: daemon.call("POST", "/v1/jobs", SMALL, key, wait=200),
                                range(8)))
    assert sorted(reply.status for reply in replies) == [200] * 7 + [201]
    assert len({(reply.body, reply.headers["Location"]) for reply in replies}) == 1
    assert replies[0].json()["state"] == "succeeded"
    for change in {"control_points": 13}, {"label": "x"}, {"points": SMALL["points"] + 1e-9}:
        refused(daemon.call("POST", "/v1/jobs", {**SMALL, **change}, key), 422, "different")
    refused(daemon.call("POST", "/v1/jobs", SMALL, {"Idempotency-Key": "k" * 256}), 422, "255")
    assert len(daemon.get("/v1/jobs").json()["jobs"]) == 1


def test_accepted_jobs_survive_a_kill(start):
    daemon = start("--workers", 0)
    points = helix(200_000)
    jobs = [daemon.submit(SMALL), daemon.submit(binary_ply(points), kind="line")]
    daemon.kill()
    daemon.flags = []
    daemon.start()
    assert [daemon.finish(job)["result"]["metrics"]["points"] for job in jobs] == [120, 200_000]
    assert daemon.output(jobs[1], "points", limit=2).json()["points"][0] == points[0].tolist()


def test_sigterm_answers_everyone_and_hands_jobs_back(start):
    daemon = start("--workers", 1)
    job = start_endless(daemon)
    stream = daemon.open("GET", path_of(job) + "/events")
    idle = daemon.connect()
    idle.connect()
    with ThreadPoolExecutor() as pool:
        waiter = pool.submit(daemon.submit, ENDLESS, wait=200)
        await_metric(daemon, "queue_depth", 1)
        assert daemon.stop() == 0
        assert waiter.result()["state"] == "queued"
    assert {name for name, _ in events(stream)} == {"progress"}
    assert "message" not in log_lines(daemon, "stopped")[0]
    daemon.flags = ["--workers", "0"]
    daemon.start()
    assert metrics(daemon)["queue_depth"] == 2
    assert not log_lines(daemon, "job_recovered")


def test_retention_removes_ended_jobs_and_frees_their_space(start):
    daemon = start("--workers", 0, "--retention", 1e-7)
    waiting = daemon.submit(SMALL)
    jobs = [daemon.submit(binary_ply(helix(n)), kind="line") for n in (40_000, 40_000, 100_000)]
    for job in jobs:
        daemon.call("POST", path_of(job) + "/cancel")
    eventually(lambda: [job["id"] for job in daemon.get("/v1/jobs").json()["jobs"]]
               == [waiting["id"]])
    eventually(lambda: not any(daemon.data.glob("scans/*")))
    eventually(lambda: sum(file.stat().st_size for file in daemon.data.glob("*.db*")) < 500_000)
