"""Method auto for functions, curves and paths: sizes, shapes and the limits of a tolerance."""
import re

import numpy as np
import pytest

import judge
import shapes
from auto_curves import deviations, fitpack_size, kinks, readings, size, warning
from geometry import Curve, norm, polyline_distances
from harness import binary_ply, eventually, warning_codes

ACCURACY = True

X = np.linspace(0, 10, 600)
WAVE = readings(X, np.sin(X) + 0.1 * X, 0.01)


@pytest.fixture
def fit(shared_daemon):
    return shared_daemon.fit


def test_curves_need_about_half_of_fitpacks_control_points(fit):
    shares = []
    for exact, tolerance, closed in [(shapes.car_profile(), 0.5, False),
                                     (shapes.blade_section(800), 0.01, False),
                                     (shapes.cam(900), 0.01, True),
                                     (shapes.scroll(900), 0.02, False),
                                     (shapes.seam_3d(800), 0.05, False)]:
        points = shapes.scan(exact, tolerance / 8, 1)
        job = fit("curve", points, tolerance=tolerance, closed=closed)
        judge.curve(job, points, tolerance, closed)
        assert not job["warnings"]
        shares.append(size(job) / fitpack_size("curve", points, tolerance, closed))
    assert max(shares) <= 1
    assert np.exp(np.mean(np.log(shares))) <= 0.58


def test_a_function_needs_fewer_coefficients_than_fitpack(fit):
    points = readings(*shapes.long_profile(3000).T, 0.005)
    job = fit("function", points, tolerance=0.05)
    judge.within(job, deviations(job, points), 0.05)
    judge.honest(job, deviations(job, points), 1e-6)
    assert size(job) <= 0.8 * fitpack_size("function", points, 0.05)


@pytest.mark.parametrize("exact, tolerance, most", [(shapes.car_profile(), 1, 14),
                                                    (shapes.seam_3d(500), 0.1, 9)])
def test_a_path_has_few_segments_and_smooth_joins(fit, exact, tolerance, most):
    points = shapes.scan(exact, tolerance / 8, 2)
    job = fit("path", points, tolerance=tolerance)
    judge.curve(job, points, tolerance)
    judge.g1(job["result"]["model"])
    assert size(job) <= most


@pytest.mark.parametrize("degree", range(1, 10))
@pytest.mark.parametrize("kind, closed", [("function", False), ("curve", False), ("curve", True)])
def test_every_degree_keeps_the_tolerance(fit, kind, closed, degree):
    points = shapes.scan(shapes.cam(300), 0.01, 3) if closed else WAVE[::2]
    job = fit(kind, points, tolerance=0.06, degree=degree, **({"closed": True} if closed else {}))
    assert job["result"]["model"]["degree"] == degree
    if kind == "function":
        judge.within(job, deviations(job, points), 0.06)
    else:
        judge.curve(job, points, 0.06, closed)
    assert size(job) <= ((48 if degree == 1 else 7 + 2 * degree) if closed else 13)


@pytest.mark.parametrize("kind", ["curve", "path"])
@pytest.mark.parametrize("count, tolerance", [(12, 0.01), (25, 0.3), (50, 0.02)])
def test_sparse_points_get_no_loop_or_excursion(fit, kind, count, tolerance):
    points = shapes.loop(count)
    fitted = judge.curve(fit(kind, points, tolerance=tolerance), points, tolerance)
    true_length = norm(np.diff(shapes.loop(5000), axis=0)).sum()
    assert fitted.length() == pytest.approx(true_length, rel=0.02)


@pytest.mark.parametrize("kind", ["function", "curve", "path"])
def test_a_gap_is_bridged_fairly_with_a_warning(fit, kind):
    hidden = (X > 4) & (X < 5.2)
    job = fit(kind, WAVE[~hidden], tolerance=0.05)
    judge.within(job, deviations(job, WAVE[~hidden]), 0.05)
    assert deviations(job, WAVE[hidden]).max() < 0.2
    assert f"follows point {np.argmax(hidden) - 1} " in warning(job, "gap")


@pytest.mark.parametrize("kind", ["function", "curve", "path"])
def test_a_tolerance_inside_the_noise_gives_the_noises_model(fit, kind):
    points = WAVE if kind == "function" else shapes.scan(np.c_[5 * X, 5 * np.sin(X)], 0.01, 4)
    job = fit(kind, points, tolerance=0.005)
    assert job["result"]["metrics"]["tolerance_met"] is False
    stated = re.search(r"noise is ([\d.e-]+\d)", warning(job, "tolerance_not_met"))
    assert float(stated[1]) == pytest.approx(0.01, rel=0.25)
    assert size(job) <= 25
    assert job["result"]["metrics"]["rmse"] <= 0.012
    judge.honest(job, deviations(job, points))


def test_two_values_at_one_x_are_named_as_the_cause(fit):
    job = fit("function", np.vstack([WAVE, WAVE[300] + [0, 0.5]]), tolerance=0.05)
    assert job["result"]["metrics"]["tolerance_met"] is False
    assert "at one x" in warning(job, "tolerance_not_met")
    assert np.median(deviations(job, WAVE)) < 0.02
    assert size(job) <= 30


@pytest.mark.parametrize("sigma", [0.001, 0.05])
@pytest.mark.parametrize("kind, most", [("function", 14), ("curve", 10), ("path", 5)])
def test_without_size_or_tolerance_the_noise_decides(fit, kind, most, sigma):
    exact = np.c_[10 * X, 10 * np.sin(X)]
    points = readings(*exact.T, sigma) if kind == "function" else shapes.scan(exact, sigma, 5)
    job = fit(kind, points)
    assert job["result"]["noise"] == pytest.approx(sigma, rel=0.25)
    assert np.sqrt(np.mean(deviations(job, exact) ** 2)) <= 0.6 * sigma
    assert size(job) <= most * (2 if sigma < 0.01 else 1)


@pytest.mark.parametrize("kind, option, sizes, closed", [
    ("function", "control_points", [4, 7, 12, 90], False),
    ("curve", "control_points", [4, 7, 12, 90], False),
    ("curve", "control_points", [7, 10, 16, 90], True),
    ("path", "segments", [1, 2, 5, 40], False),
    ("path", "segments", [2, 3, 6, 40], True)])
def test_a_size_is_kept_exactly_and_more_fits_better(fit, kind, option, sizes, closed):
    points = shapes.scan(shapes.cam(400), 0.01, 6) if closed else WAVE
    jobs = [fit(kind, points, **{option: n}, **({"closed": True} if closed else {})) for n in sizes]
    assert [size(job) for job in jobs] == sizes
    errors = [job["result"]["metrics"]["rmse"] for job in jobs]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 0.0105
    judge.honest(jobs[1], deviations(jobs[1], points))


def test_a_splines_own_knots_are_recovered(fit):
    knots = [0, 0, 0, 0, 1.5, 6, 7, 10, 10, 10, 10]
    spline = Curve({"type": "bspline_curve", "degree": 3, "knots": knots,
                    "control_points": [0, 3, -2, 4, -3, 1, 0]})
    job = fit("function", np.c_[X, spline(X)], control_points=7)
    assert job["result"]["model"]["knots"] == pytest.approx(knots, abs=1e-3)


@pytest.mark.parametrize("kind", ["curve", "path"])
def test_a_scan_that_jumps_back_on_itself_stays_small(fit, kind):
    points = shapes.scan(shapes.car_profile(), 0.05, 7)
    points[[300, 301]] = points[[301, 300]]
    job = fit(kind, points, tolerance=0.5)
    judge.curve(job, points, 0.5)
    assert size(job) <= (36 if kind == "curve" else 19)


@pytest.mark.parametrize("kind", ["function", "curve", "path"])
def test_single_spikes_cost_only_their_own_control_points(fit, kind):
    points = readings(*shapes.long_profile(5000).T, 0.005)
    plain = size(fit(kind, points, tolerance=0.05))
    points[[700, 2500, 4100], 1] += [1, -0.6, 2]
    job = fit(kind, points, tolerance=0.05)
    judge.within(job, deviations(job, points), 0.05)
    assert size(job) <= 1.25 * plain + 3 * 8


@pytest.mark.parametrize("kind", ["curve", "path"])
def test_a_long_edge_beside_a_small_fillet_keeps_all_its_points(fit, kind):
    outline = shapes.filleted([(0, 0, 0), (500, 0, 1), (500, 20, 0)])
    points = shapes.scan(shapes.resample(outline, 20000), 0.002, 8)
    job = fit(kind, points, tolerance=0.02)
    fitted = judge.curve(job, points, 0.02)
    assert polyline_distances(outline, fitted(fitted.parameters(2000))).max() <= 0.03
    assert size(job) <= (9 if kind == "curve" else 5)


@pytest.mark.parametrize("seed", range(6))
def test_the_largest_deviation_never_ends_just_above_the_tolerance(fit, seed):
    points = shapes.scan(shapes.seam_3d(1200 + 500 * seed), 0.005, seed)
    tolerance = 0.025 * 1.5**seed
    job = fit(["curve", "path"][seed % 2], points, tolerance=tolerance)
    assert job["result"]["metrics"]["max_deviation"] <= tolerance
    assert deviations(job, points).max() <= tolerance * (1 + 1e-5)


@pytest.mark.parametrize("repeated", [False, True])
@pytest.mark.parametrize("kind", ["curve", "path"])
def test_a_seam_is_as_smooth_as_the_rest(fit, kind, repeated):
    points = shapes.scan(shapes.trefoil(500), 0.01, 9)
    job = fit(kind, np.vstack([points, points[:int(repeated)]]), tolerance=0.08, closed=True)
    fitted = judge.curve(job, points, 0.08, closed=True)
    assert job["result"]["model"]["closed"] is True
    assert len(kinks(job["result"]["model"])) == 0
    if kind == "curve":
        judge.smooth_seam(fitted)


def random_walk(count):
    return np.cumsum(np.random.default_rng(11).normal(size=(count, 2)), axis=0)


@pytest.mark.parametrize("options", [{"tolerance": 3}, {}, {"control_points": 300}])
def test_a_time_limit_returns_an_honestly_measured_model(shared_daemon, options):
    points = random_walk(5000)
    job = shared_daemon.upload(binary_ply(points), kind="curve", time_limit=0.002, **options)
    assert "time_limit" in warning_codes(job)
    judge.honest(job, deviations(job, points))


def test_a_cancel_frees_the_worker(start_daemon):
    daemon = start_daemon("--workers", 1)
    job = daemon.submit(binary_ply(random_walk(300000)), kind="curve", tolerance=0.5)
    path = f"/v1/jobs/{job['id']}"
    eventually(lambda: daemon.get(path).json()["state"] != "queued")
    assert daemon.call("POST", path + "/cancel").status == 200
    assert daemon.wait(job)["state"] == "cancelled"
    assert size(daemon.fit("function", WAVE, control_points=9)) == 9
