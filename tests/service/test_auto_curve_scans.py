"""Method auto on what real scans bring: corners, outliers, weights, held ends and odd input."""
import numpy as np
import pytest
from scipy.interpolate import BSpline
from scipy.spatial.distance import cdist

import judge
import shapes
from auto_curves import deviations, direction, kinks, readings, size, warning
from geometry import Curve, norm
from harness import refused

ACCURACY = True

KINDS = ["function", "curve", "path"]
X = np.linspace(0, 10, 600)
EXACT = np.c_[X, np.sin(X)]
WAVE = readings(*EXACT.T, 0.005)


@pytest.fixture
def fit(shared_daemon):
    return shared_daemon.fit


def spline(job):
    model = job["result"]["model"]
    if model["type"] != "bspline_function":
        return Curve(model).spline
    return BSpline(np.array(model["knots"], float), model["coefficients"], model["degree"])


@pytest.mark.parametrize("start", [0, 345])
@pytest.mark.parametrize("kind, most", [("curve", 38), ("path", 18)])
def test_a_brackets_corners_are_found_and_its_fillets_stay_smooth(fit, kind, most, start):
    corners = np.array([(0, 0), (120, 0), (30, 80), (30, 60), (15, 60), (15, 80)])
    points = np.roll(shapes.scan(shapes.bracket(1000), 0.005, 1), start, axis=0)
    job = fit(kind, points, tolerance=0.04, closed=True)
    judge.curve(job, points, 0.04, closed=True)
    result = job["result"]
    for found, reach in (kinks(result["model"]), 0.1), (points[result["corners"]], 0.45):
        assert len(found) == len(corners)
        assert cdist(corners, found).min(1).max() <= reach
    assert size(job) <= most


@pytest.mark.parametrize("kind", ["curve", "path"])
def test_given_corners_are_the_only_sharp_ones(fit, kind):
    points = shapes.scan(shapes.resample(np.array([(0, 0), (10, 0), (10, 10), (20, 10)]), 301),
                         0.005, 2)
    job = fit(kind, points, tolerance=0.05, corners=[100])
    judge.curve(job, points, 0.05)
    assert job["result"]["corners"] == [100]
    (kink,) = kinks(job["result"]["model"])
    assert norm(kink - points[100]) <= 0.05
    smooth = fit(kind, points, tolerance=0.05, corners="none")
    judge.within(smooth, deviations(smooth, points), 0.05)
    assert len(kinks(smooth["result"]["model"])) == 0


@pytest.mark.parametrize("options", [{"tolerance": 0.025}, {}])
def test_a_functions_jump_and_kink_are_followed_without_ringing(fit, options):
    def truth(x):
        return 2 * np.abs(x - 3) + 4 * (x > 7)
    points = readings(X, truth(X), 0.005)
    job = fit("function", points, **options)
    x = np.linspace(0, 10, 20001)
    error = np.abs(spline(job)(x) - truth(x))
    assert error[np.abs(x - 7) > X[1]].max() <= 0.04
    assert error.max() <= 4.1
    assert spline(job)([2.98, 3.02], 1) == pytest.approx([-2, 2], abs=0.2)
    assert size(job) <= 14


@pytest.mark.parametrize("options", [{"tolerance": 0.03}, {}])
@pytest.mark.parametrize("kind", KINDS)
def test_only_points_that_do_not_belong_are_set_aside(shared_daemon, kind, options):
    dust = [0, 57, 200, 201, 202, 340, 455, 599]
    points = WAVE.copy()
    points[dust, 1] += [0.8, -0.3, 0.5, 0.6, 0.55, 3, -0.2, 0.7]
    job = shared_daemon.fit(kind, points, outliers=0.1, **options)
    assert shared_daemon.output(job, "deviations").json()["outliers"] == dust
    assert job["result"]["metrics"]["outliers"] == len(dust)
    judge.honest(job, deviations(job, np.delete(points, dust, axis=0)))
    assert deviations(job, EXACT[1:-1]).max() <= 0.035
    assert size(job) <= 22


def test_no_more_than_the_allowed_share_is_set_aside(fit):
    points = WAVE.copy()
    points[10::30, 1] += 0.5
    assert fit("function", points, outliers=0.01)["result"]["metrics"]["outliers"] == 6


@pytest.mark.parametrize("light", [0, 1e-4])
@pytest.mark.parametrize("kind", KINDS)
def test_weights_decide_between_two_readings(fit, kind, light):
    points, weights = EXACT.copy(), np.ones(len(X))
    points[1:-1:2, 1] += 0.02
    weights[1:-1:2] = light
    job = fit(kind, points, weights=weights,
              **({"segments": 10} if kind == "path" else {"control_points": 24}))
    assert deviations(job, EXACT).max() <= 0.002
    judge.honest(job, deviations(job, points))


@pytest.mark.parametrize("options", [{"tolerance": 0.03}, {}])
@pytest.mark.parametrize("kind", KINDS)
def test_ends_are_pinned_and_leave_along_their_tangents(fit, kind, options):
    start, end = [3, 2.7], [1, -0.9]
    job = fit(kind, WAVE, pin_ends=True, start_tangent=start, end_tangent=end, **options)
    model = spline(job)
    for t, point, tangent in (model.t[0], WAVE[0], start), (model.t[-1], WAVE[-1], end):
        at, velocity = model(t), model(t, 1)
        if kind == "function":
            at, velocity = [t, at], [1, velocity]
        assert at == pytest.approx(point, abs=1e-12)
        assert direction(velocity) == pytest.approx(direction(tangent), abs=1e-9)
    assert deviations(job, WAVE).max() <= 0.03


@pytest.mark.parametrize("exact, closed", [(shapes.cam(800), True), (shapes.scroll(900), False),
                                           (shapes.seam_3d(700), False), (shapes.loop(300), False),
                                           (shapes.bracket(1000), True)])
def test_shuffled_points_give_the_curve_of_the_ordered_ones(fit, exact, closed):
    points = shapes.scan(exact, 0.005, 3)
    options = {"tolerance": 0.05, "closed": closed}
    job = fit("curve", np.random.default_rng(4).permutation(points), ordered=False, **options)
    judge.curve(job, points, 0.05, closed)
    assert size(job) <= 1.25 * size(fit("curve", points, **options)) + 1


def test_shuffled_points_sent_as_ordered_are_told_the_option(shared_daemon):
    points = np.random.default_rng(5).permutation(shapes.cam(500))
    job = shared_daemon.wait(shared_daemon.submit({"kind": "curve", "points": points}))
    assert job["error"]["field"] == "ordered"


@pytest.mark.parametrize("ordered", [True, False])
def test_a_surface_cloud_is_told_its_kind(shared_daemon, ordered):
    request = {"kind": "curve", "points": shapes.hills(shapes.scatter(5000, 6)), "tolerance": 0.1}
    job = shared_daemon.wait(shared_daemon.submit({**request, "ordered": ordered}))
    assert "kind=surface" in job["error"]["detail"]


def test_a_surfaces_scan_lines_get_a_warning(fit):
    job = fit("curve", shapes.hills(shapes.grid(30, 30)), tolerance=1)
    assert "kind=surface" in warning(job, "not_a_curve")


@pytest.mark.parametrize("points", [
    [(0, 0), (3, 4)], [(0, 0), (1, 2), (3, 1)], [(0, 0), (0, 0), (1, 2), (1, 2), (3, 1)],
    [(x, 7) for x in range(40)], [(-x, 2 * x) for x in range(40)]])
@pytest.mark.parametrize("kind", KINDS)
def test_the_plainest_points_get_the_smallest_model(fit, kind, points):
    job = fit(kind, points, tolerance=0.001)
    judge.within(job, deviations(job, np.array(points, float)), 0.001)
    assert size(job) == (1 if kind == "path" else 4)


@pytest.mark.parametrize("kind", KINDS)
def test_repeated_points_change_little(fit, kind):
    points = np.repeat(WAVE, np.random.default_rng(7).integers(1, 5, len(WAVE)), axis=0)
    job = fit(kind, points, tolerance=0.03)
    judge.within(job, deviations(job, WAVE), 0.03)
    assert size(job) <= size(fit(kind, WAVE, tolerance=0.03)) + 2


def test_a_functions_x_may_fall_jump_about_or_repeat(fit):
    points = np.vstack([WAVE, readings(*EXACT[::-1].T, 0.005, seed=2)])
    for rows in WAVE[::-1], points, np.random.default_rng(8).permutation(points):
        job = fit("function", rows, tolerance=0.03)
        judge.within(job, deviations(job, rows), 0.03)
        assert size(job) <= 13


@pytest.mark.parametrize("kind", ["curve", "path"])
def test_noise_larger_than_the_spacing_is_not_followed(fit, kind):
    exact = shapes.polar(5, np.linspace(0, 4, 8000))
    points = shapes.scan(exact, 0.02, 9)
    job = fit(kind, points, tolerance=0.1)
    judge.within(job, deviations(job, points), 0.1)
    assert job["result"]["metrics"]["length"] == pytest.approx(20, rel=0.02)
    assert size(job) <= 8


@pytest.mark.parametrize("scale, offset", [(1e-9, 0), (1e12, 0), (1, 1e8), (1e-3, -5e4)])
@pytest.mark.parametrize("kind", KINDS)
def test_scale_and_offset_do_not_matter(fit, kind, scale, offset):
    points = scale * WAVE + offset
    job = fit(kind, points, tolerance=0.03 * scale)
    judge.within(job, deviations(job, points), 0.03 * scale)
    assert abs(size(job) - size(fit(kind, WAVE, tolerance=0.03))) <= 2


@pytest.mark.parametrize("request_, field", [
    ({"kind": "function", "points": [(1, 0), (1, 1), (1, 2)]}, "points"),
    ({"kind": "function", "start_tangent": [0, 1]}, "start_tangent"),
    ({"kind": "curve", "points": [(0, 0), (1, 1)], "closed": True}, "points"),
    ({"kind": "curve", "closed": True, "end_tangent": [1, 0]}, "end_tangent"),
    ({"kind": "curve", "corners": [600]}, "corners"),
    ({"kind": "curve", "corners": [100, 200], "control_points": 9}, "control_points"),
    ({"kind": "path", "corners": [100, 200], "segments": 2}, "segments")])
def test_what_cannot_be_fitted_is_refused_by_name(shared_daemon, request_, field):
    refused(shared_daemon.call("POST", "/v1/jobs", {"points": WAVE, **request_}), 422, field=field)
