"""Primitives through the daemon, against SciPy's optimiser."""
import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.spatial import cKDTree

import features
import shapes
from geometry import norm
from harness import refused, warning_codes

TRUE_MODELS = {
    "line": {"point": [0, 0, 0], "direction": [0, 0, 1]},
    "plane": {"point": [0, 0, 0], "normal": [0, 0, 1]},
    "circle": {"center": [0, 0], "radius": 10},
    "sphere": {"center": [0, 0, 0], "radius": 10},
    "cylinder": {"point": [0, 0, 0], "direction": [0, 0, 1], "radius": 10},
    "cone": {"apex": [0, 0, -20], "direction": [0, 0, 1], "half_angle": 26.6},
}


def scipy_distances(kind, points, weights):
    """The distances to the weighted least-squares shape that SciPy finds from the true one."""
    truth = TRUE_MODELS[kind]
    cuts = np.cumsum([np.size(value) for value in truth.values()])[:-1]

    def residuals(unknowns):
        model = dict(zip(truth, np.split(unknowns, cuts)), type=kind)
        for name in {"direction", "normal"} & set(model):
            model[name] = model[name] / norm(model[name])
        return features.distances(model, points)

    start = np.hstack(list(truth.values())).astype(float)
    found = least_squares(lambda unknowns: np.sqrt(weights) * residuals(unknowns), start,
                          "3-point", xtol=1e-14, ftol=1e-14, gtol=1e-14)
    return residuals(found.x)


@pytest.mark.parametrize("kind", TRUE_MODELS)
def test_a_weighted_fit_of_a_partial_shape_agrees_with_scipy(shared_daemon, kind):
    points = shapes.scan(features.patch(kind, shapes.scatter(80, 1), sector=1), 0.02, 2)
    points = points[:, :2] if kind == "circle" else points
    weights = np.random.default_rng(3).uniform(0.2, 5, len(points))
    sent = points if kind == "circle" else features.posed(points)
    job = shared_daemon.fit(kind, sent, weights=weights)
    found = features.distances(job["result"]["model"], sent)
    assert np.abs(found) == pytest.approx(np.abs(scipy_distances(kind, points, weights)), abs=2e-6)
    assert shared_daemon.output(job, "deviations").json()["deviations"] == pytest.approx(found)
    form = 2 * found.max() if kind == "line" else np.ptp(found)
    assert job["result"]["metrics"]["form"] == pytest.approx(form)
    assert not job["warnings"]


def test_outliers_are_listed_and_decide_whether_the_tolerance_is_met(shared_daemon):
    points = shapes.scan(features.patch("cylinder", shapes.scatter(300, 4)), 0.002, 5)
    points[[7, 150, 299], :2] *= [[1.1], [0.8], [30]]
    job = shared_daemon.fit("cylinder", points, tolerance=0.02)
    assert job["result"]["metrics"]["tolerance_met"] is False
    assert "tolerance_not_met" in warning_codes(job)
    job = shared_daemon.fit("cylinder", points, tolerance=0.02, outliers=0.1)
    assert job["result"]["metrics"]["tolerance_met"] is True
    assert job["result"]["model"]["radius"] == pytest.approx(10, abs=0.003)
    assert shared_daemon.output(job, "deviations").json()["outliers"] == [7, 150, 299]


@pytest.mark.parametrize("sector, is_arc", [(-0.3, True), (5.5, True), (2 * np.pi, False)])
def test_an_arc_runs_with_its_points(shared_daemon, sector, is_arc):
    points = features.posed(features.patch("circle", shapes.grid(41, 1), sector))
    model = shared_daemon.fit("circle", points)["result"]["model"]
    assert ("start" in model) == is_arc
    if is_arc:
        assert np.allclose([model["start"], model["middle"], model["end"]], points[[0, 20, 40]])


def test_degenerate_points_are_refused_at_submission(shared_daemon):
    ring = features.posed(features.patch("circle", shapes.grid(20, 1)))
    reply = shared_daemon.call("POST", "/v1/jobs", {"kind": "sphere", "points": ring})
    refused(reply, 422, "one plane", "points")


def random_torus(rng):
    """A patch, and its two radii."""
    major, minor = 10, rng.uniform(0.5, 7)
    uv = rng.random((rng.choice([30, 300]), 2)) * rng.uniform([0.8, 1.5], shapes.TAU)
    tube = shapes.polar(minor, uv[:, 1] + rng.uniform(0, shapes.TAU))
    return np.c_[shapes.polar(major + tube[:, 0], uv[:, 0]), tube[:, 1]], [major, minor]


def random_ellipse(rng):
    radii = [10, rng.uniform(1, 10)]
    turn = rng.uniform(0, shapes.TAU) + rng.random(rng.choice([12, 200])) * rng.uniform(2, 6.3)
    return shapes.polar(1, np.sort(turn)) * radii, radii


@pytest.mark.parametrize("kind, draw", [("torus", random_torus), ("ellipse", random_ellipse)])
def test_rings_are_found_from_any_part_of_them(shared_daemon, kind, draw):
    for seed in range(20):
        truth, radii = draw(np.random.default_rng(seed))
        job = shared_daemon.fit(kind, shapes.scan(features.posed(truth), 0.002, seed))
        model, doubt = job["result"]["model"], job["result"]["uncertainty"]
        for name, radius in zip(("major_radius", "minor_radius"), radii):
            assert abs(model[name] - radius) < 6 * doubt[name], seed
        assert job["result"]["metrics"]["rmse"] < 0.004, seed
        samples = np.array(shared_daemon.output(job, "samples").json()["points"])
        assert cKDTree(samples).query(features.posed(truth))[0].max() < 3.5, seed


def test_a_torus_sets_outliers_aside(shared_daemon):
    points = shapes.scan(random_torus(np.random.default_rng(0))[0], 0.002, 1)
    points[[3, 20]] += 30
    job = shared_daemon.fit("torus", points, outliers=0.1)
    assert shared_daemon.output(job, "deviations").json()["outliers"] == [3, 20]


def test_a_thick_slice_gives_the_circle_across_its_axis(shared_daemon):
    points = shapes.scan(features.patch("cylinder", shapes.scatter(300, 1) * [0.8, 0.25]), 0.1, 1)
    job = shared_daemon.fit("circle", features.posed(points))
    assert job["result"]["model"]["radius"] == pytest.approx(10, rel=0.02)
    assert warning_codes(job) == ["thick_section"]


@pytest.mark.parametrize("height, noise", [(10, 0), (1, 0), (40, 1e-4)])
def test_a_tip_and_a_rim_give_the_upright_cone(shared_daemon, height, noise):
    rim = np.c_[shapes.polar(5, np.arange(24) * shapes.TAU / 24), np.zeros(24)]
    points = shapes.scan(features.posed(np.vstack([rim, [0, 0, height]])), noise, 1)
    job = shared_daemon.fit("cone", points)
    assert job["result"]["model"]["half_angle"] == pytest.approx(
        np.degrees(np.arctan(5 / height)), abs=0.01)
    assert warning_codes(job) == ["poorly_determined"]


def test_a_circle_on_a_tall_narrow_strip_is_warned_of(shared_daemon):
    turn, height = (shapes.scatter(200, 1) * [0.67, 1.3]).T
    points = shapes.scan(np.c_[shapes.polar(1, turn), height], 0.02, 1)
    assert "thick_section" in warning_codes(shared_daemon.fit("circle", points))


def test_a_tip_that_each_triangle_repeats_is_still_one_tip(shared_daemon):
    rim = np.c_[shapes.polar(1, np.linspace(0, 4, 24)), np.zeros(24)]
    points = shapes.scan(np.vstack([np.tile([0, 0, 1.25], (24, 1)), rim]), 1e-4, 1)
    model = shared_daemon.fit("cone", points)["result"]["model"]
    assert model["half_angle"] == pytest.approx(np.degrees(np.arctan(0.8)), abs=0.05)
