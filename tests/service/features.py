"""Scans of primitives and parts, and distances to their models from the textbook formulas."""
import numpy as np

import shapes
from geometry import Curve, norm

TURN = np.linalg.qr(np.random.default_rng(7).normal(size=(3, 3)))[0]
SHIFT = np.array([120.0, -40.0, 15.0])


def posed(points):
    """Turned and moved in space; plane points get z = 0 first."""
    return np.pad(points, [(0, 0), (0, 3 - points.shape[1])]) @ TURN + SHIFT


def patch(kind, uv, sector=2.0):
    """Part of a primitive of radius 10 about the z axis."""
    u, v = uv.T
    ring = shapes.polar(1, sector * u)
    return {
        "line": np.c_[0 * u, 0 * u, 30 * u],
        "circle": np.c_[10 * ring, 0 * u],
        "plane": np.c_[20 * u, 30 * v, 0 * u],
        "sphere": 10 * np.c_[ring * np.cos(v)[:, None], np.sin(v)],
        "cylinder": np.c_[10 * ring, 30 * v],
        "cone": np.c_[ring * (10 + 15 * v)[:, None], 30 * v],
    }[kind]


def distances(model, points):
    """To the unbounded primitive, positive outside; or to a spline."""
    kind = model["type"]
    if kind == "bspline_curve":
        return Curve(model).distances(points)
    offsets = points - model.get("center", model.get("apex", model.get("point")))
    axis = np.array(model.get("direction", model.get("normal", np.zeros(points.shape[1]))))
    heights = offsets @ axis
    radii = norm(offsets - np.outer(heights, axis))
    if kind in ("line", "plane"):
        return radii if kind == "line" else heights
    if kind == "cone":
        angle = np.radians(model["half_angle"])
        return radii * np.cos(angle) - heights * np.sin(angle)
    if kind == "torus":
        return np.hypot(radii - model["major_radius"], heights) - model["minor_radius"]
    excess = radii - model["radius"]
    return np.copysign(np.hypot(excess, heights), excess) if kind == "circle" else excess


def ends(model):
    if model["type"] == "bspline_curve":
        return model["control_points"][0], model["control_points"][-1]
    return model["start"], model["end"]


OUTLINE_TYPES = ["line", "circle", "line", "bspline_curve", "circle"]


def outline(count=40, sigma=0.0, seed=0):
    """A plane chain of OUTLINE_TYPES that closes: each curve starts with the last one's end."""
    t = np.linspace(0, 1, count)
    curves = [
        np.c_[40 * t, 0 * t],
        shapes.polar(10, np.pi * (t - 0.5)) + [40, 10],
        np.c_[40 - 10 * t, 20 + 10 * t],
        np.c_[30 - 30 * t, 30 + 4 * np.sin(2 * np.pi * t)],
        shapes.polar(25, np.arcsin(0.6) * (1 - 2 * t)) + [-20, 15],
    ]
    curves = [shapes.scan(curve, sigma, 5 * seed + i) for i, curve in enumerate(curves)]
    for i, curve in enumerate(curves):
        curve[0] = curves[i - 1][-1]
    return curves


def fit_part(daemon, curves, **options):
    """The job and its models. A curve is an array, or a dict with one as "points"."""
    curves = [curve if isinstance(curve, dict) else {"points": curve} for curve in curves]
    job = daemon.upload({"kind": "part", "curves": curves, **options})
    return job, [curve["model"] for curve in job["result"]["model"]["curves"]]
