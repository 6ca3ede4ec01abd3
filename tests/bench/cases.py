"""A scan with its tolerance, and the one judge of every fitter's answer to it."""
import json
import time
from dataclasses import dataclass
from statistics import median

import numpy as np
from scipy.interpolate import BSpline

from geometry import Curve, Surface
from harness import Daemon, binary_ply

MISSED = "missed"
JUDGED_POINTS = 10_000
JUDGE_PRECISION = 1e-3  # its nearest-point search ends a little above the true distance


@dataclass
class Case:
    name: str
    kind: str
    points: np.ndarray
    tolerance: float
    closed: bool = False

    def judge(self, model):
        """The model's control points, and whether it keeps the tolerance."""
        count, deviation = self.measure(model)
        return count, deviation <= self.tolerance * (1 + JUDGE_PRECISION)

    def measure(self, model):
        points = self.points[::max(1, len(self.points) // JUDGED_POINTS)]
        if self.kind == "function":
            spline = BSpline(np.array(model["knots"]), model["coefficients"], model["degree"])
            return len(model["coefficients"]), np.abs(spline(points[:, 0]) - points[:, 1]).max()
        shape = (Surface if self.kind == "surface" else Curve)(model)
        return shape.count, shape.distances(points).max()


@dataclass
class Fit:
    """A model that keeps the tolerance. Where there is none, a string says why."""

    control_points: int
    seconds: float
    peak_mib: float
    setting: float = 0


def steady_seconds(first, again):
    """The median of three runs where a run takes under a second, else the one run."""
    return median([first, again(), again()]) if first < 1 else first


def timed_job(daemon, body, **options):
    """The job and the wall time from the first byte sent to the last byte of the result."""
    start = time.perf_counter()
    with daemon.open("POST", "/v1/jobs", body, wait=30, **options) as response:
        reply = response.read()
    job = json.loads(reply)
    assert response.status == 201, job
    job = daemon.finish(job)
    return job, time.perf_counter() - start


def fit_with_batten(case):
    """Fits in a new daemon, so that the peak memory is this case's."""
    body = binary_ply(case.points)
    options = {"kind": case.kind, "tolerance": case.tolerance}
    if case.closed:
        options["closed"] = "true"
    with Daemon() as daemon:
        job, seconds = timed_job(daemon, body, **options)
        peak = daemon.peak_mib()
        seconds = steady_seconds(seconds, lambda: timed_job(daemon, body, **options)[1])
    count, holds = case.judge(job["result"]["model"])
    met = holds and job["result"]["metrics"]["tolerance_met"]
    return Fit(count, seconds, peak) if met else MISSED
