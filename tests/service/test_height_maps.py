"""Height maps and trimmed faces, measured with SciPy and OpenCASCADE."""
import numpy as np
import pytest
from matplotlib.path import Path
from scipy.interpolate import BSpline

import judge
import shapes
from geometry import Curve, norm
from harness import refused, table, warning_codes
from opencascade import read_back

ACCURACY = True

UV = shapes.scatter(4000, 1)
RADIUS = norm(UV - 0.5)


def heights(job, xy):
    model = job["result"]["model"]
    along_x, along_y = (BSpline.design_matrix(xy[:, k], model["knots"][k], model["degree"][k],
                                              extrapolate=True).toarray() for k in (0, 1))
    return np.einsum("ni,ij,nj->n", along_x, model["coefficients"], along_y, optimize=True)


@pytest.mark.parametrize("seed", range(4))
def test_a_map_keeps_its_tolerance_and_the_truth_in_any_height_unit(shared_daemon, seed):
    rng = np.random.default_rng(seed)
    scale, waves = 10.0 ** rng.integers(-3, 5), rng.uniform(2, 9, 2)

    def truth(uv):
        return np.c_[[80, 15] * uv + 1000, scale * np.sin(waves * uv + 1).prod(1)]
    points = truth(UV)
    points[:, 2] = shapes.scan(points[:, 2], 0.002 * scale, seed)
    job = shared_daemon.fit("height_map", points, tolerance=0.012 * scale)
    deviations = np.abs(heights(job, points) - points[:, 2])
    judge.within(job, deviations, 0.012 * scale)
    judge.honest(job, deviations)
    unseen = truth(0.02 + 0.96 * shapes.scatter(500, 9))
    assert np.abs(heights(job, unseen) - unseen[:, 2]).max() <= 0.012 * scale
    assert np.size(job["result"]["model"]["coefficients"]) <= 120 and job["warnings"] == []


@pytest.mark.parametrize("seed", range(3))
def test_a_map_stays_calm_in_a_gap_along_a_step(shared_daemon, seed):
    edge = (UV - 0.5) @ shapes.polar(1, np.random.default_rng(seed).uniform(0, 3, 1))[0]
    points = np.c_[100 * UV, shapes.scan(10.0 * (edge > 0), 0.02, seed)][np.abs(edge) > 0.03]
    job = shared_daemon.fit("height_map", points)
    everywhere = heights(job, 0.1 + 99.8 * shapes.grid(80, 80))
    assert -2 <= everywhere.min() and everywhere.max() <= 12
    assert job["result"]["metrics"]["rmse"] <= 0.1


def test_a_map_sets_spikes_aside(shared_daemon):
    points = shapes.scan(shapes.hills(UV), 0.008, 1)
    points[::100, 2] += 3
    job = shared_daemon.fit("height_map", points, tolerance=0.05, outliers=0.02)
    assert job["result"]["metrics"]["tolerance_met"]
    assert shared_daemon.output(job, "deviations").json()["outliers"] == list(range(0, 4000, 100))


def test_three_scan_lines_carry_a_quadratic_and_one_is_refused(shared_daemon):
    x, y = 10 * shapes.grid(3, 50).T
    points = np.c_[x, y, x * x + np.sin(y)]
    job = shared_daemon.fit("height_map", points, tolerance=0.01)
    assert job["result"]["model"]["degree"] == [2, 3]
    assert heights(job, np.array([[2.5, 3]])) == pytest.approx(6.25 + np.sin(3), abs=0.05)
    body = {"kind": "height_map", "points": points[:50]}
    refused(shared_daemon.call("POST", "/v1/jobs", body), 422, "one line")


def test_cad_gets_the_heights_in_the_unit_of_the_plan(shared_daemon):
    x, y = 10 * shapes.grid(12, 12).T
    body = b"x [mm],y [mm],z [um]\n" + table(np.c_[x, y, 750 * x]).replace(b" ", b",")
    job = shared_daemon.upload(body, kind="height_map", tolerance=1)
    assert heights(job, np.array([[4, 5]])) == pytest.approx(3000, abs=1)
    assert [shape.size for shape in read_back(shared_daemon, job)] == pytest.approx([125] * 2, 1e-3)


@pytest.mark.parametrize("kind", ["surface", "height_map"])
def test_only_a_hole_that_is_wide_for_the_detail_is_warned_of(shared_daemon, kind):
    points = shapes.scan(shapes.hills(UV) + [0, 0, 1] * np.sin(16 * UV).prod(1)[:, None], 0.008, 1)
    assert shared_daemon.fit(kind, points[RADIUS > 0.04], tolerance=0.05)["warnings"] == []
    job = shared_daemon.fit(kind, points[RADIUS > 0.22], tolerance=0.05)
    assert warning_codes(job) == ["sparse_points"]
    place = job["warnings"][0]["message"].split("(")[1].split(")")[0].split(",")
    assert norm(np.array(place[:2], float) - 50) <= 15


def signed_area(polygon):
    return np.cross(polygon, np.roll(polygon, -1, axis=0)).sum() / 2


@pytest.mark.parametrize("kind", ["surface", "height_map"])
def test_a_trimmed_face_has_the_outline_and_the_hole_of_its_scan(shared_daemon, kind):
    uv = shapes.scatter(12000, 2)
    kept = np.abs(norm(uv - 0.5) - 0.32) < 0.18
    job = shared_daemon.fit(kind, shapes.scan(shapes.hills(uv[kept]), 0.008, 1), tolerance=0.05,
                            trim=True)
    loops = [Curve(loop) for loop in job["result"]["model"]["loops"]]
    hole, outline = sorted((loop(loop.parameters(500)) for loop in loops), key=signed_area)
    assert signed_area(hole) < 0 < signed_area(outline)
    feet = shared_daemon.output(job, "deviations").json()["parameters"]
    assert Path(outline).contains_points(feet, radius=1e-9).all()
    assert not Path(hole).contains_points(feet).any()
    area = kept.mean() * judge.true_area(shapes.hills)
    vertices, triangles = (np.array(shared_daemon.output(job, "mesh").json()[name])
                           for name in ("vertices", "triangles"))
    a, b, c = vertices.reshape(-1, 3)[triangles.reshape(-1, 3).T]
    assert norm(np.cross(b - a, c - a)).sum() / 2 == pytest.approx(area, rel=0.05)


def test_trimming_cuts_no_hole_between_scan_lines(shared_daemon):
    job = shared_daemon.fit("surface", shapes.hills(shapes.grid(12, 150)), tolerance=0.1, trim=True)
    [loop] = map(Curve, job["result"]["model"]["loops"])
    assert signed_area(loop(loop.parameters(500))) >= 0.98
