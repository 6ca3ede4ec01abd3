"""Height maps beside FITPACK's, on hills with a hole, scanned ever more densely."""
import time
import warnings

import numpy as np
from scipy.interpolate import BivariateSpline, bisplrep

import shapes
from cases import MISSED, steady_seconds, timed_job
from harness import Daemon, binary_ply
from report import duration, figure, table

NOISE, TOLERANCE, HOLE = 0.008, 0.05, 0.12
RMS_LADDER = (0.014, 0.012, 0.01, 0.009, 0.0085)
MOST_FOR_FITPACK = 100_000


def largest_error(spline, points):
    heights = BivariateSpline._from_tck(spline).ev(points[:, 0], points[:, 1])
    return np.abs(heights - points[:, 2]).max()


def with_batten(points):
    body, options = binary_ply(points), {"kind": "height_map", "tolerance": TOLERANCE}
    with Daemon() as daemon:
        job, seconds = timed_job(daemon, body, **options)
        seconds = steady_seconds(seconds, lambda: timed_job(daemon, body, **options)[1])
    model = job["result"]["model"]
    spline = (*map(np.array, model["knots"]), np.ravel(model["coefficients"]), *model["degree"])
    return (spline, seconds) if largest_error(spline, points) <= TOLERANCE else None


def with_fitpack(points):
    for rms in RMS_LADDER:
        start = time.perf_counter()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            spline = bisplrep(*points.T, s=len(points) * rms**2, nxest=40, nyest=40)
        seconds = time.perf_counter() - start
        if largest_error(spline, points) <= TOLERANCE:
            return spline, seconds
    return None


def cell(fit, unseen):
    if fit is None:
        return MISSED
    return f"{len(fit[0][2]):,} · {duration(fit[1])} · {largest_error(fit[0], unseen):.3f}"


def run(options):
    rows = []
    unseen = shapes.hills(0.5 + HOLE * (shapes.grid(20, 20) - 0.5) * 2**0.5)
    for size in [10**power for power in range(3, 5 if options.quick else 7)]:
        uv = shapes.scatter(2 * size, 2)
        uv = uv[np.linalg.norm(uv - 0.5, axis=1) > HOLE][:size]
        points = shapes.scan(shapes.hills(uv), NOISE, 2)
        ours, compared = with_batten(points), size <= MOST_FOR_FITPACK
        theirs = with_fitpack(points) if compared else None
        rows.append([f"{size:,}", cell(ours, unseen),
                     cell(theirs, unseen) if compared else "not run",
                     figure(ours[1] / theirs[1]) if ours and theirs else "-"])
    return table(["Points", "batten", "FITPACK", "Time, batten / FITPACK"], rows)
