"""Sketches, against the drawings that their points came from."""
import io
import re

import ezdxf
import numpy as np
import pytest

import drawings
import features
import shapes
from geometry import norm
from harness import warning_codes
from opencascade import read_back

ACCURACY = True
PLATE = drawings.polygon([(0, 0, 0), (60, 0, 8), (60, 30, 0), (35, 30, 3), (20, 45, 5), (0, 45, 0)])


def sketch(daemon, points, tolerance, **options):
    """The job and its elements, which meet as their joins say and keep the tolerance."""
    job = daemon.fit("sketch", points, tolerance=tolerance, **options)
    model, metrics = job["result"]["model"], job["result"]["metrics"]
    found = drawings.elements_of(model)
    assert len(model["joins"]) == len(found) - (not model["closed"])
    for join, a, b in zip(model["joins"], found, found[1:] + found[:1]):
        assert drawings.trace(a, 2)[-1] == pytest.approx(drawings.trace(b, 2)[0], abs=1e-10)
        kink = np.angle(drawings.direction(b, 0) / drawings.direction(a, 1))
        assert (abs(kink) < 1e-8) == (join == "tangent")
    if "outliers" not in options:
        farthest = drawings.distances(found, points).max()
        assert farthest == pytest.approx(metrics["max_deviation"], 1e-6, 1e-9)
    assert metrics.get("tolerance_met", True)
    return job, found


def signature(job):
    return drawings.sketch_signature(job["result"]["model"])


def radii(elements):
    return sorted(1 / abs(e.curvature) for e in elements if e.curvature)


def scanned(drawing, spacing, noise, closed, seed=1):
    count = int(sum(element.length for element in drawing) / spacing)
    return shapes.scan(drawings.sample(drawing, count, closed), noise, seed)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_drawing_comes_back(shared_daemon, seed):
    rng, closed = np.random.default_rng(seed), seed % 2 == 0
    drawing = (drawings.random_plate if closed else drawings.random_profile)(rng)
    points = scanned(drawing, 0.2, 0.001, closed, seed)
    job, found = sketch(shared_daemon, np.roll(points, 97 * seed * closed, 0), 0.006, closed=closed)
    assert signature(job) == drawings.true_signature(drawing, closed)
    assert radii(found) == pytest.approx(radii(drawing), rel=0.03)
    assert drawings.distances(drawing, np.vstack([*map(drawings.trace, found)])).max() < 0.003


def test_exact_points_give_exact_dimensions(shared_daemon):
    job, _ = sketch(shared_daemon, scanned(PLATE, 0.7, 0, True), None, closed=True)
    for told, true in zip(job["result"]["model"]["dimensions"], PLATE, strict=True):
        assert np.exp(1j * np.radians(told.pop("angle"))) == pytest.approx(true.heading, abs=1e-7)
        expected = {"length": true.length} | ({"turn": np.degrees(true.turn)} if true.turn else {})
        if true.curvature:
            expected |= {"radius": 1 / abs(true.curvature),
                         "sweep": np.degrees(true.length * true.curvature)}
        assert told == pytest.approx(expected, rel=1e-6)
    assert job["result"]["metrics"]["length"] == pytest.approx(sum(e.length for e in PLATE))


def test_a_short_flat_that_the_points_show_stays_unless_it_is_negligible(shared_daemon):
    drawing = drawings.walk([(10, 0, 0), (6, 0.2, 0), (1.2, 0, 0), (6, -0.2, 0), (10, 0, 0)])
    points = scanned(drawing, 0.05, 0.0005, False)
    assert signature(sketch(shared_daemon, points, 0.02)[0]) == "LALAL"
    assert signature(sketch(shared_daemon, points, 0.2)[0]) == "LAAL"


def test_arcs_meet_in_a_corner_between_two_points(shared_daemon):
    drawing = drawings.walk([(3.12, -0.5, -1.9), (3.13, 0.5, 0)])
    job, found = sketch(shared_daemon, drawings.sample(drawing, 26), 0.001)
    assert signature(job) == "A|A" and found[1].start == pytest.approx(drawing[1].start)


def test_straights_given_by_their_ends_stay_straight(shared_daemon):
    quarter = np.linspace(0, np.pi / 2, 12)
    points = np.vstack([centre + shapes.polar(10, quarter + k * np.pi / 2)
                        for k, centre in enumerate([(90, 40), (10, 40), (10, 10), (90, 10)])])
    job, found = sketch(shared_daemon, points, 0.02, closed=True)
    assert signature(job) == "AL" * 4 and radii(found) == pytest.approx([10] * 4)


@pytest.mark.parametrize("points, closed, expected", [
    ([[0, 0], [3, 4]], False, "L"), ([[0, 0], [1, 1], [41, 1], [42, 0]], False, "L|L|L"),
    ([[0, 0], [1, 0.2], [41, 0.2], [42, 0]], False, "L|L|L"),
    ([[0, 0], [5, 0], [2, 0]], False, "L|L"),
    (shapes.polar(5, np.arange(6) * np.pi / 3), True, "L|" * 6),
    (shapes.polar(5, np.arange(12) * np.pi / 6), True, "AA")])
def test_few_points_get_no_invented_arc(shared_daemon, points, closed, expected):
    job, _ = sketch(shared_daemon, np.array(points, float), 0.01, closed=closed)
    assert signature(job) == expected


def test_corners_are_where_they_are_asked_for(shared_daemon):
    points = scanned(drawings.walk([(10, 0, 1), (10, 0, -1), (10, 0, 0)]), 30 / 301.5, 0, False)
    assert signature(sketch(shared_daemon, points, 0.02, corners="none")[0]) == "LALAL"
    assert signature(sketch(shared_daemon, points, 0.02, corners=[100])[0]) == "L|LAL"


def test_a_cam_keeps_its_base_circle_and_gets_a_spline_or_tangent_arcs(shared_daemon):
    points = shapes.scan(shapes.cam(900), 0.001, 1)
    job, found = sketch(shared_daemon, points, 0.006, closed=True)
    assert signature(job) == "AS"
    assert radii(e for e in found if isinstance(e, drawings.Element)) == pytest.approx([25], 1e-3)
    job, found = sketch(shared_daemon, points, 0.006, closed=True, splines=False)
    assert re.fullmatch("[AL]{8,18}", signature(job))
    assert drawings.distances(found, shapes.cam(5000)).max() < 0.006


def test_an_oval_is_one_spline(shared_daemon):
    points = shapes.polar(1, np.arange(300) * shapes.TAU / 300) * [30, 18]
    assert signature(sketch(shared_daemon, points, 0.005, closed=True)[0]) == "S"


def test_arcs_do_not_wave_between_sparse_points_and_doubt_is_told(shared_daemon):
    def outline(count):
        turn = np.arange(count) * shapes.TAU / count
        return shapes.polar(30 + 3 * np.cos(2 * turn) + np.sin(3 * turn), turn)

    job, found = sketch(shared_daemon, outline(30), 0.01, closed=True, splines=False)
    assert "|" not in signature(job) and drawings.distances(found, outline(3000)).max() < 0.03
    job, _ = sketch(shared_daemon, outline(14), 0.001, closed=True)
    assert warning_codes(job) == ["sparse_points"]


def test_small_teeth_are_neither_a_spline_nor_noise(shared_daemon):
    corners = shapes.polar(np.tile([50, 50, 54, 54], 40), np.arange(160) * shapes.TAU / 160)
    assert signature(sketch(shared_daemon, corners, 0.01, closed=True)[0]) == "L|" * 160
    teeth = drawings.polygon(np.c_[corners, np.tile([0.5, 0.5, 0, 0], 40)])[:13]
    job, _ = sketch(shared_daemon, scanned(teeth, 0.05, 0.002, False), 0.012)
    assert signature(job) == drawings.true_signature(teeth, False)


def test_a_large_scan_is_fitted_in_full(shared_daemon):
    job, found = sketch(shared_daemon, scanned(PLATE, 0.005, 0.004, True), 0.024, closed=True)
    assert signature(job) == drawings.true_signature(PLATE, True)
    assert radii(found) == pytest.approx([3, 5, 8], rel=0.002)


def test_strays_are_set_aside_and_noise_is_not_chased(shared_daemon):
    points = scanned(PLATE, 0.2, 0.002, True)
    job = shared_daemon.fit("sketch", points, closed=True, tolerance=0.002)
    assert warning_codes(job) == ["tolerance_not_met"]
    assert signature(job) == drawings.true_signature(PLATE, True)
    points[50::100] += [0.3, 0.4]
    job, _ = sketch(shared_daemon, points, 0.012, closed=True, outliers=0.05)
    assert signature(job) == drawings.true_signature(PLATE, True)
    assert job["result"]["metrics"]["outliers"] == len(points[50::100])


def test_a_profile_may_lie_in_any_plane_but_in_one(shared_daemon):
    flat = scanned(PLATE, 0.3, 0, True)
    points = shapes.scan(features.posed(np.c_[flat, 0 * flat[:, 0]]), 0.001, 1)
    result = shared_daemon.fit("sketch", points, closed=True, tolerance=0.006)["result"]
    arcs = [e for e in result["model"]["elements"] if e["type"] == "circle"]
    assert result["metrics"]["tolerance_met"]
    assert [arc["radius"] for arc in arcs] == pytest.approx([8, 3, 5], rel=0.01)
    assert abs(np.dot(arcs[0]["normal"], features.TURN[2])) == pytest.approx(1)
    job = shared_daemon.wait(shared_daemon.submit(
        {"kind": "sketch", "points": shapes.seam_3d(100), "tolerance": 0.1}))
    assert "one plane" in job["error"]["detail"]


def test_deviations_and_samples_follow_the_elements(shared_daemon):
    points = scanned(PLATE, 0.5, 0.002, True)
    job, found = sketch(shared_daemon, points, 0.012, closed=True)
    told = shared_daemon.output(job, "deviations").json()
    for t, deviation, point in list(zip(told["parameters"], told["deviations"], points))[5::20]:
        e, s = found[int(t)], t % 1 * found[int(t)].length
        left = 1j * e.heading * np.exp(1j * e.curvature * s)
        assert drawings.along(e, s) + deviation * left == pytest.approx(complex(*point), abs=1e-8)
    samples = shared_daemon.output(job, "samples", count=400).json()
    assert drawings.distances(found, np.array(samples["points"])).max() < 1e-9
    assert np.median(norm(np.diff(samples["points"], axis=0))) == pytest.approx(
        job["result"]["metrics"]["length"] / 399, rel=0.01)
    assert samples["curvature"] == pytest.approx(
        [found[min(int(t), len(found) - 1)].curvature for t in samples["parameters"]], abs=1e-9)


def run_program(text):
    """The moves of G-code as elements; rapid ones are left out."""
    moves, at = [], None
    for line in re.sub(r"\(.*?\)", "", text).split("\n"):
        words = {word[0]: float(word[1:]) for word in line.split()}
        if "X" not in words:
            continue
        start, at = at, complex(words["X"], words["Y"])
        if words["G"] == 1:
            length = abs(at - start)
            moves.append(drawings.Element(start, (at - start) / length, length, 0, 0))
        elif words["G"] > 1:
            out, sense = -complex(words["I"], words["J"]), 2 * words["G"] - 5
            assert abs(at - start + out) == pytest.approx(abs(out), abs=3e-4)
            sweep = sense * np.angle((at - start + out) / out) % shapes.TAU
            moves.append(drawings.Element(start, 1j * sense * out / abs(out), sweep * abs(out),
                                          sense / abs(out), 0))
    return moves


def test_every_format_holds_the_sketch(shared_daemon):
    job, found = sketch(shared_daemon, scanned(PLATE, 0.5, 0.002, True), 0.012, closed=True,
                        label="plate) M3 (MSG,%\n")
    kinds = ["Circle" if e.curvature else "Line" for e in PLATE]
    for shape in read_back(shared_daemon, job):
        assert [item.kind for item in shape.items] == kinds
        assert shape.size == pytest.approx(job["result"]["metrics"]["length"], rel=1e-5)
    drawing = ezdxf.read(io.StringIO(shared_daemon.output(job, "model.dxf").body.decode()))
    assert [e.dxftype() == "ARC" for e in drawing.modelspace()] == [k == "Circle" for k in kinds]
    assert shared_daemon.output(job, "model.svg").body.count(b"<path") == len(kinds)
    text = shared_daemon.output(job, "model.nc").body.decode()
    assert text.split("\n")[1:3] == ["(Label plate_ M3 _MSG__ )", "G17 G90 G21"]
    for move, element in zip(run_program(text), found, strict=True):
        assert drawings.trace(move) == pytest.approx(drawings.trace(element), abs=5e-4)


def test_gcode_converts_metres_and_cuts_splines_into_chords(shared_daemon):
    job, found = sketch(shared_daemon, shapes.cam(400) / 1000, 1e-5, closed=True, units="m")
    text = shared_daemon.output(job, "model.nc", chord_tolerance=2e-5).body.decode()
    points = np.vstack([drawings.trace(move, 5) for move in run_program(text)]) / 1000
    assert text.count("G0") == 1 and 5e-6 < drawings.distances(found, points).max() < 2.02e-5
