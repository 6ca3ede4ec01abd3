"""Method auto on surfaces, measured with SciPy."""
import numpy as np
import pytest

import judge
import shapes
from geometry import Surface
from harness import binary_ply, warning_codes

ACCURACY = True

UNSEEN = 0.02 + 0.96 * shapes.scatter(300, 9)
SCATTERED = shapes.scatter(2000, 1)
SCAN_LINES = shapes.grid(14, 200)


def dome(uv):
    return shapes.pear(np.c_[uv[:, 1], np.sin(uv[:, 0] * np.pi / 4) ** 2])


def rounded_box(uv):
    height = 1 - 2 * uv[:, 1]
    way = np.c_[shapes.polar(np.sqrt(1 - height**2), 2 * np.pi * uv[:, 0]), height]
    return [28, 22, 36] * way / (way**4).sum(1, keepdims=True) ** 0.25


def turned(points, seed):
    return points @ np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]


@pytest.mark.parametrize("shape, uv, options, topology, most", [
    (shapes.hills, SCAN_LINES, {}, "height_field", 50),
    (shapes.hills, shapes.grid(30, 30)[:, ::-1], {"grid": [30, 30]}, "height_field", 50),
    (shapes.fender, SCATTERED, {}, "sheet", 60),
    (shapes.pear, SCATTERED, {}, "closed", 80),
    (dome, shapes.grid(20, 40), {"grid": [20, 40]}, "cap", 60),
])
def test_a_scan_becomes_a_small_calm_surface(shared_daemon, shape, uv, options, topology, most):
    points = shapes.scan(shape(uv), 0.008, 1)
    job = shared_daemon.fit("surface", points, tolerance=0.05, **options)
    fitted = judge.surface(job, points, 0.05, shape(UNSEEN), judge.true_area(shape))
    assert (job["result"]["topology"], job["warnings"]) == (topology, [])
    assert fitted.count <= most


def test_a_steep_triangle_is_unfolded_rather_than_projected(shared_daemon):
    points = shapes.scan(turned(shapes.fender(SCATTERED[SCATTERED.sum(1) < 1]), 70), 0.008, 1)
    job = shared_daemon.fit("surface", points, tolerance=0.05)
    assert job["warnings"] == []
    assert Surface(job["result"]["model"]).count <= 50


def test_growth_goes_on_after_a_large_draft(shared_daemon):
    points = shapes.scan(rounded_box(shapes.scatter(4000, 4)), 0.008, 1)
    job = shared_daemon.fit("surface", points, tolerance=0.05)
    assert job["result"]["metrics"]["tolerance_met"]


def test_a_range_scan_is_a_height_field_in_any_pose(shared_daemon):
    x, y = 100 * SCATTERED.T
    ball = 30**2 - (x - 45) ** 2 - (y - 50) ** 2
    depth = 1.5 * x * (ball < 0) + (ball >= 0) * (125 + np.sqrt(abs(ball)))
    job = shared_daemon.fit("surface", turned(np.c_[x, y, depth], 1), tolerance=3, outliers=0.1)
    assert job["result"]["topology"] == "height_field"
    assert "surface_folds" not in warning_codes(job)


def test_fewer_outliers_are_not_bought_with_a_bulging_wall(shared_daemon):
    points = shapes.hills(shapes.grid(120, 120)) * [1, 1, 0.5]
    points[:, 2] += 15 * (points[:, 0] + 0.3 * points[:, 1] > 60)
    job = shared_daemon.fit("surface", shapes.scan(points, 0.008, 1), tolerance=0.1, outliers=0.03)
    floor = judge.true_area(lambda uv: shapes.hills(uv) * [1, 1, 0.5])
    wall = 15 * np.hypot(100, 30)
    assert Surface(job["result"]["model"]).mesh()[0] < 1.15 * (floor + wall)


def test_heights_in_a_finer_unit_get_a_warning_and_a_surface_near_them(shared_daemon):
    x, y = 100 * shapes.grid(40, 40).T
    z = np.where(np.hypot(x - 50, y - 50) < 30, -3000, 5000)
    z = z + np.random.default_rng(1).normal(0, 30, len(x))
    job = shared_daemon.fit("surface", np.c_[x, y, z], control_points=[8, 8])
    assert "mixed_units" in warning_codes(job)
    assert job["result"]["metrics"]["rmse"] < 30


def test_a_fine_ripple_is_not_taken_for_noise(shared_daemon):
    x, y = 100 * shapes.scatter(2500, 2).T
    points = np.c_[x, y, 0.5 * np.sin(x / 3) * np.sin(y / 4)]
    job = shared_daemon.fit("surface", points, tolerance=0.05)
    assert Surface(job["result"]["model"]).descend(points, 2).max() <= 0.05


def test_both_sides_of_a_thin_blade_are_kept(shared_daemon):
    uv = shapes.scatter(6000, 3)
    section = shapes.blade_section(4001)[(4000 * uv[:, 0]).astype(int)]
    points = np.c_[section * (1 - 0.2 * uv[:, 1:]), 120 * uv[:, 1]]
    job = shared_daemon.fit("surface", points, tolerance=0.1)
    assert job["result"]["topology"] == "tube"
    assert job["result"]["metrics"]["tolerance_met"]


def test_a_grid_that_is_not_one_is_ignored_with_a_warning(shared_daemon):
    points = shapes.fender(shapes.grid(50, 31))
    job = shared_daemon.fit("surface", points, tolerance=0.2, grid=[31, 50])
    assert warning_codes(job) == ["grid_ignored"]
    assert job["result"]["metrics"]["tolerance_met"]


@pytest.mark.parametrize("shape", [shapes.duct, shapes.pear])
def test_the_topology_option_cuts_a_round_shape_open(shared_daemon, shape):
    job = shared_daemon.fit("surface", shape(SCATTERED), tolerance=0.2, topology="sheet")
    assert (job["result"]["topology"], job["warnings"]) == ("sheet", [])
    assert job["result"]["model"]["closed"] == [False, False]
    assert Surface(job["result"]["model"]).mesh()[0] < 1.25 * judge.true_area(shape)


def test_the_topology_option_closes_a_gap(shared_daemon):
    points = shapes.duct(SCATTERED * [0.85, 1])
    job = shared_daemon.fit("surface", points, tolerance=0.2, topology="tube")
    assert job["result"]["model"]["closed"] == [True, False]
    assert job["result"]["metrics"]["tolerance_met"]


def test_a_large_scan_reports_the_returned_surface_on_every_point(shared_daemon):
    points = shapes.scan(shapes.hills(shapes.scatter(60000, 3)), 0.008, 3)
    job = shared_daemon.upload(binary_ply(points), kind="surface", tolerance=0.042)
    surface = Surface(job["result"]["model"])
    told = np.abs(shared_daemon.output(job, "deviations").json()["deviations"])
    judge.within(job, surface.distances(points[np.argsort(told)[-500:]]), 0.042)
    true = surface.distances(points[::50])
    assert np.allclose(told[::50], true, atol=1e-4)
    assert job["result"]["metrics"]["rmse"] == pytest.approx(np.sqrt(np.mean(told**2)))
