"""Kind part: the simplest shapes, ends that meet, and curves that fail alone."""
import numpy as np
import pytest

import features
import shapes
from features import OUTLINE_TYPES, ends, fit_part, outline
from geometry import norm
from harness import warning_codes

T = np.linspace(0, 1, 50)


def types(models):
    return [model and model["type"] for model in models]


def assert_chained(models):
    for before, after in zip(models, models[1:] + models[:1]):
        assert ends(before)[1] == ends(after)[0]


@pytest.mark.parametrize("seed, options", enumerate([
    {"tolerance": 0.05}, {"tolerance": 0.05}, {}, {},
    {"tolerance": 0.06, "method": "fixed", "control_points": 12},
]))
def test_ends_that_met_meet_exactly_within_the_tolerance(shared_daemon, seed, options):
    curves = outline(sigma=0.01, seed=seed)
    curves = [features.posed(curve) for curve in curves] if seed % 2 else curves
    job, models = fit_part(shared_daemon, curves, **options)
    assert types(models) == OUTLINE_TYPES
    assert_chained(models)
    for model, curve in zip(models, curves):
        assert np.abs(features.distances(model, curve)).max() <= options.get("tolerance", 0.06)
        assert np.abs(features.distances(model, np.array(ends(model)))).max() < 1e-9
        assert norm(ends(model) - curve[[0, -1]]).max() <= 0.06
    assert not job["warnings"]


def test_shuffled_points_give_the_same_shapes_and_deviations(shared_daemon):
    curves = outline(sigma=0.01)
    curves = [np.random.default_rng(1).permutation(curve) for curve in curves]
    job, models = fit_part(shared_daemon, curves, tolerance=0.05, ordered=False)
    assert types(models) == OUTLINE_TYPES
    assert len({tuple(end) for model in models for end in ends(model)}) == len(models)
    told = np.reshape(shared_daemon.output(job, "deviations").json()["deviations"], (5, -1))
    for model, curve, row in zip(models, curves, told):
        inner = norm(curve[:, None] - ends(model)).min(axis=1) > 0.1
        measured = features.distances(model, curve[inner])
        assert abs(row[inner]) == pytest.approx(abs(measured), abs=1e-5)


def test_a_stray_corner_point_does_not_tilt_its_lines(shared_daemon):
    curves = [np.c_[10 * T - 10, 0 * T], np.c_[0 * T, 10 * T]]
    curves[0][-1] = curves[1][0] = [0.06, -0.06]
    _, models = fit_part(shared_daemon, curves, tolerance=0.1)
    assert models[0]["end"] == models[1]["start"] == pytest.approx([0, 0], abs=0.01)
    _, models = fit_part(shared_daemon, curves, tolerance=0.1, pin_ends=True)
    assert models[0]["end"] == models[1]["start"] == [0.06, -0.06]


def test_many_ends_meet_and_a_tiny_curve_keeps_its_length(shared_daemon):
    spokes = [shapes.scan(shapes.polar(10 * T, angle), 0.002, i)
              for i, angle in enumerate(np.arange(12) / 2)]
    tiny = np.array([[20, 0], [20.01, 0]])
    _, models = fit_part(shared_daemon, [*spokes, tiny, np.c_[20.01 + T, T]], tolerance=0.05)
    assert len({tuple(model["start"]) for model in models[:12]}) == 1
    assert np.allclose(ends(models[12]), tiny) and models[12]["end"] == models[13]["start"]


def test_a_line_keeps_the_tolerance_where_least_squares_would_not(shared_daemon):
    bowed = np.c_[100 * T, 0.4 * T * (1 - T)]
    assert np.abs(bowed[:, 1] - bowed[:, 1].mean()).max() > 0.06
    job, models = fit_part(shared_daemon, [bowed], tolerance=0.052)
    assert types(models) == ["line"] and job["result"]["metrics"]["tolerance_met"]
    assert types(fit_part(shared_daemon, [bowed], tolerance=0.048)[1]) == ["circle"]


def test_points_that_turn_back_are_no_line_or_arc(shared_daemon):
    there_and_back = np.sin(2.5 * T)
    half = shapes.polar(10, np.pi * T)
    curves = [np.c_[10 * there_and_back, 0 * T + 50], shapes.polar(20, there_and_back),
              {"points": half, "closed": True}]
    assert types(fit_part(shared_daemon, curves, tolerance=0.05)[1]) == ["bspline_curve"] * 3


def test_closed_curves(shared_daemon):
    ring, loop = shapes.polar(5, 2 * np.pi * T), shapes.polar(1, 2 * np.pi * T) * [9, 6] + [30, 0]
    curves = [{"points": ring[:-1], "closed": True}, ring + [0, 30], ring[:-1] + [0, 60],
              {"points": loop, "closed": True}, loop + [0, 30]]
    _, models = fit_part(shared_daemon, curves, tolerance=0.01)
    assert types(models) == ["circle"] * 3 + ["bspline_curve"] * 2
    assert ["start" in model for model in models[:3]] == [False, False, True]
    assert models[3]["closed"]
    assert ends(models[4])[0] == ends(models[4])[1]


def test_a_bad_curve_is_reported_and_the_others_are_kept(shared_daemon):
    curves = [{"points": np.c_[T, T], "label": "edge"}, {"points": [[1, 2]] * 3, "label": "dot"}]
    job, models = fit_part(shared_daemon, curves, tolerance=0.01)
    assert types(models) == ["line", None]
    bad = job["result"]["model"]["curves"][1]
    assert bad["label"] == "dot" and "same point" in bad["error"]["detail"]
    assert job["result"]["metrics"]["tolerance_met"] is False
    assert "curves[1]" in job["warnings"][warning_codes(job).index("curves_failed")]["message"]
    assert shared_daemon.output(job, "model.step").body.count(b"TRIMMED_CURVE") == 1


def test_strays_are_set_aside_but_a_hook_is_followed(shared_daemon):
    spiked = shapes.scan(np.c_[50 * T, 0 * T], 0.002, 1)
    spiked[[10, 20, 31, 40]] += [[0, 2], [-6, 0], [0, -1], [30, 0]]
    hooked = np.c_[50 * T, 20 + 100 * np.maximum(T - 0.88, 0) ** 2]
    job, models = fit_part(shared_daemon, [hooked, spiked], tolerance=0.02, outliers=0.15)
    assert types(models) == ["bspline_curve", "line"]
    assert shared_daemon.output(job, "deviations").json()["outliers"] == [60, 70, 81, 90]


def test_the_worker_count_changes_nothing(start_daemon):
    curves = [curve + [100 * i, 0] for i in range(6) for curve in outline(sigma=0.01, seed=i)]
    one, many = (fit_part(start_daemon("--workers", n), curves, tolerance=0.05)[1] for n in (1, 4))
    assert one == many
