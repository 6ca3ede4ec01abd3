"""Method auto on scans that are close to the limits of its heuristics."""
import numpy as np
import pytest

import judge
import shapes
from auto_curves import deviations, readings, size
from geometry import norm

ACCURACY = True


@pytest.fixture
def fit(shared_daemon):
    return shared_daemon.fit


def helix(count):
    s = np.linspace(0, 1, count)
    return np.c_[shapes.polar(1, 25 * s), s]


@pytest.mark.parametrize("exact, sigma, closed", [(shapes.cam(2000), 0.3, True),
                                                  (shapes.seam_3d(6000), 0.3, False),
                                                  (helix(2000), 0.003, False)])
def test_a_shuffled_band_of_noise_is_not_taken_for_a_surface(fit, exact, sigma, closed):
    points = np.random.default_rng(4).permutation(shapes.scan(exact, sigma, 3))
    job = fit("curve", points, tolerance=6 * sigma, ordered=False, closed=closed)
    judge.within(job, deviations(job, points), 6 * sigma)
    length = norm(np.diff(exact, axis=0)).sum()
    assert job["result"]["metrics"]["length"] == pytest.approx(length, rel=0.03)


@pytest.mark.parametrize("kind", ["function", "curve", "path"])
def test_a_tolerance_covers_points_without_weight(fit, kind):
    x = np.linspace(0, 10, 600)
    points = readings(x, np.sin(x * x / 5), 0.002)
    job = fit(kind, points, tolerance=0.02, weights=1.0 * (np.abs(x - 5) > 1))
    judge.within(job, deviations(job, points), 0.02)
    assert size(job) <= 1.5 * size(fit(kind, points, tolerance=0.02))


@pytest.mark.parametrize("count, seed, start", [(4000, 1, 1234), (12000, 6, 6006)])
def test_a_dense_bracket_has_its_six_corners_wherever_it_starts(fit, count, seed, start):
    points = np.roll(shapes.scan(shapes.bracket(count), 0.005, seed), start, axis=0)
    job = fit("curve", points, tolerance=0.04, closed=True)
    assert len(job["result"]["corners"]) == 6
    assert size(job) <= 38


def test_a_curve_does_not_overshoot_its_end_and_come_back(fit):
    outline = np.array([(0, 0), (10, 0), (10, 10), (20, 10)])
    points = shapes.scan(shapes.resample(outline, 301), 0.005, 2)
    judge.curve(fit("curve", points, tolerance=0.05, corners="none"), points, 0.05)


@pytest.mark.parametrize("degree", [1, 3])
def test_six_points_without_a_size_get_no_excursion(fit, degree):
    a = np.arange(6) * shapes.TAU / 6
    points = 5 * np.c_[np.cos(a), np.sin(2 * a)]
    job = fit("curve", points, closed=True, degree=degree)
    polygon = norm(points - np.roll(points, 1, axis=0)).sum()
    assert job["result"]["metrics"]["length"] <= 1.5 * polygon


def test_a_corner_at_a_functions_end_adds_nothing_whatever_its_row(fit):
    points = [(1, 0), (2, 1), (3, -1), (4, 2), (0, 1)]
    assert size(fit("function", points, degree=7, control_points=12, corners=[4])) == 12


def test_a_stroke_that_retraces_itself_is_four_straight_pieces(fit):
    points = np.array([(0, 0), (2, 0), (4, 0), (5, 0), (5, 6), (5, 0), (7, 0), (9, 0)], float)
    job = fit("curve", points, tolerance=0.05)
    judge.curve(job, points, 0.05)
    assert (size(job), job["result"]["corners"]) == (13, [3, 4, 5])


def test_a_smooth_curve_reaches_few_points_that_zigzag(fit):
    points = np.array([(15.6, 4.5), (12.9, 0.7), (-4.4, -6.7), (-12.2, -5.4), (-17.3, -0.7),
                       (-16.5, 0), (-14.1, -2.1), (-7.2, -0.5), (4.3, 3), (10.8, 2.9), (13.5, 1.5),
                       (14.2, 3.1)])
    job = fit("curve", points, tolerance=0.2, closed=True, corners="none")
    judge.curve(job, points, 0.2, True)
