"""How often a sketch is the drawing that its points came from.

usage: PYTHONPATH=tests/service tests/bench/sketch_study.py [DRAWINGS [FIRST_SEED [PICTURE.png]]]
"""
import sys

import numpy as np

import drawings
from harness import Daemon

# Name: spacing, noise, tolerance, whether the spacing is even.
SCANS = {"dense": (0.05, 0.004, 0.024, True), "uneven": (0.1, 0.004, 0.024, False),
         "loose": (0.1, 0.002, 0.05, True), "exact": (0.25, 0, 0.001, True),
         "no tolerance": (0.1, 0.003, None, True), "coarse": (0.5, 0.004, 0.024, True)}


def radii(curvatures):
    return np.sort([1 / abs(curvature) for curvature in curvatures if curvature])


def attempt(daemon, scan, seed):
    spacing, noise, tolerance, is_even = SCANS[scan]
    rng, closed = np.random.default_rng(seed), seed % 2 == 0
    drawing = (drawings.random_plate if closed else drawings.random_profile)(rng)
    count = int(sum(element.length for element in drawing) / spacing)
    shares = (np.linspace(0, 1, count, endpoint=not closed) if is_even
              else np.r_[0, np.sort(rng.random(count)), 1])
    points = drawings.sample(drawing, (shares + rng.random()) % 1 if closed else shares)
    points += rng.normal(0, noise, points.shape)
    job = daemon.fit("sketch", points, closed=closed, tolerance=tolerance)
    model = job["result"]["model"]
    found = drawings.elements_of(model)
    told, true = drawings.sketch_signature(model), drawings.true_signature(drawing, closed)
    error = np.nan
    if told == true:
        error = abs(radii(e.curvature for e in found) / radii(e.curvature for e in drawing) - 1)
        error = error.max(initial=0)
    off = drawings.distances(drawing, np.vstack([drawings.trace(e, 50) for e in found])).max()
    return {"name": f"{scan} {seed}", "told": told, "true": true, "error": error, "points": points,
            "found": found, "off": off / (tolerance or 6 * noise),
            "met": job["result"]["metrics"].get("tolerance_met", True),
            "seconds": job["result"]["seconds"]}


def plot(rows, path):
    import matplotlib.pyplot as plt
    figure, panels = plt.subplots(3, 4, figsize=(20, 14), layout="tight")
    for row, panel in zip(rows, panels.flat):
        panel.plot(*row["points"].T, ".", color="0.7", markersize=2)
        for element in row["found"]:
            panel.plot(*drawings.trace(element).T, marker="|", markevery=[0])
        panel.set(title=f"{row['name']}\n{row['told']}\n{row['true']}", aspect="equal")
    figure.savefig(path, dpi=80)


def main(count="100", first="0", picture=None):
    wrong = []
    with Daemon("--workers", 1) as daemon:
        for scan in SCANS:
            rows = [attempt(daemon, scan, int(first) + i) for i in range(int(count))]
            column = {key: np.array([row[key] for row in rows])
                      for key in ("error", "off", "met", "seconds")}
            wrong += [row for row in rows if row["told"] != row["true"] or row["off"] > 1]
            print(f"{scan:13} {np.isfinite(column['error']).sum()} of {count} as drawn; worst"
                  f" radius of a drawing {np.nanmedian(column['error']):.2%} (median),"
                  f" {np.nanmax(column['error']):.1%} (most); {column['off'].max():.2f} tolerances"
                  f" from the truth; {(~column['met']).sum()} not met;"
                  f" {1000 * np.median(column['seconds']):.0f} ms")
    wrong.sort(key=lambda row: -row["off"])
    for row in wrong[:24]:
        print(f"{row['name']}: {row['told']} for {row['true']}, {row['off']:.2f} tolerances off")
    if picture:
        plot(wrong, picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
