"""Refits, metadata, the list, priorities, accounts and the webhook, on both stores."""
import base64
import contextlib
import hmac
import http.server
import json
import queue
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest

import contract
import shapes
from harness import PATIENCE, Client, binary_ply, eventually, multipart, refused, table
from operating import (ENDLESS, PROFILE, SMALL, await_metric, command, log_lines, path_of, read,
                       start_endless)


def listed(client, **query):
    return [job["id"] for job in client.get("/v1/jobs", **query).json()["jobs"]]


def test_a_refit_equals_a_fresh_fit_and_outlives_its_source(start):
    daemon = start()
    weights = np.linspace(1, 2, len(PROFILE))
    first = daemon.upload({**SMALL, "weights": weights, "units": "inch"})
    fresh = daemon.fit("circle", PROFILE, weights=weights, units="inch")
    by_query = daemon.upload(b"", source=first["id"], kind="circle")
    by_json = daemon.upload({"source": first["id"], "kind": "circle"})
    assert daemon.preview(b"", source=first["id"])["points"] == len(PROFILE)
    for body, query, field in ((table(PROFILE), {}, "source"), ({"points": PROFILE}, {}, "source"),
                               (b"", {"columns": "1,2"}, "columns")):
        reply = daemon.call("POST", "/v1/jobs", body, source=first["id"], kind="line", **query)
        refused(reply, 422, field=field)
    daemon.call("DELETE", path_of(first))
    for refit in by_query, by_json:
        assert (refit["source"], refit["options"]) == (first["id"], fresh["options"])
        assert refit["result"]["model"] == fresh["result"]["model"]
        assert daemon.output(refit, "points").json()["points"] == PROFILE.tolist()
    for gone in first["id"], "?":
        refused(daemon.call("POST", "/v1/jobs", b"", source=gone, kind="line"), 422, "no job")


def test_a_refit_reads_heights_in_their_own_unit(shared_daemon):
    trace = b"x (mm),z (um)\n" + table([(x, 1000 * x) for x in range(9)])
    first = shared_daemon.upload(trace, kind="function")
    again = shared_daemon.upload(b"", source=first["id"], kind="function", degree=1)
    line = shared_daemon.upload(b"", source=first["id"], kind="line")
    assert again["options"]["height_units"] == "um"
    assert line["result"]["model"]["end"] == pytest.approx([8, 8])


def test_the_list_has_summaries_and_filters(start):
    daemon = start()
    odd = "100%_'; -- é"
    met = daemon.fit("curve", PROFILE, tolerance=1, metadata={"serial": odd, "line": "A"})
    missed = daemon.upload(*multipart(table(PROFILE), kind="line", tolerance=0.01, label="Rim 7",
                                      **{"metadata.line": "A"}))
    plain = daemon.upload(SMALL, **{"metadata[line]": "B"})
    assert met["metadata"] == {"line": "A", "serial": odd}
    summaries = [job["summary"] for job in daemon.get("/v1/jobs").json()["jobs"]]
    assert summaries == [
        {"max_deviation": job["result"]["metrics"]["max_deviation"], "tolerance_met": kept,
         "verdict": None} for job, kept in ((plain, None), (missed, False), (met, True))]
    start_time = datetime.fromisoformat(met["created_at"].replace("Z", "+00:00"))
    in_tokyo = start_time.astimezone(timezone(timedelta(hours=9)))
    for query, jobs in (
            ({"tolerance_met": "true"}, [met]), ({"tolerance_met": "false"}, [missed]),
            ({"kind": "curve"}, [plain, met]), ({"verdict": "fail"}, []),
            ({"metadata.line": "A"}, [missed, met]), ({"metadata[line]": "B"}, [plain]),
            ({"metadata.line": "A", "metadata.serial": odd}, [met]), ({"metadata.serial": "%"}, []),
            ({"search": "rIM"}, [missed]), ({"search": "%_"}, [met]), ({"search": "R_m"}, []),
            ({"since": in_tokyo.isoformat()}, [plain, missed, met]), ({"since": "2999-01-01"}, [])):
        assert listed(daemon, **query) == [job["id"] for job in jobs], query
    just_after = (in_tokyo + timedelta(microseconds=1)).isoformat()
    assert met["id"] not in listed(daemon, since=just_after)
    for name, value in (("kind", "egg"), ("verdict", "ok"), ("tolerance_met", "1"),
                        ("since", "2026-02-30"), ("since", "2026-03-02T10:00:00")):
        refused(daemon.call("GET", "/v1/jobs", **{name: value}), 422, name, name)


@pytest.mark.parametrize("terms, word", [
    ({"metadata": {str(i): "" for i in range(33)}}, "32 pairs"), ({"metadata": "x"}, "object"),
    ({"metadata": {"k" * 51: ""}}, "50 bytes"), ({"metadata": {"k": "v" * 1001}}, "1000 bytes"),
    ({"metadata": {"k": 7}}, "string"), ({"priority": "urgent"}, "low, normal or high")])
def test_bad_terms_are_named(shared_daemon, terms, word):
    refused(shared_daemon.call("POST", "/v1/jobs", {**SMALL, **terms}), 422, word)


def test_a_hint_is_given_only_when_a_name_is_near(shared_daemon):
    def detail(name):
        return shared_daemon.call("POST", "/v1/jobs", {**SMALL, name: 1}).json()["detail"]

    assert "`priority`" in detail("priorty") and "nearest" not in detail("operator")


def test_a_list_may_come_as_repeated_keys(shared_daemon):
    body = binary_ply(shapes.hills(shapes.scatter(200, 1)))
    path = "/v1/jobs?kind=surface&control_points=6&degree=2&control_points=5&degree=2&columns="
    reply = shared_daemon.call("POST", path + "x&columns=y&columns=z", body)
    options = reply.json()["options"]
    assert (options["control_points"], options["degree"]) == ([6, 5], [2, 2])
    twice = shared_daemon.call("POST", "/v1/jobs?kind=line&tolerance=1&tolerance=2", body)
    refused(twice, 422, "twice", "tolerance")


def test_jobs_start_by_priority_and_outputs_wait_for_them(start):
    daemon = start("--workers", 0)
    jobs = {name: daemon.submit({**ENDLESS, "time_limit": 0.01}, priority=name, label=name)
            for name in ("low", "normal", "high")}
    refused(daemon.call("GET", path_of(jobs["low"]) + "/model.step", wait=0.05), 409, "queued")
    assert daemon.output(jobs["low"], "points", wait=PATIENCE)
    doomed = daemon.submit(SMALL)
    with ThreadPoolExecutor() as pool:
        waiter = pool.submit(daemon.call, "GET", path_of(doomed) + "/samples", wait=200)
        daemon.call("POST", path_of(doomed) + "/cancel")
        refused(waiter.result(), 409, "cancelled")
    daemon.stop()
    daemon.flags = ["--workers", "1"]
    daemon.start()
    slow = daemon.submit({**ENDLESS, "time_limit": 0.2}, priority="low", label="last")
    step = daemon.output(slow, "model.step", wait=200).body
    assert step.startswith(b"ISO-") and daemon.output(slow, "files/model.step").body == step
    eventually(lambda: len(log_lines(daemon, "job")) == 5)
    assert [line["label"] for line in log_lines(daemon, "job")[1:]] == [*list(jobs)[::-1], "last"]


# ---- Nominals ----

ARC = np.column_stack([f(np.linspace(0, 3, 200)) for f in (np.cos, np.sin)])
INSPECTION = {"kind": "inspection", "nominal": "arc", "tolerance": 0.5, "align": "none",
              "points": 20 * ARC[5:-5]}


def test_a_job_keeps_the_version_of_the_nominal_that_it_named(start):
    daemon = start("--workers", 0)
    refused(daemon.call("POST", "/v1/jobs", INSPECTION), 422, "no nominal `arc`", "nominal")
    jobs, replies = [], []
    for radius in 20.25, 21:
        replies.append(daemon.call("PUT", "/v1/nominals/arc", table(radius * ARC)))
        jobs.append(daemon.submit(INSPECTION))
    assert [reply.status for reply in replies] == [201, 200]
    assert daemon.get("/v1/nominals").json() == {"nominals": [replies[1].json()]}
    assert [daemon.call("DELETE", "/v1/nominals/arc").status for _ in range(2)] == [204, 404]
    refused(daemon.call("GET", "/v1/nominals/arc"), 404, "nominal")
    daemon.kill()
    daemon.flags = []
    daemon.start()
    for job, reply, gap in zip(map(daemon.finish, jobs), replies, (0.25, 1)):
        assert job["result"]["model"]["nominal"]["digest"] == reply.json()["digest"]
        deviations = daemon.output(job, "deviations").json()["deviations"]
        assert np.abs(deviations) == pytest.approx(gap, abs=1e-3)
    assert [listed(daemon, verdict=word) for word in ("pass", "fail")] == [[j["id"]] for j in jobs]
    policy = daemon.output(jobs[0], "report.html").headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'; style-src 'unsafe-inline'; img-src data:;")
    assert daemon.output(jobs[0], "mesh") and daemon.output(jobs[0], "model.json")
    assert daemon.output(jobs[0], "deviations.ply").body.startswith(b"ply\n")


def test_a_nominal_that_is_refused_leaves_the_old_one(start):
    daemon = start("--workers", 0)
    old, queued = daemon.call("PUT", "/v1/nominals/arc", table(ARC)).json(), daemon.submit(SMALL)
    for name, body, query, status in (
            ("arc", b"words", {}, 400), ("arc", b"", {}, 400), ("arc", b"", {"source": "?"}, 422),
            ("arc", b"", {"source": queued["id"]}, 409),
            ("arc", table(ARC), {"source": queued["id"]}, 422), (".arc", table(ARC), {}, 422),
            ("a%20b", table(ARC), {}, 422), ("a" * 65, table(ARC), {}, 422)):
        refused(daemon.call("PUT", "/v1/nominals/" + name, body, **query), status)
    refused(daemon.call("GET", "/v1/nominals/%ff"), 404, "nominal")
    assert daemon.get("/v1/nominals").json() == {"nominals": [old]}


# ---- Accounts ----

ROLES = {"east": "station", "west": "station", "audit": "viewer", "boss": "admin"}


def start_with_accounts(start, folder):
    entries = [{"name": name, "token": name * 8, "role": role} for name, role in ROLES.items()]
    (folder / "accounts").write_text(json.dumps(entries))
    (folder / "tokens").write_text("plain" * 8)
    daemon = start("--accounts-file", folder / "accounts", "--token-file", folder / "tokens")
    return daemon, [Client(daemon.port, {"Authorization": "Bearer " + name * 8})
                    for name in (*ROLES, "plain")]


def routes_of(job):
    """Every route of the specification that names a job."""
    for template, item in contract.spec()["paths"].items():
        for verb in ("get", "post", "delete"):
            if "{id}" in template and verb in item:
                yield verb.upper(), template.format(id=job["id"], other=job["id"], format="step",
                                                    name="model.step")


def test_a_station_reaches_no_job_but_its_own(start, tmp_path):
    daemon, (east, west, audit, boss, plain) = start_with_accounts(start, tmp_path)
    key = {"Idempotency-Key": "scan-1"}
    job, own, unowned = east.upload(SMALL, key), west.upload(SMALL, key), plain.upload(SMALL, key)
    assert [each["owner"] for each in (job, own, unowned)] == ["east", "west", None]
    assert east.call("POST", "/v1/jobs", SMALL, key).json()["id"] == job["id"]
    absent = west.call("GET", "/v1/jobs/none").body
    for verb, path in [*routes_of(job), *routes_of(unowned)]:
        assert west.call(verb, path).body == absent, path
        assert daemon.call(verb, path).status == 401
        if verb == "GET":
            statuses = {client.call(verb, path).status for client in (audit, boss, plain)}
            assert len(statuses) == 1 and statuses.isdisjoint({403, 404}), path
        else:
            refused(audit.call(verb, path), 403, "viewer")
    for path in (f"{path_of(own)}/compare/{job['id']}", f"{path_of(job)}/compare/{own['id']}",
                 path_of(job) + "?wait=200", path_of(job) + "/points?wait=200"):
        assert west.call("GET", path).body == absent
    for path in "/v1/jobs", "/v1/jobs/file", "/v1/preview":
        refused(west.call("POST", path, b"", source=job["id"], kind="line"), 422, "no job")
        refused(audit.call("POST", path, SMALL), 403, "viewer")
    assert listed(west) == [own["id"]] and listed(west, owner="east") == []
    assert listed(audit, owner="east") == [job["id"]] and len(listed(audit)) == 3
    assert [client.call("GET", "/metrics").status for client in (east, audit)] == [403, 200]
    assert plain.call("PUT", "/v1/nominals/rim", b"", source=job["id"]).status == 201
    for client in east, audit:
        assert client.get("/v1/nominals").json() == {
            "nominals": [client.get("/v1/nominals/rim").json()]}
        assert client.call("PUT", "/v1/nominals/rim", table(PROFILE)).status == 403
        assert client.call("DELETE", "/v1/nominals/rim").status == 403
    assert boss.upload(b"", source=job["id"], kind="line")["owner"] == "boss"
    for verb, path in sorted(routes_of(job), reverse=True):  # DELETE comes last
        assert east.call(verb, path).status not in (403, 404), path
    assert "east" in {line.get("account") for line in log_lines(daemon, "request")}
    assert "east" * 8 not in daemon.log()


ENTRY = {"name": "a", "token": "secret" * 4, "role": "admin"}


@pytest.mark.parametrize("entries, word", [
    ([], "array"), ([{**ENTRY, "role": "chief"}], "role"), ([{**ENTRY, "token": "secret"}], "16"),
    ([{**ENTRY, "name": ""}], "name"), ([ENTRY, {**ENTRY, "name": "b"}], "twice"),
    ([ENTRY, {**ENTRY, "token": "b" * 20, "role": "viewer"}], "another role"), (None, "line 1")])
def test_a_bad_accounts_file_stops_the_start(tmp_path, entries, word):
    (tmp_path / "accounts").write_text("[secret" if entries is None else json.dumps(entries))
    done = subprocess.run(command(tmp_path, "--accounts-file", tmp_path / "accounts"),
                          capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 1 and word in done.stderr and "secret" not in done.stderr


# ---- The webhook ----

SECRET = bytes(range(32))


class Receiver(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        body, status = self.rfile.read(int(self.headers["Content-Length"])), self.server.status
        self.server.calls.put((status, self.headers, body))
        with contextlib.suppress(ConnectionError):
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver(tmp_path):
    (tmp_path / "secret").write_bytes(b"whsec_" + base64.b64encode(SECRET) + b"\n")
    with http.server.HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.calls, server.status = queue.Queue(), 204
        server.flags = ["--webhook", f"http://127.0.0.1:{server.server_port}/hook",
                        "--webhook-secret-file", tmp_path / "secret"]
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        yield server
        server.shutdown()


def next_event(receiver, answered=204):
    """Checks each call's signature on the way to one that got that answer."""
    while True:
        status, headers, body = receiver.calls.get(timeout=PATIENCE)
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        code = base64.b64encode(hmac.digest(SECRET, signed, "sha256")).decode()
        assert headers["webhook-signature"] == "v1," + code
        contract.check_schema("Announcement", json.loads(body))
        if status == answered:
            return headers["webhook-id"], json.loads(body)


def test_an_ended_job_reaches_the_webhook_after_a_refusal_and_a_crash(start, receiver):
    receiver.status = 307
    daemon = start(*receiver.flags)
    job = daemon.upload(SMALL)
    first = next_event(receiver, answered=307)
    assert first[1] == {"type": "job.succeeded", "timestamp": job["finished_at"], "data": job}
    eventually(lambda: log_lines(daemon, "webhook"))
    daemon.kill()
    receiver.status = 204
    daemon.start()
    assert next_event(receiver) == first
    await_metric(daemon, 'webhook_posts_total{outcome="delivered"}', 1)
    cancelled = daemon.call("POST", path_of(start_endless(daemon)) + "/cancel").json()
    while (later := next_event(receiver)) == first:
        pass
    assert (later[1]["type"], later[1]["data"]) == ("job.cancelled", read(daemon, cancelled))
    refused(daemon.call("POST", "/v1/jobs", {**SMALL, "webhook": "x"}), 422, "no option")


@pytest.mark.parametrize("start", ["postgresql"], indirect=True)
def test_nodes_share_the_announcing_even_of_jobs_that_a_third_ran(start, receiver):
    fronts = [start("--workers", 0, *receiver.flags) for _ in range(2)]
    start("--workers", 1)
    owed = {fronts[i % 2].submit(SMALL)["id"] for i in range(8)}
    while owed:
        owed.discard(next_event(receiver)[1]["data"]["id"])
