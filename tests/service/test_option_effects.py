"""No option that is accepted is ignored: another value gives another result."""
import numpy as np
import pytest

import shapes
from described import OPTIONS, PAIRS, applies
from harness import table

ACCURACY = True

T = np.linspace(0, 1, 60)
UV = shapes.grid(8, 8) ** [1.3, 0.8]
SHAPES = {
    "function": np.c_[T, np.sin(5 * T) + 2 * np.abs(T - 0.5)],
    "curve": shapes.polar(1 + np.abs(T - 0.5), 5.5 * T**1.2),
    "surface": shapes.hills(UV * 0.6) / 50,
    "line": np.c_[T, T], "circle": shapes.polar(1, 5 * T), "plane": np.c_[UV, UV[:, 0]],
    "sphere": np.c_[shapes.polar(np.cos(UV[:, 1]), 5 * UV[:, 0]), np.sin(UV[:, 1])],
    "cylinder": np.c_[shapes.polar(1, 5 * UV[:, 0]), UV[:, 1]],
    "cone": np.c_[shapes.polar(1 + UV[:, 1], 5 * UV[:, 0]), UV[:, 1]],
    "ellipse": shapes.polar(1, 5 * T) * [2, 1],
    "torus": np.c_[shapes.polar(3 + np.cos(5 * UV[:, 1]), 5 * UV[:, 0]), np.sin(5 * UV[:, 1])],
}
SHAPES["height_map"] = SHAPES["surface"]
SHAPES["sketch"] = shapes.polar(1 + 9 * T**2, 6 * T)
BALL = np.random.default_rng(1).normal(size=(1500, 3))
SHAPES["solid"] = BALL / np.linalg.norm(BALL, axis=1, keepdims=True)
SHAPES["inspection"] = SHAPES["path"] = SHAPES["part"] = SHAPES["curve"]
BASE = {"nominal": "drawn",
        "control_points": 7, "segments": 3, "basis": "bspline", "grid": [8, 8],
        "search.population": 6, "search.iterations": 20, "search.init": "random",
        "search.cooling": 0.5}
# These steer reading and the job, not the fit. Whether a seed matters to `auto` is up to the data.
ELSEWHERE = {"kind", "method", "columns", "layout", "spacing", "no_data", "decimal", "units",
             "base_radius", "sheet", "height_units", "label", "time_limit", "grid"}
CHANGES = {
    "nominal": "wider", "limits": [-0.1, 0.2], "align": "none", "lock": ["x"],
    "align_on": [-9, -9, 0, 9],
    "tolerance": {"tolerance": 0.3, "control_points": None, "segments": None},
    "basis": {"basis": "bezier", "control_points": None, "degree": 1, "tolerance": 0.02},
    "control_points": 5, "segments": 2,
    "criterion": {"criterion": "sse", "control_points": None}, "degree": 2, "topology": "tube",
    "parameterization": {"parameterization": "uniform", "search.init": None},
    "knots": {"knots": "uniform", "search.init": None}, "domain": [-1, 2], "closed": True,
    "trim": True, "splines": False, "through": [20], "shape": ["rising"],
    "ordered": False, "corners": [20],
    "start_tangent": [1, -1], "end_tangent": [1, -1],
    "association": "minimum_zone", "direction": [0.1, 0.1, 1], "feature": "inner", "filter_upr": 5,
    "diameter_limits": [1, 2],
    "outliers": 0.1, "seed": 5, "runs": 2, "search.population": 5, "search.iterations": 2,
    "search.init": "seeded", "search.polish": True, "search.samples": 10, "search.min_gap": 18,
    "search.front_size": 2, "search.final_temperature": 0.01, "search.pa_min": 0.5,
}


def changed(name, echo):
    change = not echo[name] if name == "pin_ends" else CHANGES.get(name, 0.37)
    return change if isinstance(change, dict) else {name: change}


def outcome(d, body):
    """The result without its timing, or the option that a refusal or failure blames."""
    reply = d.call("POST", "/v1/jobs", body, wait=60)
    job = d.wait(reply.json()) if reply.status == 201 else {"error": reply.json()}
    return job["error"].get("field") if job["error"] else {**job["result"], "seconds": 0}


# A part hands its options to the curve methods, and does not report their searches.
@pytest.mark.parametrize("kind, method", [(kind, method) for kind, method in PAIRS
                                          if kind != "part" or method in ("auto", "fixed")])
def test_each_option_changes_the_result_or_is_refused(shared_daemon, kind, method):
    points = shapes.scan(SHAPES[kind], 0.002, 1)
    points[40] += [0.1, 0.2, -0.3][:points.shape[1]]
    if kind == "inspection":
        shared_daemon.store_nominal("drawn", table(SHAPES[kind]))
        shared_daemon.store_nominal("wider", table(1.1 * SHAPES[kind]))
    base = {name: value for name, value in BASE.items() if applies(OPTIONS[name], kind, method)}
    base |= {"kind": kind, "method": method, "points": points}
    job = shared_daemon.upload(base)
    cases = {name: changed(name, job["options"]) for name, schema in OPTIONS.items()
             if applies(schema, kind, method) and name not in ELSEWHERE}
    cases["weights"] = {"weights": 1 + 9 * (np.arange(len(points)) % 3)}
    if kind == "solid":  # it only tells zero from other weights
        cases["weights"] = {"weights": np.arange(len(points)) % 3}
    if method == "auto":
        cases.pop("seed", None)
    if "knots" in cases and kind != "function" and method != "fixed":
        # A search keeps de Boor's knots only where they are better than uniform ones.
        cases["knots"] = {"knots": [0.2, 0.4, 0.7]}
    ignored = []
    for name, change in cases.items():
        common = {key: value for key, value in change.items() if key != name}
        if name == "ordered":
            common["points"] = np.random.default_rng(1).permutation(points)
        before = outcome(shared_daemon, base | common) if common else job["result"] | {"seconds": 0}
        if outcome(shared_daemon, base | common | change) == before:
            ignored.append(name)
    assert ignored == []
