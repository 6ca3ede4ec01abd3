"""Crashes, a full disk, limits, and clients that stall or vanish."""
import contextlib
import gzip
import resource
import select
import socket
import subprocess
import time

import pytest

from harness import BINARY, binary_ply, events, eventually, refused, table
from operating import (ENDLESS, SMALL, await_metric, await_state, get_head, helix, launched,
                       log_lines, metrics, path_of, read, send_raw, start_endless, upload_head)


def test_a_crash_loop_fails_its_cause_and_spares_the_job_beside_it(start_daemon):
    daemon = start_daemon("--workers", 2, database=False)
    culprit, bystander = start_endless(daemon), start_endless(daemon)
    for crash in range(3):
        await_state(daemon, culprit, "running")
        if crash < 2:
            await_state(daemon, bystander, "running")
        else:
            daemon.upload(SMALL)  # a worker is free, and yet:
            assert read(daemon, bystander)["state"] == "queued"
        daemon.kill()
        daemon.start()
    failed = read(daemon, culprit)
    assert failed["state"] == "failed" and "3 times" in failed["error"]["detail"]
    await_state(daemon, bystander, "running")


def limit_file_size(daemon, size):
    """Writes past this size then fail, as they do on a full disk."""
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_a_full_disk_gives_503_loses_nothing_and_heals(start_daemon):
    daemon = start_daemon(database=False)
    done = daemon.upload(SMALL)
    running = start_endless(daemon, time_limit=1)
    limit_file_size(daemon, 30_000)
    for body, query in (SMALL, {}), (binary_ply(helix(100_000)), {"kind": "line"}):
        reply = daemon.call("POST", "/v1/jobs", body, **query)
        refused(reply, 503, "store")
        assert reply.headers["Retry-After"]
    time.sleep(1.2)  # the running fit ends, and cannot be stored
    assert [daemon.call("GET", probe).status for probe in ("/readyz", "/healthz")] == [503, 200]
    assert read(daemon, done) == done
    assert not any(daemon.data.glob("scans/*"))
    limit_file_size(daemon, resource.RLIM_INFINITY)
    eventually(daemon.is_ready)
    daemon.finish(running)
    daemon.upload(SMALL)
    assert len(daemon.get("/v1/jobs").json()["jobs"]) == 3
    assert len(log_lines(daemon, "store_down")) == 1


def test_deleting_jobs_makes_room_on_a_disk_that_they_filled(tmp_path):
    small_disk = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=24m none "$0" && exec "$@"',
                  tmp_path]
    if subprocess.call(small_disk + ["true"]):
        pytest.skip("this system does not let a process mount a disk of its own")
    body, jobs = binary_ply(helix(20_000)), []
    with launched(tmp_path, "--workers", "0", prefix=small_disk) as client:
        refused(client.call("POST", "/v1/jobs", binary_ply(helix(10**6)), kind="line"), 507, "disk")
        assert client.call("GET", "/readyz").status == 200
        while (reply := client.call("POST", "/v1/jobs", body, kind="line")).status == 201:
            jobs.append(reply.json())
        refused(reply, 503, "store")
        assert {client.call("DELETE", path_of(job)).status for job in jobs} == {204}
        eventually(lambda: client.call("GET", "/readyz").status == 200)
        client.submit(body, kind="line")


def test_a_second_daemon_says_what_is_taken(start_daemon, tmp_path):
    daemon = start_daemon(database=False)
    (tmp_path / "batten.db").write_text("not a database" * 100)
    for port, folder, words in ((daemon.port, tmp_path, "already in use"),
                                (0, daemon.data, "Another batten"),
                                (0, tmp_path, "not a database")):
        second = subprocess.run([BINARY, "--listen", f"127.0.0.1:{port}", "--data", folder],
                                capture_output=True, text=True, timeout=60, env=daemon.env)
        assert second.returncode == 1 and words in second.stderr


def test_an_oversized_body_is_refused_however_it_is_sent(start_daemon):
    daemon = start_daemon("--max-body", 100_000)
    body = b"1 2\n" * 3_000_000
    for sent in body, iter([body]), gzip.compress(body[:200_000]):
        refused(daemon.call("POST", "/v1/jobs", sent, kind="line"), 413, "100000")
    with send_raw(daemon, upload_head(10**12, "Expect: 100-continue\r\n")) as client:
        assert client.recv(12) == b"HTTP/1.1 413"
    with send_raw(daemon, upload_head(100_000, "Expect: 100-continue\r\n")) as client:
        assert client.recv(12) == b"HTTP/1.1 100"


def test_uploads_and_jobs_share_the_memory_limit(start_daemon):
    daemon = start_daemon("--max-memory", "10M", "--workers", 2)
    with send_raw(daemon, upload_head(9 << 20) + bytes(6 << 20)):
        await_metric(daemon, "memory_reserved_bytes", 8 << 20)  # with one huge page ahead
        refused(daemon.call("POST", "/v1/preview", bytes(3 << 20)), 503, "--max-memory")
    await_metric(daemon, "memory_reserved_bytes", 0)
    refused(daemon.call("POST", "/v1/preview", bytes(11 << 20)), 413, str(10 << 20))
    refused(daemon.call("POST", "/v1/jobs", binary_ply(helix(60_000)), kind="curve",
                        method="fixed", control_points=9), 413, "--max-memory")

    # Each job is reckoned at over 4 MiB, so two do not fit into the 7.5 MiB for jobs.
    first = start_endless(daemon, runs=1)
    second = daemon.submit(SMALL, wait=0.3)
    assert second["state"] == "queued"
    daemon.call("DELETE", path_of(first))
    daemon.finish(second)


def test_gzip_reserves_what_it_unpacks_to(start_daemon):
    daemon = start_daemon("--max-memory", "16M")
    assert daemon.preview(gzip.compress(b"1 2\n" * 100_000))["points"] == 100_000
    refused(daemon.call("POST", "/v1/preview", gzip.compress(bytes(3 << 20))), 413, str(2 << 20))
    with send_raw(daemon, upload_head(15 << 20) + bytes(10 << 20)):
        await_metric(daemon, "memory_reserved_bytes", 12 << 20)
        assert daemon.preview(gzip.compress(table(helix(500))))["points"] == 500


def test_large_answers_count_against_the_memory_limit(start_daemon):
    daemon = start_daemon("--max-memory", "1M", "--workers", 0)
    for _ in range(60):
        daemon.submit({**SMALL, "label": "x" * 1000})
    with send_raw(daemon, upload_head(1 << 20) + bytes(1_000_000)):
        await_metric(daemon, "memory_reserved_bytes", 1_000_000)
        refused(daemon.call("GET", "/v1/jobs"), 503, "--max-memory")
        daemon.get("/v1/jobs", limit=1)


def test_a_job_fails_at_the_limit_on_time(start_daemon):
    daemon = start_daemon("--max-job-time", 0.2)
    job = daemon.wait(daemon.submit(ENDLESS))
    assert job["state"] == "failed" and "0.2 seconds" in job["error"]["detail"]
    refused(daemon.call("POST", "/v1/jobs", {**ENDLESS, "time_limit": 1}), 422, "--max-job-time")


def test_connections_past_the_limit_are_told_so(start_daemon):
    daemon = start_daemon("--max-connections", 3)
    with contextlib.ExitStack() as stack:
        for _ in range(3):
            stack.enter_context(send_raw(daemon, b""))
        refused(daemon.call("GET", "/v1/jobs"), 503, "3 connections")
        assert daemon.call("GET", "/healthz").status == 200
    eventually(daemon.is_ready)


def is_closed(client, drip):
    try:
        client.sendall(drip)
        return bool(select.select([client], [], [], 0.05)[0]) and not client.recv(1000)
    except ConnectionError:
        return True


def test_stalled_and_dripping_clients_are_dropped(start_daemon):
    daemon = start_daemon("--client-timeout", 1)
    clients = [(send_raw(daemon, opening), drip) for opening, drip in (
        (b"", b""), (b"GET /healthz HTTP/1.1\r\nX-Slow: ", b"x"),
        (upload_head(10**6), b""), (upload_head(10**6), b"1"))]
    eventually(lambda: all([is_closed(*client) for client in clients]), 60)
    await_metric(daemon, "memory_reserved_bytes", 0)
    assert metrics(daemon)['refusals_total{reason="slow_client"}'] == 2


def test_a_download_that_is_never_read_is_dropped(start_daemon):
    daemon = start_daemon("--client-timeout", 1)
    job = daemon.submit(binary_ply(helix(200_000)), kind="line")
    with socket.socket() as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        client.connect(("127.0.0.1", daemon.port))
        client.sendall(get_head(path_of(job) + "/points"))
        eventually(lambda: any(line.get("aborted") for line in log_lines(daemon, "request")))
    await_metric(daemon, "memory_reserved_bytes", 0)


def test_vanished_watchers_are_forgotten_and_a_patient_one_is_kept(start_daemon):
    daemon = start_daemon("--workers", 0, "--client-timeout", 1)
    job = daemon.submit(SMALL)
    patient = daemon.open("GET", path_of(job) + "/events")
    gone = [send_raw(daemon, get_head(path_of(job) + tail))
            for tail in ("/events", "?wait=300") * 20]
    await_metric(daemon, "event_streams", 21)
    for client in gone:
        client.close()
    await_metric(daemon, "connections", 2)
    assert next(line for line in patient if line.startswith(b":")) == b": heartbeat\n"
    daemon.call("DELETE", path_of(job))
    assert [(name, data["state"]) for name, data in events(patient)] == [("done", "cancelled")]


@pytest.mark.parametrize("request_bytes", [
    b"\x16\x03\x01\x02\x00\r\n\r\n",
    b"GET /" + b"a" * 100_000 + b" HTTP/1.1\r\n\r\n",
    b"GET /v1/jobs/%ff%00/events HTTP/1.1\r\nHost: localhost\r\n\r\n",
    b"POST /v1/jobs?" + b"a=1&" * 200 + b" HTTP/1.1\r\nHost: localhost\r\n\r\n",
    upload_head(-5),
    upload_head(2**64 + 1),
    b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n",
], ids=range(7))
def test_malformed_http_is_refused(shared_daemon, request_bytes):
    with contextlib.suppress(ConnectionError), send_raw(shared_daemon, request_bytes) as client:
        assert client.recv(10) in (b"", b"HTTP/1.1 4")
    assert shared_daemon.is_ready()
