"""The five published methods through the daemon, measured with SciPy."""
import numpy as np
import pytest
from scipy.interpolate import BSpline

import judge
import shapes
from geometry import Curve, Surface, norm
from harness import refused, warning_codes
from paper_data import MOISTURE, folded, ringing, uneven_grid

ACCURACY = True

BRIEF = {"population": 20, "iterations": 200}
LOOP = shapes.scan(shapes.loop(), 0.05, 1)
CAM = shapes.scan(shapes.cam(60), 0.02, 1)
SEAM = shapes.scan(shapes.seam_3d(60), 0.02, 1)
PATCH = shapes.scan(shapes.bezier_patch(uneven_grid(12), 3, 3), 0.01, 1)


@pytest.fixture
def fit(shared_daemon):
    return lambda *request, **options: shared_daemon.fit(*request, **options)["result"]


def improves(result):
    search = result["search"]
    assert np.all(np.diff(search["history"]) <= 0)
    assert max(search["objective"], search["history"][-1]) < search["history"][0]


def honest(result, distances, slack=0.02):
    judge.honest({"result": result}, distances, slack)


def test_the_published_firefly_beats_its_paper_on_the_moisture_table(fit):
    result = fit("function", MOISTURE, method="firefly", control_points=8, runs=3, criterion="sse",
                 search={"init": "random", "alpha_decay": 1})
    search, runs = result["search"], np.array(result["search"]["runs"])
    q = (judge.residuals({"result": result}, MOISTURE) ** 2).sum()
    assert 7.64e-5 < q < 8.527e-5
    assert [search[name] for name in ("objective", "best", "mean", "variance", "std")] == \
        pytest.approx([q, runs.min(), runs.mean(), runs.var(ddof=1), runs.std(ddof=1)], 1e-9, 0)
    assert len(set(runs)) == 3 and len(search["history"]) == 1001
    assert search["mean_history"][-1] == pytest.approx(runs.mean(), rel=1e-5)


@pytest.mark.parametrize("criterion", ["sse", "rmse", "aic", "bic"])
def test_the_objective_is_the_criterion(fit, criterion):
    result = fit("function", MOISTURE, method="cuckoo", control_points=7, criterion=criterion,
                 search=BRIEF)
    assert result["search"]["objective"] == pytest.approx(result["metrics"][criterion])


def test_knots_gather_at_a_kink_and_the_criterion_finds_the_size(fit):
    x = np.linspace(0, 1, 80)
    points = np.c_[x, shapes.scan(np.abs(x - 0.37), 0.001, 1)]
    model = fit("function", points, method="firefly", degree=2, search=BRIEF)["model"]
    assert model["knots"][3:-3] == pytest.approx([0.37, 0.37], abs=0.01)


def test_free_knots_do_not_buy_accuracy_with_spikes(fit):
    for seed in range(1, 4):
        model = fit("function", MOISTURE, method="firefly", control_points=12, seed=seed,
                    search={"init": "random", **BRIEF})["model"]
        y = BSpline(model["knots"], model["coefficients"], 3)(np.linspace(0.1, 9.5, 20000))
        assert 0 < y.min() and y.max() < 0.4


@pytest.mark.parametrize("method, kind, points, options", [
    ("firefly", "function", ringing(60), {"control_points": 14}),
    ("cuckoo", "function", MOISTURE, {"control_points": 6}),
    ("firefly", "curve", LOOP[::2], {"control_points": 6}),
    ("improved_cuckoo", "curve", LOOP[::2], {"control_points": 6}),
    ("firefly", "surface", PATCH, {"grid": [12, 12]}),
    ("cuckoo", "surface", PATCH, {"grid": [12, 12]}),
])
def test_with_its_defaults_a_swarm_improves_on_the_classical_fit(fit, method, kind, points,
                                                                 options):
    result = fit(kind, points, method=method, **options)
    improves(result)
    same = {"curve": {"pin_ends": True}, "surface": {"basis": "bezier"}}.get(kind, {})
    classical = fit(kind, points, method="fixed", **options, **same)
    assert result["metrics"]["rmse"] < 0.8 * classical["metrics"]["rmse"]


def test_a_space_curve_is_pinned_and_follows_its_weights(fit):
    weights = np.where(np.arange(len(SEAM)) == 20, 1e4, 1)
    results = [fit("curve", SEAM, method="firefly", control_points=8, search=BRIEF, **options)
               for options in ({}, {"weights": weights})]
    plain, weighted = (Curve(result["model"]).distances(SEAM) for result in results)
    assert weighted[20] < plain[20] / 20
    assert np.array_equal(np.array(results[1]["model"]["control_points"])[[0, -1]], SEAM[[0, -1]])
    honest(results[1], weighted)
    improves(results[1])


def test_a_closed_curve_has_a_smooth_seam(fit):
    result = fit("curve", CAM, method="firefly", control_points=11, closed=True, search=BRIEF)
    fitted = Curve(result["model"])
    assert np.array_equal(fitted([0, 1]), CAM[[0, 0]])
    judge.smooth_seam(fitted)
    honest(result, fitted.distances(CAM))
    improves(result)


def test_de_boors_knots_follow_the_search_unless_uniform_ones_are_asked(fit):
    refined, kept = (fit("curve", SEAM, method="firefly", control_points=8, knots=knots,
                         search={"init": "random", **BRIEF}) for knots in ("de_boor", "uniform"))
    assert refined["search"]["history"] == kept["search"]["history"]
    assert kept["model"]["knots"][4:8] == pytest.approx([0.2, 0.4, 0.6, 0.8])
    assert refined["model"]["knots"] != kept["model"]["knots"]
    assert kept["search"]["objective"] == pytest.approx(kept["search"]["history"][-1])


@pytest.mark.parametrize("method, shape, degree, limit", [
    ("cuckoo", shapes.hills, 9, 0.02),
    ("firefly", shapes.pear, 7, 0.3),
    ("improved_cuckoo", folded, 5, 0.05),
])
def test_high_degree_closed_and_self_intersecting_grids(fit, method, shape, degree, limit):
    points = shapes.scan(shape(uneven_grid(15)), 0.01, 1)
    result = fit("surface", points, method=method, grid=[15, 15], degree=[degree, degree],
                 search=BRIEF)
    assert Surface(result["model"]).count == (degree + 1) ** 2
    assert result["metrics"]["rmse"] < limit
    improves(result)
    assert result["search"]["objective"] == pytest.approx(result["search"]["history"][-1], 1e-6)
    assert result["search"]["parametric_rmse"] >= result["metrics"]["rmse"]


@pytest.mark.parametrize("method, options", [
    ("firefly", {}), ("cuckoo", {}), ("firefly", {"basis": "bspline", "control_points": [5, 5]})])
def test_scattered_points_with_weights(fit, method, options):
    points = shapes.scan(shapes.bezier_patch(shapes.scatter(120, 2), 3, 3), 0.01, 1)
    result = fit("surface", points, method=method, weights=np.linspace(1, 2, 120), search=BRIEF,
                 **options)
    improves(result)
    assert result["metrics"]["rmse"] < 0.5


def test_the_degree_is_raised_until_the_tolerance_holds(fit):
    points = shapes.scan(shapes.hills(shapes.grid(14, 14)), 0.01, 1)
    common = {"method": "firefly", "grid": [14, 14], "search": BRIEF}
    result = fit("surface", points, tolerance=0.2, **common)
    judge.within({"result": result}, Surface(result["model"]).distances(points), 0.2)
    lower = [degree - 1 for degree in result["model"]["degree"]]
    assert fit("surface", points, degree=lower, **common)["metrics"]["max_deviation"] > 0.2


@pytest.mark.parametrize("kind, points, method, options", [
    ("function", ringing(60), "cuckoo", {"control_points": 14}),
    ("curve", SEAM, "firefly", {"control_points": 9}),
    ("curve", CAM, "cuckoo", {"control_points": 10, "closed": True}),
    ("surface", PATCH, "firefly", {"grid": [12, 12]}),
    ("path", LOOP, "annealing", {"segments": 2}),
])
def test_polishing_lowers_the_error_at_the_same_size(fit, kind, points, method, options):
    rough, polished = (fit(kind, points, method=method, **options,
                           search={"iterations": 3, "polish": polish}) for polish in (False, True))
    assert polished["metrics"]["sse"] < 0.9 * rough["metrics"]["sse"]
    name = {"function": "coefficients", "path": "segments"}.get(kind, "control_points")
    assert np.shape(polished["model"][name]) == np.shape(rough["model"][name])
    if kind in ("curve", "surface"):
        assert polished["search"]["objective"] == pytest.approx(polished["metrics"]["sse"])


def test_polished_fits_compete_for_an_open_size(fit):
    result = fit("curve", SEAM, method="cuckoo", tolerance=0.5,
                 search={"population": 5, "iterations": 2, "polish": True})
    judge.within({"result": result}, Curve(result["model"]).distances(SEAM), 0.5)


@pytest.mark.parametrize("points, options", [
    (LOOP, {}), (LOOP, {"search": {"init": "random"}}), (SEAM, {}), (CAM, {"closed": True})])
def test_annealing_joins_data_points_smoothly(fit, points, options):
    result = fit("path", points, method="annealing", segments=5, **options)
    search, segments = result["search"], np.array(result["model"]["segments"])
    closed = options.get("closed", False)
    judge.g1({"segments": np.r_[segments, segments[:1]] if closed else segments})
    joins = [np.flatnonzero((points == join).all(1)).item() for join in segments[:, 0]]
    assert joins[0] == 0 and np.diff(joins).min() >= 4
    assert np.array_equal(segments[-1, 3], points[0 if closed else -1])
    fitted = Curve(result["model"])
    assert search["length"] == pytest.approx(fitted.length(), rel=1e-3)
    assert search["discrepancy"] == pytest.approx(fitted.distances(points).sum(), rel=0.05)
    cost = 0.8 * search["discrepancy"] + 0.2 * search["length"]
    assert search["objective"] == pytest.approx(cost)
    assert search["length"] < 1.1 * norm(np.diff(points, axis=0)).sum()
    improves(result)


def test_the_weight_trades_discrepancy_for_length_at_any_scale(fit):
    short, close, tiny = (
        fit("path", LOOP * scale, method="annealing", segments=4, search={"weight": w})["search"]
        for w, scale in ((0.1, 1), (0.8, 1), (0.8, 2.0**-20)))
    assert 4 * close["discrepancy"] < short["discrepancy"] and short["length"] < close["length"]
    assert tiny["objective"] * 2**20 == pytest.approx(close["objective"])


def test_annealing_adds_segments_until_the_tolerance_holds(fit):
    result = fit("path", SEAM, method="annealing", tolerance=1, search={"iterations": 300})
    judge.within({"result": result}, Curve(result["model"]).distances(SEAM), 1)
    assert 2 < len(result["model"]["segments"]) < 10


def test_amosa_returns_a_capped_front_and_its_best_weighted_member(fit):
    result = fit("path", LOOP, method="amosa", segments=3,
                 search={"iterations": 100, "front_size": 12})
    front = result["search"]["front"]
    costs = np.array([(entry["discrepancy"], entry["length"]) for entry in front])
    assert len(front) == 12 and np.all(np.diff(costs, axis=0) * [1, -1] > 0)
    assert result["model"] == front[(costs @ [0.8, 0.2]).argmin()]["model"]
    for entry in front[::4]:
        judge.g1(entry["model"])
        assert Curve(entry["model"]).length() == pytest.approx(entry["length"], rel=1e-3)
    improves(result)


def test_a_time_limit_returns_the_runs_so_far(shared_daemon):
    job = shared_daemon.fit("surface", PATCH, method="cuckoo", grid=[12, 12], runs=1000,
                            time_limit=0.1)
    assert "time_limit" in warning_codes(job)
    assert 1 <= len(job["result"]["search"]["runs"]) < 1000


def test_a_search_that_gains_nothing_says_so(shared_daemon):
    job = shared_daemon.fit("surface", PATCH, method="firefly", grid=[12, 12], search={
        "population": 3, "iterations": 10, "alpha": 0.5, "alpha_decay": 1})
    assert warning_codes(job) == ["no_improvement"]


@pytest.mark.parametrize("kind, points, method, options, field", [
    ("curve", shapes.cam(600), "firefly", {"search": {"population": 10000}}, "search.population"),
    ("curve", shapes.cam(600), "cuckoo", {"runs": 1000, "search": {"iterations": 100000}}, "runs"),
    ("curve", CAM, "improved_cuckoo", {"search": {"pa_min": 0.6}}, "search.pa_min"),
    ("surface", PATCH, "cuckoo", {"control_points": [5, 5]}, "control_points"),
    ("path", LOOP, "annealing", {"segments": 13}, "segments"),
    ("path", LOOP, "annealing", {"segments": 1, "closed": True}, "segments"),
    ("path", LOOP, "annealing", {"pin_ends": False}, "pin_ends"),
    ("path", LOOP, "amosa", {"search": {"temperature": 0.01}}, "search.temperature"),
    ("path", LOOP, "amosa", {"search": {"cooling": 0.99999}}, "search.cooling"),
])
def test_an_impossible_search_is_refused_by_name(shared_daemon, kind, points, method, options,
                                                 field):
    body = {"kind": kind, "method": method, "points": points, **options}
    refused(shared_daemon.call("POST", "/v1/jobs", body), 422, field=field)
