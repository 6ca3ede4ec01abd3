"""Ways to stall, starve or mislead a daemon that uses nothing but its own routes and settings."""
import contextlib
import gzip
import http.client
import json
import os
import re
import resource
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import yaml

import shapes
from harness import (BINARY, PATIENCE, ROOT, Client, binary_ply, eventually, multipart, refused,
                     run_sql, table)
from operating import (ENDLESS, IS_SANITIZED, SMALL, await_metric, await_state, command, get_head,
                       helix, log_lines, metrics, path_of, read, send_raw, start_endless,
                       upload_head)


def client_of(process):
    return Client(int(process.stdout.readline().rpartition(b":")[2]))


def test_a_log_that_nobody_reads_holds_up_nothing(tmp_path):
    with subprocess.Popen(command(tmp_path), stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        try:
            with contextlib.closing(client_of(process).connect()) as connection:
                for _ in range(400):  # twice what a pipe holds
                    connection.request("GET", "/" + "x" * 250)
                    assert connection.getresponse().read()
            process.terminate()
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()


def test_a_short_job_passes_long_ones_that_hold_every_worker(start):
    daemon = start("--workers", 1)
    running, waiting = start_endless(daemon), daemon.submit(ENDLESS)
    daemon.upload(SMALL)
    assert [read(daemon, job)["state"] for job in (running, waiting)] == ["running", "queued"]


def test_a_large_job_is_not_overtaken_without_end(start):
    daemon = start("--workers", 2, "--max-memory", "16M")  # two small jobs, or the large one
    first = start_endless(daemon, runs=1)
    large = daemon.submit(binary_ply(helix(50_000)), kind="line")
    later = daemon.submit({**ENDLESS, "runs": 1}, wait=0.3)
    assert later["state"] == "queued"
    daemon.call("DELETE", path_of(first))
    daemon.finish(large)
    await_state(daemon, later, "running")


@pytest.mark.parametrize("wanted", [2, 9])
def test_a_limit_on_connections_is_waited_out(postgresql, start_daemon, wanted):
    role = f"few{wanted}"
    run_sql(postgresql.url,
            f"CREATE ROLE {role} LOGIN CONNECTION LIMIT 3; CREATE SCHEMA AUTHORIZATION {role}")
    daemon = start_daemon("--database-connections", wanted,
                          database=postgresql.url.replace("user=batten", "user=" + role))
    with ThreadPoolExecutor(12) as pool:
        list(pool.map(daemon.upload, [SMALL] * 24))
    assert not log_lines(daemon, "store_down")
    count = f"SELECT count(*) FROM pg_stat_activity WHERE usename = '{role}'"
    assert int(subprocess.check_output(["psql", "-XAtc", count, postgresql.url])) <= wanted


def test_every_output_of_a_job_fits_into_the_memory_that_it_ran_in(start):
    daemon = start("--max-memory", "32M")
    points = shapes.hills(shapes.scatter(200_000, 1))
    floats = binary_ply(points)[:-points.nbytes].replace(b"double", b"float")
    job = daemon.upload(floats + points.astype("<f4").tobytes(), kind="plane")
    assert len(daemon.output(job, "points", limit=10).json()["points"]) == 10
    rows = daemon.output(job, "deviations.csv").body.splitlines()
    assert [row.partition(b",")[0] for row in rows[1:]] == [b"%d" % i for i in range(len(points))]
    assert max(abs(float(row.split(b",")[-2])) for row in rows[1:]) == pytest.approx(
        job["result"]["metrics"]["max_deviation"])
    with daemon.open("GET", path_of(job) + "/samples", count=300) as unread:
        assert int(unread.headers["Content-Length"]) > 8 << 20
        await_metric(daemon, "memory_reserved_bytes", 0)


def test_a_long_output_needs_no_temporary_folder(postgresql, start_daemon):
    daemon = start_daemon(database=postgresql.new_schema(), env={"TMPDIR": "/absent"})
    job = daemon.submit(binary_ply(helix(50_000)), kind="line")
    assert daemon.output(job, "points").json()["points"] == helix(50_000).tolist()


def test_gzip_reserves_by_its_stated_size_and_survives_a_wrong_one(start_daemon):
    daemon, text = start_daemon("--max-memory", "32M"), table(helix(10_000))
    packed = gzip.compress(text, 1)
    with send_raw(daemon, upload_head(31 << 20) + bytes(22 << 20)):
        await_metric(daemon, "memory_reserved_bytes", 24 << 20)
        assert 96 * len(packed) > 8 << 20
        assert daemon.preview(packed)["points"] == 10_000
        assert daemon.call("POST", "/v1/preview", *multipart(packed)).json()["points"] == 10_000
    await_metric(daemon, "memory_reserved_bytes", 0)
    assert daemon.preview(packed + gzip.compress(b"1,2,3\n"))["points"] == 10_001


def test_the_first_fit_waits_for_the_memory_that_uploads_hold(start):
    daemon = start("--max-memory", "10M")
    with send_raw(daemon, upload_head(9 << 20) + bytes(6 << 20)):
        await_metric(daemon, "memory_reserved_bytes", 8 << 20)
        job = daemon.submit(SMALL, wait=0.3)
        assert job["state"] == "queued"
    daemon.finish(job)


def test_outputs_whose_clients_have_gone_are_given_up(start):
    daemon = start()
    small = daemon.upload(SMALL)
    large = daemon.upload(binary_ply(helix(150_000)), kind="line")
    for _ in range(200):
        send_raw(daemon, get_head(path_of(large) + "/deviations.csv")).close()
    assert daemon.output(small, "model.step").body.startswith(b"ISO-")
    eventually(lambda: metrics(daemon)["connections"] == 1)
    assert 408 in [line["status"] for line in log_lines(daemon, "request")]
    await_metric(daemon, "memory_reserved_bytes", 0)


@pytest.mark.skipif(IS_SANITIZED, reason="a sanitized build allows far longer")
@pytest.mark.parametrize("kind", ["curve", "part"])
def test_the_time_limit_covers_measuring(shared_daemon, kind):
    tangle = np.random.default_rng(1).uniform(0, 100, (30_000, 2))
    job = shared_daemon.wait(shared_daemon.submit(
        binary_ply(tangle), kind=kind, method="fixed", control_points=10_000, time_limit=0.01))
    told = job["error"]["field"] if job["error"] else [each["code"] for each in job["warnings"]]
    assert "time_limit" in told


@pytest.mark.skipif(IS_SANITIZED, reason="a sanitizer maps terabytes")
@pytest.mark.parametrize("mebibytes", [300, 500, 800])
def test_a_limit_on_address_space_is_kept_or_named(tmp_path, mebibytes):
    def confine():
        resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20,) * 2)

    environment = {k: v for k, v in os.environ.items() if k != "OPENBLAS_NUM_THREADS"}
    with subprocess.Popen(command(tmp_path), stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          preexec_fn=confine, env=environment) as process:
        try:
            first = process.stderr.readline()
            if mebibytes < 800:
                assert b"ulimit -v" in first and process.wait(PATIENCE) == 1
                return
            assert json.loads(first)["max_memory"] < 400 << 20
            client_of(process).fit("surface", shapes.hills(shapes.scatter(400, 1)), degree=2)
        finally:
            process.kill()


def test_workers_are_held_to_what_openblas_was_built_for(start_daemon):
    libraries = subprocess.run(["ldd", BINARY], capture_output=True, text=True, check=True).stdout
    with open(re.search(r"=> (\S+libopenblas\S+)", libraries)[1], "rb") as library:
        stated = re.search(rb"MAX_THREADS=(\d+)", library.read())
    daemon = start_daemon("--workers", 512)
    assert metrics(daemon)["workers"] == min(512, int(stated[1]) if stated else 64)


def test_text_that_the_database_cannot_hold_is_no_outage(postgresql, start_daemon):
    run_sql(postgresql.url, "CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0")
    daemon = start_daemon("--workers", 1, database=postgresql.url + "&dbname=latin")
    refused(daemon.call("POST", "/v1/jobs", {**SMALL, "label": "歯車"}), 422, "encoding")
    refused(daemon.call("GET", "/v1/jobs", label="歯車"), 422, "encoding")
    part = {"kind": "part", "curves": [{"label": "歯車", "points": [[0, 0], [1, 1], [2, 2]]}]}
    assert "encoding" in daemon.wait(daemon.submit(part))["error"]["detail"]
    assert daemon.upload({**SMALL, "label": "é"})["label"] == "é"
    assert not log_lines(daemon, "store_down")


@pytest.mark.parametrize("store", ["sqlite", "postgresql"])
def test_another_applications_tables_are_left_alone(store, postgresql, tmp_path):
    tables = ("CREATE TABLE schema_versions (version BIGINT); CREATE TABLE probes (bytes BYTEA);"
              "INSERT INTO schema_versions VALUES (1); INSERT INTO probes VALUES ('kept')")
    url = store == "postgresql" and postgresql.new_schema()
    with contextlib.closing(sqlite3.connect(tmp_path / "batten.db")) as file:
        run_sql(url, tables) if url else file.executescript(tables)
        done = subprocess.run(command(tmp_path, *["--database", url] * bool(url)),
                              capture_output=True, text=True, timeout=PATIENCE)
        assert done.returncode == 1 and "not batten's" in done.stderr
        count = "SELECT count(*) FROM probes"
        assert int(subprocess.check_output(["psql", "-XAtc", count, url]) if url
                   else file.execute(count).fetchone()[0]) == 1


def status_of(daemon, data):
    """None if the connection ends without an answer."""
    with contextlib.suppress(ConnectionError), send_raw(daemon, data) as client:
        with http.client.HTTPResponse(client) as response:
            response.begin()
            return response.status
    return None


def test_a_target_is_taken_whole(start):
    daemon = start("--workers", 0)
    job = daemon.submit(SMALL)
    for nul in "%00", "\0":
        head = get_head(f"{path_of(job)}{nul}/events").replace(b"GET", b"DELETE")
        assert status_of(daemon, head) == 400
    assert status_of(daemon, get_head(daemon.url + path_of(job) + "?wait=0")) == 200
    assert status_of(daemon, get_head(daemon.url)) == 200
    assert status_of(daemon, get_head("http://other.example" + path_of(job))) == 403


def test_no_size_of_head_makes_a_job_without_an_answer(start):
    daemon, body = start("--workers", 0), b"0 0\n1 1\n"
    statuses = [status_of(daemon, upload_head(len(body), f"X-Pad: {'x' * size}\r\n") + body)
                for size in (*range(32_000, 33_000, 50), *range(48_000, 49_500, 100))]
    assert statuses[0] == 201 and statuses[19] == 431
    assert statuses.count(201) == metrics(daemon)["queue_depth"]


def test_the_deployments_drain_and_bound_their_nodes():
    pod = yaml.safe_load((ROOT / "deploy/kubernetes/node/deployment.yaml").read_text())
    pod = pod["spec"]["template"]["spec"]
    pause = pod["containers"][0]["lifecycle"]["preStop"]["exec"]["command"]
    assert pause[0] == "sleep" and int(pause[1]) + 6 < pod["terminationGracePeriodSeconds"]
    services = yaml.safe_load((ROOT / "docker/compose.cluster.yaml").read_text())["services"]
    assert services["api"]["mem_limit"] and services["worker"]["mem_limit"]
