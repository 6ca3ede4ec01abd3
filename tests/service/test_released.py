"""Holds the daemon to each release under tests/released: its stores open, and its clients work."""
import copy
import json
import lzma
import subprocess
import sys

import pytest

import contract
from harness import BINARY, ROOT, create_database, eventually
from postgresql import Postgresql

sys.path.append(str(ROOT / "tests/released"))

import outputs  # noqa: E402 (found through the path above)
from promises import Promises, broken, flags_of  # noqa: E402

RELEASES = sorted(path.parent for path in ROOT.glob("tests/released/*/promises.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(params=["sqlite", "postgresql"])
def opened(request, release, start_daemon, tmp_path):
    """A daemon without workers on a copy of the released store, and the record of that store."""
    record = json.loads(lzma.decompress((release / f"{request.param}.json.xz").read_bytes()))
    if request.param == "sqlite":
        subprocess.run(["tar", "-xf", release / "sqlite.tar.xz", "-C", tmp_path], check=True)
        assert any(tmp_path.glob("scans/*"))
        yield start_daemon("--workers", 0, "--data", tmp_path, database=False), record
        return
    with Postgresql() as server:
        url = create_database(server.url)[1]
        dump = lzma.decompress((release / "postgresql.sql.xz").read_bytes())
        subprocess.run(["psql", "-Xq", "-v", "ON_ERROR_STOP=1", url], input=dump, check=True)
        yield start_daemon("--workers", 0, database=url), record


def test_a_released_store_opens_whole_and_its_queue_runs(opened):
    daemon, record = opened
    for job_id, was in record["jobs"].items():
        assert outputs.differences(was, outputs.record(daemon, job_id)) == [], was[""]["content"]
    assert outputs.differences(record["list"], daemon.get("/v1/jobs").json()) == []

    for job in record["list"]["jobs"]:
        path = f"/v1/jobs/{job['id']}"
        if job["state"] == "succeeded":
            eventually(lambda: daemon.get(path).json()["summary"]["max_deviation"] is not None)
            now = daemon.get(path).json()
            assert now["summary"]["max_deviation"] == now["result"]["metrics"]["max_deviation"]
    assert daemon.call("PUT", "/v1/nominals/new", b"0 0\n1 1\n2 0\n").status == 201

    daemon.stop()
    daemon.flags[1] = "1"
    daemon.start()
    queued = [job for job in record["list"]["jobs"] if job["state"] == "queued"]
    assert [daemon.finish(job)["result"]["metrics"]["points"] for job in queued] == [900, 900]
    assert daemon.call("DELETE", f"/v1/jobs/{queued[-1]['id']}").status == 204


def test_a_changed_output_is_noticed_and_an_added_member_is_not():
    old = outputs.shortened({"a": list(map(float, range(100))), "b": {"c": 1.5}})
    swapped = [0., 2., 1., *map(float, range(3, 100))]
    new = outputs.shortened({"a": swapped, "b": {"d": 1.5}, "e": 0})
    assert outputs.differences(old, new) == ["/a/sum", "/b/c"]
    assert outputs.differences(old, {**old, "e": 0}) == []


def read_promises(release):
    record = json.loads((release / "promises.json").read_text())
    return record.pop("flags"), record


def test_the_specification_keeps_every_promise(release):
    assert broken(read_promises(release)[1], Promises(contract.spec()).places) == []


def test_every_flag_and_variable_is_still_read(release, tmp_path):
    flags = read_promises(release)[0]
    usage = subprocess.run([BINARY, "--help"], capture_output=True, text=True, check=True).stdout
    assert flags.items() <= flags_of(usage).items()
    for flag in "workers", "max-body", "retention", "allow-anonymous":
        variable = "BATTEN_" + flag.upper().replace("-", "_")
        done = subprocess.run([BINARY, "--data", tmp_path], env={variable: "?"}, timeout=60,
                              capture_output=True, text=True)
        assert done.returncode == 2 and variable in done.stderr


OPTIONS = "components schemas Options properties"


@pytest.mark.parametrize("where, change, breaks", [
    ("paths", lambda paths: paths.pop("/v1/preview"), True),
    ("paths /v1/jobs get parameters", lambda names: names.pop(0), True),
    ("paths /v1/jobs get parameters", lambda names: names[0].update(required=True), True),
    ("paths /v1/jobs post parameters", lambda names: names.pop(), True),
    (OPTIONS + " kind enum", lambda kinds: kinds.remove("cone"), True),
    (OPTIONS + " degree", lambda degree: degree.update(maximum=8), True),
    (OPTIONS + " degree", lambda degree: degree.update(type="integer"), True),
    (OPTIONS + " closed x-kinds", lambda kinds: kinds.remove("path"), True),
    ("components schemas Metrics properties", lambda fields: fields.pop("rmse"), True),
    ("components schemas Job required", lambda names: names.remove("label"), True),
    (OPTIONS + " kind enum", lambda kinds: kinds.append("helix"), False),
    (OPTIONS + " degree", lambda degree: degree.update(maximum=12), False),
    ("components schemas Job properties", lambda fields: fields.update(x={"type": "null"}), False),
])
def test_only_a_removal_or_a_narrowing_breaks_a_promise(where, change, breaks):
    node = spec = copy.deepcopy(contract.spec())
    for key in where.split():
        node = node[key]
    change(node)
    assert bool(broken(read_promises(RELEASES[0])[1], Promises(spec).places)) == breaks
