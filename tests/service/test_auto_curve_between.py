"""Method auto between the points: models are measured against the true shape, both ways."""
import numpy as np
import pytest
from scipy.interpolate import BSpline

import drawn
import shapes
from auto_curves import readings, size, warning
from geometry import Curve, norm, polyline_distances
from harness import warning_codes
from shapes import TAU, polar, scan

ACCURACY = True


@pytest.fixture
def fit(shared_daemon):
    return shared_daemon.fit


def line_of(model):
    curve = Curve(model)
    return curve(curve.parameters(2000))


def function_of(job):
    model = job["result"]["model"]
    return BSpline(np.array(model["knots"], float), model["coefficients"], model["degree"])


@pytest.mark.parametrize("family", drawn.FAMILIES)
def test_a_random_scan_is_about_as_near_its_truth_as_a_plain_interpolant(fit, family):
    excesses = []
    for seed in range(8):
        sent = drawn.draw(family, seed)
        outcome = drawn.measure(sent, fit(sent.kind, sent.points, **sent.options))
        result = outcome.job["result"]
        excesses.append(outcome.excess)
        assert result["metrics"].get("tolerance_met") is not False, seed
        assert sent.corners in (None, len(result.get("corners") or [])), seed
        assert outcome.kink < 2.5, seed
    assert max(excesses) < 1.5 and np.median(excesses) < 0.7, excesses


@pytest.mark.parametrize("family", ["sparse_curve", "sparse_table", "probed_outline"])
def test_a_model_that_is_far_from_the_truth_says_so(fit, family):
    scans = [drawn.draw(family, seed) for seed in range(100, 116)]
    outcomes = [(sent.unit, drawn.measure(sent, fit(sent.kind, sent.points, **sent.options)))
                for sent in scans]
    stated = [outcome.stated / outcome.error for unit, outcome in outcomes
              if outcome.error > 5 * unit]
    assert len(stated) >= 3 and min(stated) > 0 and 0.4 < np.median(stated) < 2.5


def test_the_warning_names_the_points_around_the_least_sure_place(fit):
    x = np.r_[np.linspace(0, 4, 30), np.linspace(7, 10, 30)]
    job = fit("function", np.c_[x, np.sin(x)], tolerance=1e-3)
    assert "near x = 5.5, between points 29 and 30" in warning(job, "sparse_points")


@pytest.mark.parametrize("options", [{"tolerance": 0.02}, {}])
@pytest.mark.parametrize("kind", ["curve", "path"])
def test_a_slots_sides_stay_straight_and_are_no_gaps(fit, kind, options):
    end = polar(8, np.linspace(-TAU / 4, TAU / 4, 13)) + [45, 0]
    job = fit(kind, np.vstack([end, -end]), closed=True, **options)
    line = line_of(job["result"]["model"])
    assert np.abs(norm(line - np.clip(line, [-45, 0], [45, 0])) - 8).max() < 0.05
    assert not job["warnings"] and not job["result"]["corners"]


def test_a_side_between_two_corners_does_not_swing_about_its_middle(fit):
    sent = drawn.draw("cam_outline", 93)
    assert drawn.measure(sent, fit("curve", sent.points, **sent.options)).error < 2 * sent.unit


def test_a_hexagon_may_be_a_circle_and_the_warning_offers_the_polygon(fit):
    points = polar(20, np.arange(6) * TAU / 6)
    job = fit("curve", points, closed=True, tolerance=0.01)
    assert np.abs(norm(line_of(job["result"]["model"])) - 20).max() < 0.05
    assert "about 2.7." in warning(job, "sparse_points")
    assert "`degree=1`" in warning(job, "sparse_points")
    job = fit("curve", points, closed=True, tolerance=0.01, degree=1)
    assert size(job) == 7 and not job["warnings"]
    assert polyline_distances(drawn.ring(points), line_of(job["result"]["model"])).max() < 0.02


def test_a_handful_of_waypoints_is_passed_exactly_with_no_corner(fit):
    points = np.array([[0, 0], [33, 4], [61, -12], [66, -44], [60, -76], [83, -98], [110, -117]])
    job = fit("curve", points)
    assert job["result"]["metrics"]["max_deviation"] < 2e-4
    assert not job["result"]["corners"] and size(job) <= 14


@pytest.mark.parametrize("options", [{"tolerance": 1e-3}, {}])
def test_a_table_that_saturates_does_not_overshoot(fit, options):
    """The RPN 14 data of Fritsch and Carlson, on which a cubic spline rings."""
    x = [7.99, 8.09, 8.19, 8.7, 9.2, 10, 12, 15, 20]
    y = [0, 2.76429e-5, 4.37498e-2, 0.169183, 0.469428, 0.94374, 0.998636, 0.999919, 0.999994]
    values = function_of(fit("function", np.c_[x, y], **options))(np.linspace(7.99, 20, 3000))
    assert (np.maximum.accumulate(values) - values).max() < 3e-3


def test_a_dense_fillet_gets_no_hidden_kink(fit):
    for seed in range(10):
        curve = Curve(fit("curve", scan(shapes.car_profile(), 0.1, seed),
                          tolerance=1.0)["result"]["model"])
        first, second = (curve.spline(curve.parameters(3000), order) for order in (1, 2))
        turning = first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
        assert (np.abs(turning) / norm(first) ** 3).max() < 2 / 140


def test_a_tolerance_inside_the_noise_of_one_stretch_is_not_chased(fit):
    x = np.linspace(0, 10, 800)
    job = fit("function", readings(x, np.sin(x), np.where(x > 7, 0.1, 0.005)), tolerance=0.08)
    assert "where it is largest" in warning(job, "tolerance_not_met")
    assert size(job) <= 14 and np.abs(function_of(job)(x) - np.sin(x)).max() < 0.06


def test_a_short_table_meets_a_tolerance_near_its_noise(fit):
    x = np.linspace(0, 10, 90)
    job = fit("function", readings(x, np.sin(x), 0.02), tolerance=0.035)
    assert job["result"]["metrics"]["tolerance_met"] and size(job) <= 20


@pytest.mark.parametrize("turns", [1, 1.01, 1.5, 3])
def test_a_figure_of_eight_that_starts_at_its_crossing_is_one_lap_long(fit, turns):
    def eight(t):
        return np.c_[60 * np.sin(t), 25 * np.sin(2 * t)]

    points = scan(eight(np.arange(int(400 * turns)) * TAU / 400), 0.02, 1)
    length = Curve(fit("curve", points, closed=True, tolerance=0.1)["result"]["model"]).length()
    assert length == pytest.approx(norm(np.diff(eight(np.linspace(0, TAU, 4000)), axis=0)).sum(),
                                   rel=2e-3)


def test_two_different_loops_are_not_taken_for_laps(fit):
    t = np.linspace(0, 2 * TAU, 600, endpoint=False)
    job = fit("curve", polar(30 - 5 * np.sin(t / 2), t), closed=True, tolerance=0.02)
    assert job["result"]["metrics"]["tolerance_met"]
    assert Curve(job["result"]["model"]).length() == pytest.approx(60 * TAU, rel=0.01)


def edge_of(fit, points):
    job = fit("part", None, curves=[{"points": np.array(points, float)}], tolerance=0.01)
    return job, job["result"]["model"]["curves"][0]["model"]


def test_a_straight_between_two_chamfers_is_no_arc(fit):
    points = np.array([[0, 0], [2, 1.5], [58, 1.5], [60, 0]])
    model = edge_of(fit, points)[1]
    assert model["type"] == "bspline_curve"
    assert polyline_distances(points, line_of(model)).max() < 0.03


def test_an_arc_through_few_points_stays_one_and_a_leap_is_warned_of(fit):
    for angles, codes in (([0, 0.8, 1.6, 2.4], []), ([0, 0.3, 0.5, 2, 2.4], []),
                          ([0, 0.3, 1.7, 2], ["sparse_points"])):
        job, model = edge_of(fit, polar(30, np.array(angles)))
        assert model["radius"] == pytest.approx(30) and warning_codes(job) == codes


def test_a_shuffled_thin_airfoil_is_not_taken_for_a_band_of_noise(fit):
    x = (1 - np.cos(np.linspace(0, np.pi, 95))) / 2
    half = 0.35 * (0.2969 * x**0.5 - x * np.polyval([0.1036, -0.2843, 0.3516, 0.126], x))
    points = np.vstack([np.c_[x, half][::-1], np.c_[x, -half][1:-1]])
    job = fit("curve", np.random.default_rng(0).permutation(points), closed=True, ordered=False,
              tolerance=1e-4)
    assert size(job) <= 20
    assert polyline_distances(drawn.ring(points), line_of(job["result"]["model"])).max() < 1e-3
