"""The log and the metrics."""
import json
import re

from harness import eventually
from operating import SMALL, log_lines, metrics, path_of, start_endless


def test_one_log_line_a_request_and_one_a_job(daemon):
    label = 'two\nlines "quoted" \x1b[31m'
    job = daemon.upload({**SMALL, "label": label})
    daemon.call("GET", "/nothing%0Aforged%22")
    daemon.stop()
    assert all(json.loads(line)["time"] for line in daemon.log().splitlines()
               if not line.startswith("batten listening"))
    requests = [(line["method"], line["path"], line["status"], line.get("job"))
                for line in log_lines(daemon, "request") if line["path"] != "/readyz"]
    assert requests == [("POST", "/v1/jobs", 201, job["id"]),
                        ("GET", '/nothing\nforged"', 404, None)]
    (line,) = log_lines(daemon, "job")
    assert (line["job"], line["state"], line["label"]) == (job["id"], "succeeded", label)


def test_metrics_count_what_happened(start_daemon):
    daemon = start_daemon("--workers", 1, "--max-queue", 2)
    daemon.upload(SMALL)
    start_endless(daemon)
    daemon.call("POST", path_of(daemon.submit(SMALL)) + "/cancel")
    for _ in range(3):
        daemon.call("POST", "/v1/jobs", SMALL)
    daemon.call("POST", "/v1/jobs", b"{")
    expected = {
        "queue_depth": 2, "workers": 1, "workers_busy": 1, "store_up": 1,
        'jobs{state="running"}': 1, 'jobs{state="succeeded"}': 1, 'jobs{state="failed"}': 0,
        "jobs_submitted_total": 5, 'jobs_ended_total{state="cancelled"}': 1,
        'refusals_total{reason="queue"}': 1, 'refusals_total{reason="input"}': 1,
        'http_requests_total{code="201"}': 5, 'http_requests_total{code="429"}': 1,
        "job_run_duration_seconds_count": 1, 'job_run_duration_seconds_bucket{le="+Inf"}': 1,
    }
    eventually(lambda: metrics(daemon).get('http_requests_total{code="400"}'))
    values = metrics(daemon)
    assert {name: values[name] for name in expected} == expected
    buckets = [value for name, value in values.items() if "request_duration_seconds_bucket" in name]
    assert buckets == sorted(buckets)
    assert buckets[-1] == values["http_request_duration_seconds_count"]
    declared = re.findall(r"^# TYPE batten_(\w+) ", daemon.get("/metrics").body.decode(), re.M)
    assert {re.sub(r"(_bucket|_sum|_count)?({.*)?$", "", name) for name in values} == set(declared)
