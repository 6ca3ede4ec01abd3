"""Runs the other fitters, each at the setting that gives its fewest control points.

A peer is a process that loads the points, prints "ready", and then answers each setting on its
input with one line of JSON: the spline, and the processor seconds of the library call alone.
"""
import json
import re
import select
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cases import MISSED, Fit, steady_seconds

HERE = Path(__file__).resolve().parent
NAMES = "FITPACK", "SISL", "OpenCASCADE"
UNSUITED = "-"


@dataclass
class Effort:
    attempts: int
    call_seconds: float  # one call is stopped after this long
    search_seconds: float  # no call starts after this long, or twice that while none has held


def build_cad_peer(folder):
    source, program = HERE / "cad_peer.cpp", folder / "cad_peer"
    if not program.exists() or program.stat().st_mtime < source.stat().st_mtime:
        libraries = "TKGeomAlgo", "TKG3d", "TKMath", "TKernel", "TKGeomBase", "sisl"
        subprocess.run(["g++", "-std=c++17", "-O2", "-isystem", "/usr/include/opencascade", source,
                        "-o", program, *(f"-l{name}" for name in libraries)], check=True)
    return program


class Peer:
    """One fitter, loaded with one case."""

    def __init__(self, name, case, cad_program):
        self.case, self.process = case, None
        self.file = tempfile.NamedTemporaryFile(prefix="batten-bench-")
        points = np.vstack([case.points, case.points[:1]]) if case.closed else case.points
        if name == "FITPACK":
            kind = "closed" if case.closed else case.kind
            self.command = [sys.executable, HERE / "fitpack_peer.py", kind, self.file.name,
                            str(points.shape[1])]
        else:
            points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
            self.command = [cad_program, "sisl" if name == "SISL" else "occt", self.file.name]
        points.tofile(self.file.name)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        self.file.close()

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.communicate()
            self.process = None

    def call(self, setting, limit):
        """The model with its seconds and peak memory, or None if it took too long or failed."""
        if not self.process:
            self.process = subprocess.Popen(self.command, stdin=subprocess.PIPE,
                                            stdout=subprocess.PIPE, text=True)
            assert self.process.stdout.readline() == "ready\n", f"{self.command[0]} did not start"
        proc = Path(f"/proc/{self.process.pid}")
        (proc / "clear_refs").write_text("5")  # forgets the earlier calls' peak
        print(setting, file=self.process.stdin, flush=True)
        answered = select.select([self.process.stdout], [], [], limit)[0]
        line = self.process.stdout.readline() if answered else ""
        model = json.loads(line or "{}")
        if not model.get("knots"):
            self.stop()
            return None
        peak = int(re.search(r"VmHWM:\s*(\d+)", (proc / "status").read_text())[1]) / 1024
        model.update(type="peer", peak_mib=peak,
                     degree=[3, 3] if self.case.kind == "surface" else 3)
        if self.case.kind == "curve":
            rows = np.reshape(model["control_points"], (len(model["knots"]) - 4, -1))
            model["control_points"] = rows[:, :self.case.points.shape[1]]
        return model


def settings_to_try(start):
    """Yields settings, and is sent whether each could be loosened.

    Doubles or halves to bracket the loosest one that holds, bisects to 2 %, and then steps on
    above the bracket, since the deviation does not rise steadily with the setting.
    """
    low, high, setting = 0, np.inf, start
    while low * 1.02 < high:
        low, high = (setting, high) if (yield setting) else (low, setting)
        setting = 2 * low if high == np.inf else np.sqrt(low * high) or high / 2
    while True:
        setting *= 1.08
        yield setting


def search(peer, start, effort):
    best, outcome, answered = None, None, False
    settings, deadline = settings_to_try(start), time.monotonic() + effort.search_seconds
    for _ in range(effort.attempts):
        setting = settings.send(outcome)
        model = peer.call(setting, effort.call_seconds)
        outcome = True  # no answer: a looser setting is less work
        if model:
            answered = True
            count, outcome = peer.case.judge(model)
            if outcome and (not best or count < best.control_points):
                best = Fit(count, model["seconds"], model["peak_mib"], setting)
        still_tightening = answered and not best
        if time.monotonic() > deadline + still_tightening * effort.search_seconds:
            break
    if not best:
        return MISSED if answered else f"none in {effort.call_seconds:g} s"
    best.seconds = steady_seconds(best.seconds, lambda: peer.call(best.setting, None)["seconds"])
    return best


def fit_with_peer(name, case, cad_program, effort, start=None):
    """The peer's smallest model that keeps the tolerance, searching from the setting `start`."""
    if name != "FITPACK" and case.kind != "curve":
        return UNSUITED
    with Peer(name, case, cad_program) as peer:
        # FITPACK's setting is a mean deviation, and the others' a largest one.
        return search(peer, start or case.tolerance / (4 if name == "FITPACK" else 1), effort)


def side_by_side(function, tasks):
    """Each peer uses one core, so two run at once."""
    with ThreadPoolExecutor(2) as pool:
        return dict(zip(tasks, pool.map(lambda task: function(*task), tasks)))
