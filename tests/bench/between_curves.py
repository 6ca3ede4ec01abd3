"""The error between the points, on random scans of known shapes, beside the plain interpolant."""
import numpy as np

import drawn
from harness import Daemon
from report import figure, table

TITLES = {
    "sparse_curve": "Curves of 10 to 100 points",
    "sparse_path": "Paths of 10 to 100 points",
    "waypoints": "6 to 24 waypoints, no tolerance",
    "airfoil": "Airfoil tables",
    "cam_outline": "Outlines, straights given by their ends",
    "probed_outline": "Outlines, corners between the points",
    "sparse_table": "Functions of 6 to 40 rows",
    "dense_curve": "Dense curves",
    "dense_outline": "Dense outlines",
    "uneven_noise": "Functions with uneven noise",
    "quantised": "Functions in whole steps",
    "thick_band": "Unordered thick bands",
    "strays": "Unordered points with strays",
    "laps": "Closed scans of up to five laps",
}


def summary(daemon, family, count):
    scans = [drawn.draw(family, seed) for seed in range(1000, 1000 + count)]
    pairs = [(scan, drawn.measure(scan, daemon.fit(scan.kind, scan.points, **scan.options)))
             for scan in scans]
    errors = [outcome.error / scan.unit for scan, outcome in pairs]
    plain = [outcome.plain_error / scan.unit for scan, outcome in pairs if scan.plain is not None]
    excesses = np.array([outcome.excess for _, outcome in pairs])
    far = [outcome.stated > 0 for scan, outcome in pairs if outcome.error > 5 * scan.unit]
    return [TITLES[family], figure(np.median(errors)), figure(np.median(plain)) if plain else "-",
            f"{(excesses > 1).sum()} of {count}", figure(excesses.max()),
            f"{sum(far)} of {len(far)}" if far else "-"]


def run(options):
    with Daemon() as daemon:
        rows = [summary(daemon, family, 3 if options.quick else 80) for family in drawn.FAMILIES]
    return table(["Scans", "batten", "Interpolant", "Above the allowance", "Worst / allowance",
                  "Warned, of those 5 units off"], rows)
