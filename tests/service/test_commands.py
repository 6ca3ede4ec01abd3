"""batten fit, batten watch and batten backup."""
import contextlib
import json
import os
import pty
import shutil
import subprocess

import numpy as np
import pytest

from harness import (BINARY, PATIENCE, ROOT, SANITIZER_REPORT, binary_ply, create_database,
                     eventually, table)
from operating import PROFILE, SMALL, helix, log_lines, path_of, read, start_endless

WHEEL = ROOT / "examples/wheel.csv"
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith("BATTEN_")}


@pytest.fixture
def batten(tmp_path):
    def run(*words, status=0, **environment):
        done = subprocess.run([BINARY, *map(str, words)], cwd=tmp_path, capture_output=True,
                              text=True, errors="replace", timeout=PATIENCE,
                              env={**ENVIRONMENT, **environment})
        assert done.returncode == status and not SANITIZER_REPORT.search(done.stderr), done.stderr
        return done
    return run


def test_fit_gives_what_the_daemon_gives(batten, shared_daemon, tmp_path):
    done = batten("fit", WHEEL, "--kind=curve", "--control-points", 30, "--pin-ends", "--json",
                  "--metadata.heat-no", "7", "-o", "a.STP", "-o", "a.csv", "-o", "a.json")
    local = json.loads(done.stdout)
    job = shared_daemon.upload(WHEEL.read_bytes(), kind="curve", control_points=30, pin_ends="true",
                               label="wheel.csv", **{"metadata.heat-no": "7"})
    for name in "options", "input", "summary", "metadata", "label", "warnings":
        assert local[name] == job[name]
    assert local["result"]["model"] == json.loads((tmp_path / "a.json").read_text())
    assert local["result"]["model"] == job["result"]["model"]
    assert (tmp_path / "a.csv").read_bytes() == shared_daemon.output(job, "deviations.csv").body
    step = shared_daemon.output(job, "model.step").body
    assert (tmp_path / "a.STP").read_bytes().split(b"DATA;")[1] == step.split(b"DATA;")[1]
    assert done.stderr == "" and len(list(tmp_path.iterdir())) == 3


def test_fit_goes_on_after_a_bad_file_and_exits_with_the_worst(batten, tmp_path):
    (tmp_path / "flat.csv").write_text("0,0\n1,1\n2,2\n")
    (tmp_path / "bent\x1b.csv").write_text("0,0\n1,1\n2,0\n")
    (tmp_path / "junk.csv").write_text("no numbers")
    options = ["--kind", "line", "--tolerance", 0.1, "-o", "{}.dxf"]
    assert "tolerance 0.1 mm: met" in batten("fit", "flat.csv", *options).stdout
    missed = batten("fit", "bent\x1b.csv", "flat.csv", *options, status=1).stdout
    assert "bent?.csv: line from 3 points" in missed and "MISSED" in missed
    (tmp_path / "flat.dxf").unlink()
    assert "junk.csv" in batten("fit", "junk.csv", "flat.csv", *options, status=2).stderr
    assert sorted(path.stem for path in tmp_path.glob("*.dxf")) == ["bent\x1b", "flat"]


def test_fit_inspects_against_a_nominal_in_a_file(batten, tmp_path):
    ring = np.column_stack([f(np.linspace(0, 3, 200)) for f in (np.cos, np.sin)])
    (tmp_path / "ring 1.csv").write_bytes(table(0.02 * ring))
    (tmp_path / "part.csv").write_bytes(table(20.3 * ring[5:-5]))
    words = ["fit", "part.csv", "--nominal", "ring 1.csv", "--nominal.units", "m", "--align=none"]
    job = json.loads(batten(*words, "--limits", "-0.4,0.4", "--json", "-o", "{}.html").stdout)
    assert job["summary"]["verdict"] == "pass"
    assert job["summary"]["max_deviation"] == pytest.approx(0.3, abs=1e-3)
    assert "ring_1.csv" in (tmp_path / "part.html").read_text()
    assert "verdict: FAIL" in batten(*words, "--tolerance", 0.2, status=1).stdout
    assert "absent" in batten("fit", "part.csv", "--nominal", "absent", status=2).stderr


def test_a_json_file_brings_its_own_options(batten, tmp_path):
    request = {"kind": "line", "label": "edge", "points": [[0, 0], [3, 4]]}
    (tmp_path / "job.json").write_text(json.dumps(request))
    assert json.loads(batten("fit", "job.json", "--json").stdout)["label"] == "edge"


@pytest.mark.parametrize("words, said", [
    ("", "Name a scan"), ("absent.csv", "No such file"), ("a.csv --tolerance", "needs a value"),
    ("a.csv --kind line --tolerence 1", "`tolerance`"), ("a.csv -x", "no flag"),
    ("a.csv -o a.doc", "no export"), ("a.csv -o ./a.csv", "over an input"),
    ("a.csv b.csv -o one.step", "twice"), ("a.csv -o no/a.step", "Cannot write"),
    ("a.csv --kind line -o a.stl", "step"), ("a.csv --source 1", "source")])
def test_fit_names_a_mistake(batten, tmp_path, words, said):
    (tmp_path / "a.csv").write_bytes(table(PROFILE))
    assert said.lower() in batten("fit", *words.split(), status=2).stderr.lower()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [table(PROFILE)]


def test_fit_draws_its_progress_on_a_terminal():
    screen, terminal = pty.openpty()
    words = ["--kind", "curve", "--method", "firefly", "--search.iterations", "3"]
    subprocess.run([BINARY, "fit", WHEEL, *words], stderr=terminal, stdout=subprocess.DEVNULL,
                   check=True, timeout=PATIENCE)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as drawn:
        assert drawn.read(4096).startswith(b"\rwheel.csv [")


# ---- batten watch ----

@pytest.fixture
def inbox(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def watch_words(url, *more):
    return ["watch", "in", "--server", url, "--kind", "line", "--settle", "0", "--output", "out",
            *more]


@contextlib.contextmanager
def watching(folder, words):
    with open(folder / "said", "ab") as said:
        process = subprocess.Popen([BINARY, *words], cwd=folder, env=ENVIRONMENT, stderr=said)
    try:
        yield
    finally:
        process.kill()
        process.wait()
    assert not SANITIZER_REPORT.search((folder / "said").read_text())


def point_counts(daemon):
    return [job["input"]["points"] for job in daemon.get("/v1/jobs").json()["jobs"]][::-1]


def test_watch_waits_for_a_file_that_is_open_and_posts_each_once(start, batten, inbox):
    daemon, out = start(), inbox.parent / "out"
    words = watch_words(daemon.url, "--export", "step,csv")
    with open(inbox / "a slow.csv", "wb", buffering=0) as slow:
        slow.write(table(PROFILE[:50]))
        for name in "b&c.csv", "b.tmp", ".hidden":
            (inbox / name).write_bytes(table(PROFILE[:9]))
        with watching(inbox.parent, words):
            eventually((out / "b&c.csv.job.json").exists)
            assert "Another" in batten(*words, status=2).stderr
        slow.write(table(PROFILE[50:]))
    (inbox / "b&c.csv").touch()
    assert "a slow.csv: line from 120 points" in batten(*words, "--once").stdout
    assert point_counts(daemon) == [9, 120]
    job = json.loads((out / "a slow.csv.job.json").read_text())
    assert job == read(daemon, job) and job["label"] == "a slow.csv"
    assert (out / "a slow.csv.step").read_bytes() == daemon.output(job, "model.step").body

    shutil.rmtree(inbox / ".batten-watch")  # as if every answer had been lost
    batten(*words, "--once")
    assert point_counts(daemon) == [9, 120]
    daemon.call("DELETE", path_of(job))
    assert batten(*words, "--once").stdout == "" and point_counts(daemon) == [9]


def test_watch_keeps_what_is_overwritten_during_an_outage(start_daemon, batten, inbox):
    daemon = start_daemon("--max-queue", 1, "--workers", 0)
    daemon.submit(SMALL)
    with watching(inbox.parent, watch_words(daemon.url)):
        for copies, count in enumerate((5, 6), 1):
            (inbox / "scan.csv").write_bytes(table(PROFILE[:count]))
            eventually(lambda: len(list(inbox.glob(".batten-watch/outbox/[0-9]*"))) == copies)
        eventually(lambda: "429" in (inbox.parent / "said").read_text())
        daemon.kill()
        eventually(lambda: "cannot be reached" in (inbox.parent / "said").read_text())
    (inbox / "scan.csv").unlink()
    daemon.flags = []
    daemon.start()
    batten(*watch_words(daemon.url, "--once"))
    assert point_counts(daemon) == [120, 5, 6]
    assert json.loads((inbox.parent / "out/scan.csv.job.json").read_text())["input"]["points"] == 6


def test_watch_tries_a_refused_scan_again_at_its_next_start(start_daemon, batten, inbox):
    (inbox.parent / "tokens").write_text("# the east gauge\nopen-sesame\n")
    daemon = start_daemon("--token-file", inbox.parent / "tokens",
                          headers={"Authorization": "Bearer open-sesame"})
    for name in "a.csv", "notes.txt":
        (inbox / name).write_bytes(table(PROFILE))
    words = watch_words(daemon.url, "--once", "--pattern", "*.CSV")
    said = batten(*words, "--tolerence", 1, status=2, BATTEN_TOKEN="open-sesame").stderr
    assert "a.csv" in said and "`tolerance`" in said
    batten(*words, "--tolerance", 0.01, "--token-file", "tokens", status=1)
    assert point_counts(daemon) == [120]
    assert "another folder" in batten(*words[:-5], "--output", "in", status=2).stderr


# ---- batten backup ----

def test_a_backup_beside_a_running_job_restores(start, start_daemon, batten, tmp_path):
    daemon = start("--workers", 2)
    jobs = [daemon.upload(SMALL), daemon.upload(binary_ply(helix(50_000)), kind="line")]
    nominal = daemon.call("PUT", "/v1/nominals/rim", table(PROFILE)).json()
    jobs.append(daemon.fit("inspection", PROFILE, nominal="rim", tolerance=1, align="none"))
    running = start_endless(daemon)
    store = ["--database", daemon.database] if daemon.database else ["--data", daemon.data]
    batten("backup", "copy", *store)
    assert "not empty" in batten("backup", "copy", *store, status=2).stderr
    points = [daemon.output(job, "points").body for job in jobs]
    assert [daemon.call("DELETE", path_of(job)).status for job in (*jobs, running)] == [204] * 4
    url = daemon.database and create_database(daemon.database)[1]
    if url:
        subprocess.run(["pg_restore", "--dbname", url, tmp_path / "copy/batten.dump"], check=True)
    restored = start_daemon("--data", tmp_path / "copy", "--lease", 1, database=url or False)
    assert [read(restored, job) for job in jobs] == jobs
    assert [restored.output(job, "points").body for job in jobs] == points
    assert restored.get("/v1/nominals/rim").json() == nominal
    assert restored.output(jobs[-1], "deviations").json()["deviations"] == pytest.approx(
        [0] * len(PROFILE), abs=1e-9)
    assert read(restored, running)["state"] in ("queued", "running")
    assert not log_lines(restored, "store_down")


def test_a_backup_that_lacks_a_scan_is_not_called_whole(start_daemon, batten, tmp_path):
    daemon = start_daemon("--workers", 0, database=False)
    job = daemon.submit(binary_ply(helix(50_000)), kind="line")
    (daemon.data / "scans" / job["id"]).unlink()
    assert job["id"] in batten("backup", "copy", status=2, BATTEN_DATA=daemon.data).stderr
    assert not (tmp_path / "copy/batten.db").exists()
    assert "batten.db" in batten("backup", "other", "--data", "nowhere", status=2).stderr
