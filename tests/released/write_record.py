"""Records a release: its stores, what it answered about them, and its promises.

usage: BATTEN_BINARY=RELEASED_BATTEN PYTHONPATH=tests/service tests/released/write_record.py FOLDER

The specification and the examples are those that the released program serves. A record is written
once and never changes; a later release gets a folder of its own.
"""
import json
import lzma
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import yaml

import outputs
from harness import BINARY, Daemon, binary_ply, create_database
from postgresql import Postgresql
from promises import Promises, flags_of

SEARCH = {"search.iterations": 10, "runs": 3}
FITS = [
    ("wheel.csv", {"kind": "curve", "tolerance": 0.03, "label": "Rad 7, Prüfstand 2"}),
    ("blade.dat", {"kind": "curve", "tolerance": 0.01, "outliers": 0.05}),
    ("seam.xyz", {"kind": "curve", "method": "fixed", "control_points": 20, "units": "inch"}),
    ("groove.csv", {"kind": "function", "method": "firefly", "control_points": 12, **SEARCH}),
    ("plate.csv", {"kind": "path", "tolerance": 0.025, "closed": "true"}),
    ("wheel.csv", {"kind": "path", "method": "amosa", "segments": 4, "search.iterations": 10}),
    ("panel.ply", {"kind": "surface", "control_points": "8,6"}),
    ("groove.csv", {"kind": "line"}),
    ("cam.txt", {"kind": "circle"}),
    ("panel.ply", {"kind": "plane"}),
    ("bore.pts", {"kind": "sphere"}),
    ("bore.pts", {"kind": "cylinder", "outliers": 0.05}),
    ("bracket.csv", {"kind": "part", "tolerance": 0.02}),
]
RETRIED = {"file": "wheel.csv", "key": "scan-17", "options": {"kind": "circle", "label": "queued"}}


def example(daemon, name):
    return daemon.get(f"/examples/{name}").body


def generated_fits(daemon):
    """A cone, a weighted grid with a gap, and a scan too large for a row that compresses well."""
    turn, height = np.meshgrid(np.linspace(0, 6, 12), np.linspace(5, 9, 5))
    cone = np.column_stack([c.ravel() for c in (height * np.cos(turn), height * np.sin(turn),
                                                2 * height)])
    grid = [[x, y, x * y / 8] for x in range(6) for y in range(7)]
    grid[17] = None
    steps = np.arange(44_000)
    large = np.column_stack([steps % 200, steps // 200, steps % 2]).astype(float)
    return [daemon.fit("cone", cone),
            daemon.fit("surface", grid, grid=[6, 7], method="fixed", control_points=[4, 4],
                       weights=[1, 2] * 21),
            daemon.upload(binary_ply(large), kind="plane", label="large")]


def restart(daemon, *flags):
    daemon.stop()
    daemon.flags = list(flags)
    daemon.start()


def fill(daemon):
    """Gives the record of every job, and leaves the daemon stopped."""
    jobs = [daemon.upload(example(daemon, name), **options) for name, options in FITS]
    jobs += generated_fits(daemon)
    wheel = example(daemon, "wheel.csv")
    restart(daemon, "--max-job-time", "0.05")
    jobs.append(daemon.wait(daemon.submit(wheel, kind="curve", method="firefly", runs=1000)))
    restart(daemon, "--workers", "0")
    jobs.append(daemon.submit(wheel, kind="curve"))
    daemon.call("POST", f"/v1/jobs/{jobs[-1]['id']}/cancel")
    jobs.append(daemon.submit(wheel, kind="curve", tolerance=0.03, time_limit=600))
    jobs.append(daemon.submit(wheel, {"Idempotency-Key": RETRIED["key"]}, **RETRIED["options"]))
    record = {"jobs": {job["id"]: outputs.record(daemon, job["id"]) for job in jobs},
              "list": outputs.shortened(daemon.get("/v1/jobs").json()),
              "retried": {**RETRIED, "id": jobs[-1]["id"]}}
    daemon.stop()
    return lzma.compress(json.dumps(record).encode())


def write_promises(daemon, path):
    usage = subprocess.run([BINARY, "--help"], capture_output=True, text=True, check=True).stdout
    places = Promises(yaml.safe_load(daemon.get("/openapi.yaml").body)).places
    lines = [f"{json.dumps(key)}: {json.dumps(value)}"
             for key, value in {"flags": flags_of(usage), **places}.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main(folder):
    folder.mkdir()
    with Daemon(database=False) as daemon:
        write_promises(daemon, folder / "promises.json")
        (folder / "sqlite.json.xz").write_bytes(fill(daemon))
        with tarfile.open(folder / "sqlite.tar.xz", "w:xz") as archive:
            for path in daemon.data.iterdir():
                archive.add(path, path.name)
    with Postgresql() as server, Daemon(database=create_database(server.url)[1]) as daemon:
        (folder / "postgresql.json.xz").write_bytes(fill(daemon))
        dump = subprocess.check_output([server.programs / "pg_dump", "--no-owner", daemon.database])
        (folder / "postgresql.sql.xz").write_bytes(lzma.compress(dump))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
