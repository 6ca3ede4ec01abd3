"""Method auto on surfaces, measured with SciPy."""
import numpy as np
import pytest

import judge
import shapes
from geometry import Surface
from harness import warning_codes

UNSEEN = 0.02 + 0.96 * shapes.scatter(300, 9)
SCATTERED = shapes.scatter(2000, 1)
SCAN_LINES = shapes.grid(14, 200)


def dome(uv):
    return shapes.pear(np.c_[uv[:, 1], np.sin(uv[:, 0] * np.pi / 4) ** 2])


@pytest.mark.parametrize("shape, uv, options, topology, most", [
    (shapes.hills, SCAN_LINES, {}, "height_field", 50),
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


def test_the_topology_option_closes_a_gap(shared_daemon):
    points = shapes.duct(SCATTERED * [0.85, 1])
    job = shared_daemon.fit("surface", points, tolerance=0.2, topology="tube")
    assert job["result"]["model"]["closed"] == [True, False]
    assert job["result"]["metrics"]["tolerance_met"]
