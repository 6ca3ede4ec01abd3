"""Surfaces between their points: grids of sections and thin bodies, against the true shape."""
import numpy as np
import pytest
from scipy.interpolate import RectBivariateSpline

import bodies
import shapes
from geometry import Surface, norm
from harness import warning_codes

ACCURACY = True


def lattice(along, around):
    return np.stack(np.meshgrid(along, around, indexing="ij"), -1).reshape(-1, 2)


def rings(radii, heights, count=40):
    angles = np.linspace(0, shapes.TAU, count, endpoint=False)
    return np.vstack([np.c_[shapes.polar(radius, angles), np.full(count, height)]
                      for radius, height in zip(radii, heights)])


def points_on(job, side=60):
    surface = Surface(job["result"]["model"])
    return surface(surface.lattice(side))


@pytest.mark.parametrize("seed", range(8))
def test_a_loft_is_no_worse_than_the_plain_interpolant(shared_daemon, seed):
    rng = np.random.default_rng(seed)
    shape, rows, columns = bodies.lofted(rng), (2, 3, 4, 4, 5, 7, 12, 30)[seed], 31
    along, around = np.linspace(0, 1, rows), np.linspace(0, 1, columns)
    along[1:-1] += rng.uniform(-0.3, 0.3, rows - 2) / (rows - 1)
    points = shapes.scan(shape(lattice(along, around)), 0.008 * (seed % 2), seed)
    job = shared_daemon.fit("surface", points, grid=[rows, columns], tolerance=0.05)
    assert job["result"]["metrics"]["tolerance_met"]
    assert job["result"]["model"]["degree"] == [min(3, rows - 1), 3]
    assert set(warning_codes(job)) <= {"sparse_points"}
    uv = shapes.scatter(60, seed)
    plain = np.column_stack([
        RectBivariateSpline(along, around, values.reshape(rows, columns), kx=min(3, rows - 1))
        .ev(*uv.T) for values in points.T])
    error = Surface(job["result"]["model"]).distances(shape(uv)).max()
    assert error <= 0.1 + norm(plain - shape(uv)).max()


@pytest.mark.parametrize("size", [{"tolerance": 0.05}, {}, {"control_points": [9, 14]}])
def test_distant_rings_make_a_straight_pipe(shared_daemon, size):
    job = shared_daemon.fit("surface", rings([30] * 5, np.arange(5) * 300), grid=[5, 40], **size)
    assert (job["result"]["topology"], job["warnings"]) == ("tube", [])
    assert job["result"]["model"]["closed"] == [False, True]
    assert np.abs(norm(points_on(job)[:, :2]) - 30).max() <= 0.05


def test_a_stepped_shaft_keeps_its_corners(shared_daemon):
    radii, heights = [10, 10, 10, 20, 20, 20], [0, 20, 40, 45, 65, 85]
    job = shared_daemon.fit("surface", rings(radii, heights), grid=[6, 40], tolerance=0.02)
    on = points_on(job)
    assert np.abs(norm(on[:, :2]) - np.interp(on[:, 2], heights, radii)).max() <= 0.05


def test_a_grid_may_close_both_ways(shared_daemon):
    a, b = shapes.TAU * lattice(np.arange(24) / 24, np.arange(16) / 16).T
    points = np.c_[shapes.polar(40 + 10 * np.cos(b), a), 10 * np.sin(b)]
    job = shared_daemon.fit("surface", points, grid=[24, 16], tolerance=0.05)
    assert (job["result"]["topology"], job["result"]["model"]["closed"]) == ("closed", [True, True])
    on = points_on(job)
    assert np.abs(np.hypot(norm(on[:, :2]) - 40, on[:, 2]) - 10).max() <= 0.06


def test_four_points_make_a_bilinear_patch(shared_daemon):
    corners = [[0, 0, 0], [0, 10, 0], [10, 0, 0], [10, 10, 4]]
    job = shared_daemon.fit("surface", corners, grid=[2, 2], tolerance=1e-3)
    assert job["result"]["model"]["degree"] == [1, 1]
    x, y, z = points_on(job).T
    assert np.abs(z - x * y / 25).max() <= 2e-3


def test_missing_cells_do_not_spoil_a_loft(shared_daemon):
    points = rings([30, 28, 26, 24], np.arange(4) * 200)
    points[[5, 50, 51, 130]] = -9999
    job = shared_daemon.fit("surface", points, grid=[4, 40], tolerance=0.05, no_data=-9999)
    on = points_on(job)
    assert np.abs(norm(on[:, :2]) - 30 + on[:, 2] / 100).max() <= 0.06


def test_sections_that_leave_the_shape_open_are_named(shared_daemon):
    heights = np.linspace(0, 100, 6)
    points = rings(20 + 5 * np.sin(heights / 12), heights)
    job = shared_daemon.fit("surface", points, grid=[6, 40], tolerance=0.02)
    assert warning_codes(job) == ["sparse_points"] and "rows" in job["warnings"][0]["message"]
    told = float(job["warnings"][0]["message"].split("about ")[1].split(",")[0])
    on = points_on(job)
    assert 0.25 <= told / np.abs(norm(on[:, :2]) - 20 - 5 * np.sin(on[:, 2] / 12)).max() <= 4


@pytest.mark.parametrize("body, seed", [(bodies.wing, 1), (bodies.strut, 0)])
def test_a_thin_body_is_fitted_from_a_bare_cloud(shared_daemon, body, seed):
    shape = body(np.random.default_rng(seed))
    job = shared_daemon.fit("surface", shapes.scan(shape(shapes.scatter(8000, seed)), 0.02, seed),
                            tolerance=0.15)
    assert job["result"]["topology"] == "tube" and job["result"]["metrics"]["tolerance_met"]
    unseen = shape(0.02 + 0.96 * shapes.scatter(100, 9))
    assert Surface(job["result"]["model"]).distances(unseen).max() <= 0.2


def test_heights_over_a_squeezed_plan_get_no_surface_that_swings(shared_daemon):
    x, y = 100 * shapes.grid(50, 50).T
    z = shapes.scan(np.where(np.hypot(x - 50, y - 50) < 30, -3000.0, 5000), 30, 1)
    job = shared_daemon.fit("surface", np.c_[x, y, z], control_points=[12, 12])
    assert warning_codes(job) == ["mixed_units"]
    assert np.all(np.ptp(points_on(job), axis=0) <= [100.1, 100.1, 1.4 * 8000])
