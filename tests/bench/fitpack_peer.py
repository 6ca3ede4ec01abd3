"""FITPACK's smoothing splines, through SciPy, behind the protocol of peers.py.

usage: fitpack_peer.py function|curve|closed|surface POINTS_FILE DIMENSION
The setting is the root mean square residual r, and FITPACK's s is r squared for each point.
"""
import json
import sys
import time
import warnings

import numpy as np
from scipy.interpolate import bisplrep, splprep, splrep

# Room for knots. SciPy's own estimate for surfaces overflows at a million points.
CURVE_KNOTS, SURFACE_KNOTS = 4000, 40


def function(points, s):
    knots, coefficients, _ = splrep(*points.T, s=s, full_output=1)[0]
    return {"knots": knots, "coefficients": coefficients[:len(knots) - 4]}


def curve(points, s, periodic=False):
    (knots, coefficients, _), _ = splprep(points.T.copy(), s=s, per=int(periodic), full_output=1,
                                          nest=min(len(points), CURVE_KNOTS) + 8)[0]
    return {"knots": knots, "control_points": np.transpose(coefficients)}


def surface(points, s):
    """The height field z(x, y), as a parametric surface over its Greville abscissae."""
    *knots, heights, _, _ = bisplrep(*points.T, s=s, nxest=SURFACE_KNOTS, nyest=SURFACE_KNOTS,
                                     full_output=1)[0]
    x, y = np.meshgrid(*((t[1:-3] + t[2:-2] + t[3:-1]) / 3 for t in knots), indexing="ij")
    return {"knots": knots, "control_points": np.dstack([x, y, heights.reshape(x.shape)])}


def main(kind, path, dimension):
    warnings.simplefilter("ignore")
    fit = {"function": function, "curve": curve, "surface": surface,
           "closed": lambda points, s: curve(points, s, periodic=True)}[kind]
    points = np.fromfile(path).reshape(-1, int(dimension))
    print("ready", flush=True)
    for line in sys.stdin:
        start = time.process_time()
        model = fit(points, len(points) * float(line) ** 2)
        model["seconds"] = time.process_time() - start
        print(json.dumps(model, default=np.ndarray.tolist), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
