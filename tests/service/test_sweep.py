"""Odd options on degenerate points, over every kind and method.

Each request must be refused with a cause, fail with a cause, or succeed with the model that it
asked for and outputs that agree with its metrics. BATTEN_SWEEP sets the number of requests for each
kind and method.
"""
import json
import os
import zlib

import numpy as np
import pytest

import shapes
from described import OPTIONS, PAIRS, applies
from harness import refused, warning_codes

REQUESTS = int(os.environ.get("BATTEN_SWEEP", "4"))
SMALL_SEARCH = {"search.population": 4, "search.iterations": 3, "search.cooling": 0.3}
NOT_SWEPT = {"kind", "method", "columns", "layout", "spacing", "decimal", "time_limit",
             "base_radius", "sheet"}
VALUES = {
    "limits": [[0, 1e-300], [-1e30, 1e30], [1, 2]], "lock": [["x"], ["z", "rx", "ry", "rz"]],
    "align_on": [[0, 0, 1, 1], [-1e30, -1e30, -1e30, 1e30, 1e30, 1e30]],
    "nominal": ["profile", "tetrahedron"],
    "tolerance": [1e-300, 1e-9, 0.01, 1, 1e30], "control_points": [2, 4, 5, 7, 12, 60],
    "segments": [1, 2, 3, 30], "degree": [1, 2, 4, 9], "runs": [2, 3], "seed": [0, 7],
    "knots": ["uniform", [], [0.5], [0.2, 0.2, 0.2, 0.9], [1e-300, 1 - 1e-16], [-1, 5]],
    "domain": [[-1e30, 1e30], [0, 1], [-200, 200]], "no_data": [0], "label": ["a\n'\"<"],
    "corners": ["none", "auto", [0], [1, 2], [3, 6]], "outliers": [1e-9, 0.2],
    "through": ["all", [0], [1, 2, 5]],
    "shape": [["rising"], ["falling", "convex"], ["concave", "nonnegative"]],
    "radius": [1e-9, 3, 1e30], "diameter_limits": [[0, 1e-9], [1, 1e30]],
    "filter_wavelength": [1e-9, 1, 1e30],
    "search.population": [2, 3], "search.iterations": [1, 2], "search.cooling": [1e-9, 0.5],
    "search.samples": [2, 10], "search.min_gap": [1, 2, 50], "search.front_size": [2, 5],
}


def pick(rng, values):
    return values[rng.integers(len(values))]


def odd_points(rng, dim, is_cloud):
    count = pick(rng, [2, 3, 4, 6, 9, 16, 36, 36, 64, 64])
    t, side = np.linspace(0, 1, count), int(count**0.5)
    uv = shapes.grid(side, side) if side * side == count else rng.random((count, 2))
    points = pick(rng, [
        shapes.hills(uv) if is_cloud else np.c_[10 * t, np.sin(6 * t), t * t],
        shapes.duct(uv) if is_cloud else np.c_[shapes.polar(3, shapes.TAU * t), 0 * t],
        shapes.pear(uv) if is_cloud else np.c_[t, np.abs(t - 0.5), t > 0.7],
        np.c_[uv, 0 * t], np.outer(t, [1, 2, 3]), np.outer(np.abs(t - 0.5), [0, 1, 0]),
        rng.normal(size=(count, 3)), rng.integers(2, size=(count, 3)) * 1.0,
    ])[:, :dim]
    return pick(rng, [
        points, points, points, shapes.scan(points, 0.01, 1), points[::-1], points * 1e-60,
        points * 1e27, points + 1e9, points * [1, 1e-12, 1e6][:dim], np.repeat(points, 4, 0),
        np.vstack([points[1:], points[:1] + 1e6]), np.where(t[:, None] == t[1], np.nan, points),
    ])


def odd_value(rng, name, dim):
    schema = OPTIONS[name]
    if name.endswith(("tangent", "direction")):
        return pick(rng, [[1, 0, 0], [-1, 1e-9, 0], [1e-9, 1e20, 3]])[:dim]
    if name in VALUES or "enum" in schema:
        return pick(rng, VALUES.get(name) or schema["enum"])
    if schema["type"] == "boolean":
        return pick(rng, [True, False])
    return pick(rng, [schema.get("minimum", 1e-9), schema["maximum"]])


def small_search(kind, method):
    return {name: value for name, value in SMALL_SEARCH.items()
            if applies(OPTIONS[name], kind, method)}


def odd_request(rng, kind, method):
    is_cloud = kind in ("height_map", "surface", "plane", "sphere", "cylinder", "cone", "torus",
                        "solid")
    dim = 3 if is_cloud else 2 if kind == "function" else pick(rng, [2, 3])
    curves = [odd_points(rng, dim, is_cloud) for _ in range(3 if kind == "part" else 1)]
    count = sum(map(len, curves))
    body = {"kind": kind, "method": method, **small_search(kind, method)}
    if kind == "inspection":
        body["nominal"] = pick(rng, VALUES["nominal"])
    if kind == "part":
        body["curves"] = [{"points": c, "closed": pick(rng, [True, None, None])} for c in curves]
    else:
        body["points"] = curves[0]
    names = [name for name, schema in OPTIONS.items()
             if applies(schema, kind, method) and name not in NOT_SWEPT | {"grid"}]
    for name in rng.choice(names, rng.integers(min(5, len(names))), replace=False):
        body[name] = odd_value(rng, name, dim)
    if kind == "surface" and count**0.5 % 1 == 0 and rng.random() < 0.6:
        body["grid"] = [int(count**0.5)] * 2
    if rng.random() < 0.2:
        body["weights"] = rng.choice(pick(rng, [[0, 1], [1e-30, 1e30], [0.5, 2]]), count)
    return body


def check_outputs(d, job, rng):
    metrics, told = job["result"]["metrics"], d.output(job, "deviations").json()
    distances = np.abs(np.delete(np.array(told["deviations"], float), told["outliers"]))
    extent = np.abs(d.output(job, "points").json()["points"]).max()
    assert np.nanmax(distances) == pytest.approx(metrics["max_deviation"], 1e-6, 1e-12 * extent)
    assert len(told["outliers"]) <= job["options"]["outliers"] * job["input"]["points"]
    assert ("tolerance_not_met" in warning_codes(job)) == (metrics.get("tolerance_met") is False)
    d.output(job, "report.html")
    if job["options"]["kind"] == "inspection":
        return
    d.output(job, "samples", count=3)
    name = "model." + pick(rng, ["step", "iges", "dxf", "svg", "nc", "stl", "obj"])
    reply = d.call("GET", f"/v1/jobs/{job['id']}/{name}", chord_tolerance=min(extent, 1e29))
    assert reply.status in (200, 422), name
    assert name == "model.stl" or not {b"nan", b"-nan", b"inf", b"-inf"} & set(
        reply.body.lower().translate(bytes.maketrans(b"(),;\"", b"     ")).split()), name


def check_knots(knots, degree, count):
    assert len(knots) == count + degree + 1 and knots == sorted(knots) and knots[0] < knots[-1]
    assert knots.count(knots[0]) == knots.count(knots[-1]) == degree + 1


def check_surface(model, options):
    counts = list(np.shape(model["control_points"])[:2])
    for axis in (0, 1):
        check_knots(model["knots"][axis], model["degree"][axis], counts[axis])
    assert counts == options.get("control_points", counts)
    if options["basis"] == "bezier":
        assert counts == [degree + 1 for degree in model["degree"]]
    if options["basis"] == "bspline" or "tolerance" not in options:
        most = np.subtract(options.get("grid", [10, 10]), 1)
        assert model["degree"] in (options["degree"], list(np.minimum(options["degree"], most)))


def check_curve(model, options, points, weighted):
    """A function, a curve or a path is what its options ask for."""
    if options["kind"] == "path":
        assert len(model["segments"]) == options.get("segments", len(model["segments"]))
        control = np.vstack(model["segments"])
    else:
        control = np.array(model.get("control_points") or model["coefficients"])
        check_knots(model["knots"], options["degree"], len(control))
        assert len(control) == options.get("control_points", len(control))
    slack = 1e-9 * np.abs(points).max()
    if options["kind"] == "function":
        span = [points[:, 0].min(), points[:, 0].max()]
        assert [model["knots"][0], model["knots"][-1]] == options.get("domain", span)
        return
    assert model["closed"] == options["closed"]
    if options["closed"]:
        assert np.array_equal(control[0], control[-1])
    elif options["pin_ends"] and options["ordered"] and not weighted and not options["outliers"]:
        assert np.abs(control[[0, -1]] - points[[0, -1]]).max() <= slack
    for name, leg in (("start_tangent", control[1] - control[0]),
                      ("end_tangent", control[-1] - control[-2])):
        if name in options:
            along = np.array(options[name]) / np.linalg.norm(options[name])
            assert np.abs(leg - along * np.linalg.norm(leg)).max() <= slack, name


def check_model(d, job):
    model, options = job["result"]["model"], job["options"]
    if options["kind"] == "surface":
        check_surface(model, options)
    elif options["kind"] in ("function", "curve", "path"):
        points = np.array(d.output(job, "points").json()["points"], float)
        check_curve(model, options, points, job["input"].get("weighted"))


def check_request(d, body, rng):
    reply = d.call("POST", "/v1/jobs", body, wait=60)
    if reply.status != 201:
        assert refused(reply, 422)["field"]
        return
    job = d.wait(reply.json())
    if job["state"] == "succeeded":
        check_model(d, job)
        check_outputs(d, job, rng)
    else:
        assert job["error"]["status"] == 422, job["error"]


@pytest.mark.parametrize("kind, method", PAIRS)
def test_odd_requests_end_cleanly(shared_daemon, kind, method):
    if kind == "inspection":
        shared_daemon.store_nominal("profile", b"0,0\n4,0\n4,3\n")
        shared_daemon.store_nominal("tetrahedron", b"v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\n"
                                                   b"f 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n")
    for index in range(REQUESTS):
        rng = np.random.default_rng([zlib.crc32(f"{kind} {method}".encode()), index])
        body = odd_request(rng, kind, method)
        print(json.dumps(body, default=lambda array: array.tolist()))  # shown on failure
        check_request(shared_daemon, body, rng)
