"""Conditions on splines, checked with SciPy."""
import numpy as np
import pytest
from scipy.interpolate import BSpline, CubicSpline, bisplev
from scipy.optimize import lsq_linear

import shapes
from geometry import Curve, polyline_distances
from harness import refused, table, warning_codes

ACCURACY = True

X = np.linspace(0, 10, 200)
FINE = np.linspace(0, 10, 4001)
LAWS = {
    "rising": lambda x, k: np.clip(x - k, 0, 2),
    "falling": lambda x, k: 1 / (1 + np.exp(4 * (x - k))),
    "convex": lambda x, k: np.maximum(x - k, 0) ** 2 / 10 - 0.1 * x,
    "concave": lambda x, k: 1 - np.exp(-3 * x / k),
    "nonnegative": lambda x, k: 2 * np.exp(-2 * (x - k) ** 2),
}


def spline_of(job):
    model = job["result"]["model"]
    return BSpline(np.array(model["knots"], float), model["coefficients"], model["degree"])


def breach(rule, values):
    order = {"nonnegative": 0, "rising": 1, "falling": 1}.get(rule, 2)
    return (np.diff(values, order) * (1 if rule in ("falling", "concave") else -1)).max()


@pytest.mark.parametrize("size", [{}, {"control_points": 14}, {"tolerance": 0.1}])
@pytest.mark.parametrize("rule", LAWS)
def test_a_shape_holds_everywhere_and_follows_the_truth(shared_daemon, rule, size):
    for seed in range(3):
        k = np.random.default_rng(seed).uniform(3, 7)
        points = np.c_[X, shapes.scan(LAWS[rule](X, k), 0.02, seed)]
        job = shared_daemon.fit("function", points, shape=[rule], **size)
        values = spline_of(job)(FINE)
        assert breach(rule, values) <= 1e-12
        assert np.sqrt(np.mean((values - LAWS[rule](FINE, k)) ** 2)) <= 0.05
        assert job["result"]["metrics"].get("tolerance_met", True)
        assert len(spline_of(job).c) == size.get("control_points", len(spline_of(job).c)) <= 30


def test_a_rising_fit_has_the_least_squares_of_its_knots(shared_daemon):
    y = shapes.scan(np.sin(X) + 0.5 * X, 0.05, 1)
    job = shared_daemon.fit("function", np.c_[X, y], shape=["rising"], control_points=12)
    sums = BSpline.design_matrix(X, spline_of(job).t, 3).toarray() @ np.tri(12)
    best = lsq_linear(sums, y, ([-np.inf] + [0] * 11, np.inf), method="bvls")
    assert job["result"]["metrics"]["sse"] == pytest.approx(2 * best.cost, rel=1e-4)


def test_points_that_go_against_the_shape_miss_the_tolerance_with_the_cause(shared_daemon):
    job = shared_daemon.fit("function", np.c_[X, np.sin(X)], shape=["rising"], tolerance=0.01)
    assert warning_codes(job) == ["tolerance_not_met"]
    assert "conditions" in job["warnings"][0]["message"]
    assert breach("rising", spline_of(job)(FINE)) <= 1e-12


@pytest.mark.parametrize("seed", range(6))
def test_a_table_is_interpolated_without_overshoot(shared_daemon, seed):
    rng = np.random.default_rng(seed)
    x = np.cumsum(rng.uniform(0.3, 3, 9))
    y = np.cumsum(rng.choice([0, 0.1, 1, 5], 9)) + 100
    spline = spline_of(shared_daemon.fit("function", np.c_[x, y], through="all", shape=["rising"]))
    fine = np.linspace(x[0], x[-1], 3000)
    assert np.abs(spline(x) - y).max() <= 1e-8 * np.ptp(y)
    assert breach("rising", spline(fine)) <= 1e-12


def test_noisy_rows_are_all_interpolated(shared_daemon):
    y = shapes.scan(np.sin(X), 0.05, 1)
    spline = spline_of(shared_daemon.fit("function", np.c_[X, y], through="all"))
    assert np.abs(spline(X) - y).max() <= 1e-9
    inner = FINE[40:-40]
    assert np.abs(spline(inner) - CubicSpline(X, y)(inner)).max() <= 0.1


@pytest.mark.parametrize("size", [{}, {"control_points": 16}, {"tolerance": 0.05}])
@pytest.mark.parametrize("period", [10, 12])
def test_a_closed_function_is_periodic(shared_daemon, period, size):
    def wave(x):
        return np.sin(shapes.TAU * x / period + 1) + 0.3 * np.cos(2 * shapes.TAU * x / period)
    points = np.c_[X, shapes.scan(wave(X), 0.01, 1)]
    job = shared_daemon.fit("function", points, closed=True, domain=[0, period], **size)
    spline = spline_of(job)
    assert max(abs(spline(0, n) - spline(period, n)) for n in range(3)) <= 1e-9
    assert np.abs(spline(FINE) - wave(FINE)).max() <= 0.05
    gap = np.linspace(10, period, 50)
    assert np.abs(spline(gap) - wave(gap)).max() <= 0.25
    assert job["result"]["metrics"].get("tolerance_met", True)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_curve_passes_through_chosen_points_and_keeps_its_tolerance(shared_daemon, closed, seed):
    t = np.linspace(0, shapes.TAU if closed else 5, 400, endpoint=False)
    points = shapes.scan(shapes.polar(30 + 5 * np.cos(3 * t), t), 0.02, seed)
    rows = [0, *np.random.default_rng(seed).choice(np.arange(10, 400, 10), 4, replace=False)]
    job = shared_daemon.fit("curve", points, tolerance=0.12, closed=closed, through=np.array(rows))
    fitted = Curve(job["result"]["model"])
    told = np.array(shared_daemon.output(job, "deviations").json()["deviations"])
    assert np.abs(told[rows]).max() <= 1e-8
    assert fitted.distances(points[rows]).max() <= 1e-5
    assert fitted.distances(points).max() <= 0.12
    for order in range(3 * closed):
        assert fitted.spline(fitted.lo, order) == pytest.approx(
            fitted.spline(fitted.hi, order), rel=1e-7, abs=1e-7)


def test_a_curve_through_all_points_stays_near_the_shape(shared_daemon):
    t = np.linspace(0, 9, 3000)
    helix = np.c_[shapes.polar(10, t), 2 * t]
    fitted = Curve(shared_daemon.fit("curve", helix[::111], through="all")["result"]["model"])
    assert fitted.distances(helix[::111]).max() <= 1e-5
    assert polyline_distances(helix, fitted(fitted.parameters(1000))).max() <= 0.02


def test_through_counts_missing_readings_and_keeps_the_end_conditions(shared_daemon):
    points = np.c_[X, shapes.scan(np.sin(X), 0.02, 1)]
    points[3, 1] = -9999
    job = shared_daemon.upload(table(points), kind="function", through="50", no_data=-9999,
                               pin_ends="true", start_tangent="1,1")
    spline = spline_of(job)
    assert spline(X[[0, 50, -1]]) == pytest.approx(points[[0, 50, -1], 1], abs=1e-6)
    assert spline(0, 1) == pytest.approx(1)


@pytest.mark.parametrize("options, field", [
    ({"shape": ["rising", "falling"]}, "shape"), ({"shape": ["wavy"]}, "shape"),
    ({"shape": ["convex"], "closed": True}, "shape"), ({"through": [200]}, "through"),
    ({"through": "all", "outliers": 0.1}, "through"), ({"through": "some"}, "through"),
    ({"closed": True, "method": "fixed", "control_points": 8}, "closed"),
])
def test_impossible_conditions_are_refused_by_name(shared_daemon, options, field):
    body = {"kind": "function", "points": np.c_[X, X], **options}
    refused(shared_daemon.call("POST", "/v1/jobs", body), 422, field=field)


@pytest.mark.parametrize("options, word", [
    ({"shape": ["rising"]}, "shape"), ({"control_points": 5}, "control_points")])
def test_points_that_no_model_can_pass_fail_with_the_cause(shared_daemon, options, word):
    body = {"kind": "function", "points": np.c_[X, np.sin(X)][::20], "through": "all", **options}
    job = shared_daemon.wait(shared_daemon.submit(body))
    assert job["error"]["field"] == "through" and word in job["error"]["detail"]


def test_samples_lie_at_given_places(shared_daemon):
    job = shared_daemon.fit("function", np.c_[X, np.sin(X)], tolerance=0.01)
    told = shared_daemon.output(job, "samples", at="7,0,1.5").json()
    assert np.allclose(told["points"], np.c_[[7, 0, 1.5], spline_of(job)([7, 0, 1.5])])
    path = f"/v1/jobs/{job['id']}/samples"
    for query in ({"at": "11"}, {"at": "1,x"}, {"at": ""}, {"at": "1", "count": 3}):
        refused(shared_daemon.call("GET", path, **query), 422, field="at")
    job = shared_daemon.fit("height_map", shapes.hills(shapes.grid(20, 20)), tolerance=0.1)
    model = job["result"]["model"]
    height = bisplev(30, 45, (*model["knots"], np.ravel(model["coefficients"]), *model["degree"]))
    assert np.allclose(shared_daemon.output(job, "samples", at="30,45").json()["points"],
                       [[30, 45, height]])
    path = f"/v1/jobs/{job['id']}/samples"
    refused(shared_daemon.call("GET", path, at="30,45,1"), 422, "pairs")
