"""Method fixed, against the published table and dense least squares in NumPy."""
import numpy as np
import pytest
from scipy.interpolate import BSpline

import judge
import shapes
from geometry import Curve, Surface, norm
from harness import refused, warning_codes
from paper_data import MOISTURE, ringing, uneven_grid

POWERS = {"uniform": 0, "chordal": 1, "centripetal": 0.5}
SEAM = shapes.scan(shapes.seam_3d(120), 0.05, 1)


@pytest.fixture
def fixed(shared_daemon):
    return lambda kind, points, **options: shared_daemon.fit(kind, points, method="fixed",
                                                             **options)


def parameters(points, rule):
    lengths = np.r_[0, np.cumsum(norm(np.diff(points, axis=0)) ** POWERS[rule])]
    return lengths / lengths[-1]


def de_boor(t, interior):
    return np.interp(np.arange(1, interior + 1) * len(t) / (interior + 1) - 1, range(len(t)), t)


def design(t, knots, degree):
    return BSpline.design_matrix(np.clip(t, knots[0], knots[-1]), knots, degree).toarray()


def solve(matrix, values, weights):
    roots = np.sqrt(weights)[:, None]
    return np.linalg.lstsq(roots * matrix, roots * values, rcond=None)[0]


def random_weights(count):
    return np.random.default_rng(2).uniform(0.1, 10, count)


@pytest.mark.parametrize("knots, q, aic, bic", [("uniform", 0.00235781, -72.80034, -63.52928),
                                                ("de_boor", 0.00012203, -120.1795, -110.90844)])
def test_the_moisture_table_is_reproduced(fixed, knots, q, aic, bic):
    job = fixed("function", MOISTURE[::-1], knots=knots, control_points=8, domain=[0, 9.5])
    metrics = job["result"]["metrics"]
    assert (judge.residuals(job, MOISTURE) ** 2).sum() == pytest.approx(q, abs=1e-8)
    assert (metrics["aic"], metrics["bic"]) == pytest.approx((aic, bic), abs=1e-4)


@pytest.mark.parametrize("degree", range(1, 10))
def test_a_weighted_curve_is_the_least_squares_one(fixed, degree):
    rule, weights = list(POWERS)[degree % 3], random_weights(len(SEAM))
    result = fixed("curve", SEAM, degree=degree, control_points=20, parameterization=rule,
                   weights=weights)["result"]
    t, knots = parameters(SEAM, rule), result["model"]["knots"]
    assert knots[degree + 1:20] == pytest.approx(de_boor(t, 19 - degree), abs=1e-12)
    matrix = design(t, knots, degree)
    control = solve(matrix, SEAM, weights)
    assert np.allclose(result["model"]["control_points"], control, rtol=0, atol=1e-8)
    by_axis = weights @ (matrix @ control - SEAM) ** 2
    assert result["search"]["objective"] == pytest.approx(by_axis.sum())


def test_pinned_ends_are_exact_and_the_rest_is_least_squares(fixed):
    model = fixed("curve", SEAM, knots=[0.2, 0.5, 0.5, 0.9], pin_ends=True)["result"]["model"]
    assert model["knots"] == [0] * 4 + [0.2, 0.5, 0.5, 0.9] + [1] * 4
    control, ends = np.array(model["control_points"]), SEAM[[0, -1]]
    matrix = design(parameters(SEAM, "chordal"), model["knots"], 3)
    inner = solve(matrix[:, 1:-1], SEAM - matrix[:, [0, -1]] @ ends, np.ones(len(SEAM)))
    assert np.array_equal(control[[0, -1]], ends)
    assert np.allclose(control[1:-1], inner, rtol=0, atol=1e-9)


def test_a_function_is_pinned_at_its_outer_points_within_a_wider_domain(fixed):
    job = fixed("function", MOISTURE, control_points=5, domain=[-1, 12], pin_ends=True)
    assert np.abs(judge.residuals(job, MOISTURE[[0, -1]])).max() < 1e-12


@pytest.mark.parametrize("repeated", [False, True])
@pytest.mark.parametrize("count", [7, 16])
def test_a_closed_curve_is_the_periodic_least_squares_one(fixed, repeated, count):
    points = shapes.scan(shapes.cam(90), 0.02, 1)
    ring = np.vstack([points, points[:1]])
    sent = ring if repeated else points
    model = fixed("curve", sent, closed=True, control_points=count,
                  knots="uniform")["result"]["model"]
    t, spans = parameters(ring, "chordal")[: len(sent)], count - 3
    matrix = design(t, np.arange(-3, spans + 4) / spans, 3)
    matrix[:, :3] += matrix[:, spans:]
    expected = matrix[:, :spans] @ solve(matrix[:, :spans], sent, np.ones(len(sent)))
    assert len(model["control_points"]) == count
    assert np.allclose(Curve(model)(t), expected, rtol=0, atol=1e-9)
    judge.smooth_seam(Curve(model))


@pytest.mark.parametrize("options", [
    {"basis": "bezier", "degree": [9, 9], "parameterization": "uniform"},
    {"basis": "bezier", "degree": [2, 5], "parameterization": "centripetal"},
    {"degree": [3, 2], "control_points": [5, 9], "parameterization": "chordal"},
    {"degree": [1, 4], "control_points": [11, 6], "parameterization": "chordal"},
])
def test_a_weighted_grid_is_the_least_squares_surface(fixed, options):
    points = shapes.scan(shapes.fender(shapes.grid(19, 23)), 0.05, 1)
    weights, net = random_weights(len(points)), points.reshape(19, 23, 3)
    model = fixed("surface", points, grid=[19, 23], weights=weights, **options)["result"]["model"]
    bases = []
    for axis, lines in enumerate((net.swapaxes(0, 1), net)):
        t = np.mean([parameters(line, options["parameterization"]) for line in lines], axis=0)
        knots, degree = model["knots"][axis], options["degree"][axis]
        interior = knots[degree + 1:-degree - 1]
        assert interior == pytest.approx(de_boor(t, len(interior)), abs=1e-12)
        bases.append(design(t, knots, degree))
    expected = solve(np.kron(*bases), points, weights)
    assert np.allclose(np.reshape(model["control_points"], (-1, 3)), expected, rtol=0, atol=1e-4)


def test_a_grid_with_missing_readings_is_fitted(shared_daemon):
    heights = np.fromfunction(lambda i, j: 0.02 * (i - 7) ** 2 - 0.01 * i * j, (16, 14))
    heights[4:7, 5:9] = heights[0, 0] = heights[11] = -999
    body = "\n".join(" ".join(map(str, row)) for row in heights).encode()
    job = shared_daemon.upload(body, kind="surface", method="fixed", layout="matrix", no_data=-999,
                               basis="bezier", parameterization="uniform")
    assert job["result"]["metrics"]["points"] == (heights > -999).sum()
    assert job["result"]["metrics"]["max_deviation"] < 1e-9


def test_scattered_points_are_flattened_first(fixed):
    points = shapes.scan(shapes.twisted_blade(shapes.scatter(600, 1)), 0.01, 1)
    job = fixed("surface", points, control_points=[7, 7])
    distances = Surface(job["result"]["model"]).distances(points)
    judge.honest(job, distances, 0.05)
    assert distances.max() < 0.5


@pytest.mark.parametrize("count", [40, 600])  # by the SVD, and too large for it
def test_a_gap_in_the_data_is_bridged_with_a_warning(fixed, count):
    x = np.r_[np.linspace(0, 3, 900), np.linspace(7, 10, 900)]
    job = fixed("function", np.c_[x, 5 + x], control_points=count, knots="uniform")
    assert warning_codes(job) == ["rank_deficient"]
    assert job["result"]["metrics"]["max_deviation"] < 1e-7
    x = np.linspace(3, 7, 50)
    assert np.abs(judge.residuals(job, np.c_[x, 5 + x])).max() < 1e-3


@pytest.mark.parametrize("scale, offset", [(1e-12, 0), (1e20, 0), (1, 1e8)])
def test_scale_and_position_do_not_matter(fixed, scale, offset):
    rmse = [fixed("curve", p, control_points=25)["result"]["metrics"]["rmse"]
            for p in (SEAM, SEAM * scale + offset)]
    assert rmse[1] == pytest.approx(rmse[0] * scale, rel=1e-5)


def test_a_tolerance_gives_a_size_whose_predecessor_fails(fixed):
    job = fixed("curve", SEAM, tolerance=0.3)
    fitted = Curve(job["result"]["model"])
    judge.within(job, fitted.distances(SEAM), 0.3)
    smaller = fixed("curve", SEAM, control_points=fitted.count - 1)
    assert smaller["result"]["metrics"]["max_deviation"] > 0.3


def test_without_a_size_the_fit_stops_near_the_noise(fixed):
    assert 0.07 < fixed("function", ringing())["result"]["metrics"]["rmse"] < 0.13
    line = np.c_[np.arange(50), 2 * np.arange(50)]
    assert len(fixed("function", line)["result"]["model"]["coefficients"]) == 4


@pytest.mark.parametrize("kind, points, options, field", [
    ("function", MOISTURE, {"control_points": 17}, "control_points"),
    ("function", MOISTURE, {"control_points": 3}, "control_points"),
    ("function", MOISTURE, {"domain": [1, 10]}, "domain"),
    ("function", MOISTURE, {"knots": [2, 9.5]}, "knots"),
    ("function", MOISTURE, {"knots": [3, 2]}, "knots"),
    ("function", MOISTURE, {"knots": [2, 2, 2, 2]}, "knots"),
    ("function", MOISTURE, {"knots": [2], "control_points": 7}, "control_points"),
    ("function", MOISTURE * [0, 1], {}, "points"),
    ("curve", SEAM, {"closed": True, "control_points": 6}, "control_points"),
    ("curve", SEAM[:3], {}, "degree"),
    ("surface", MOISTURE, {}, "points"),
    ("surface", shapes.hills(uneven_grid(5)), {"grid": [5, 5], "degree": [5, 2]}, "degree"),
])
def test_an_impossible_request_is_refused_by_name(shared_daemon, kind, points, options, field):
    body = {"kind": kind, "method": "fixed", "points": points, **options}
    refused(shared_daemon.call("POST", "/v1/jobs", body), 422, field=field)
