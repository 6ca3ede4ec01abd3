"""Scans of whole parts, whose faces are known, come back as solids that OpenCASCADE can cut."""
import functools
import itertools
from collections import Counter

import numpy as np
import pytest

import shapes
import solid_parts
from harness import binary_ply, warning_codes
from solid_judge import nearest, read, sound, spread_over
from solid_parts import made, posed, sample, scan, stl

ACCURACY = True
POINTS, NOISE, TOLERANCE = 60_000, 0.015, 0.15
HOUSING = {("plane", 0): 12, ("cylinder", 8): 4, ("cylinder", 3): 4, ("cylinder", 9): 1,
           ("cylinder", 4): 1, ("torus", 3): 5, ("cone", 0): 1, ("sphere", 7): 1}

part_of = functools.cache(made)


def fitted(daemon, points, **options):
    return daemon.upload(binary_ply(points), kind="solid", tolerance=TOLERANCE, **options)


def faces_of(job):
    """How many there are of each type and radius, to a tenth of a millimetre."""
    surfaces = [face["surface"] for face in job["result"]["model"]["faces"]]
    return Counter((s["type"], 0 if s["type"] == "cone" else
                    round(s.get("minor_radius", s.get("radius", 0)), 1)) for s in surfaces)


def edges_of(job):
    return Counter(edge["type"] for edge in job["result"]["model"]["edges"])


@pytest.fixture(scope="module")
def housing(shared_daemon):
    points = scan(part_of(solid_parts.housing), 2 * POINTS, NOISE, 1)
    return points, fitted(shared_daemon, points)


def test_a_machined_part_gets_the_faces_of_its_design(shared_daemon, housing):
    points, job = housing
    cad = sound(shared_daemon, job, points, TOLERANCE, part_of(solid_parts.housing).volume)
    assert faces_of(job) == HOUSING and warning_codes(job) == []
    assert {(kind, round(radius, 1)) for kind, radius in cad.faces} == set(HOUSING)
    assert set(edges_of(job)) == {"line", "circle"}
    assert job["result"]["metrics"]["rmse"] == pytest.approx(NOISE, rel=0.05)


def test_relations_are_exact(housing):
    surfaces = [face["surface"] for face in housing[1]["result"]["model"]["faces"]]
    axes = np.array([s.get("normal") or s["direction"] for s in surfaces if s["type"] != "sphere"])
    cosines = np.abs(axes @ axes.T)
    assert np.minimum(cosines, 1 - cosines).max() < 1e-9
    fillets = [s["minor_radius"] for s in surfaces if s["type"] == "torus"]
    assert np.ptp(fillets) < 1e-8 and fillets[0] == pytest.approx(3, abs=NOISE)
    planes = [s for s in surfaces if s["type"] == "plane"]
    for corner in (s for s in surfaces if s["type"] == "cylinder" and abs(s["radius"] - 8) < 0.1):
        walls = [p for p in planes if abs(np.dot(p["normal"], corner["direction"])) < 0.5]
        heights = [abs(np.subtract(corner["point"], p["point"]) @ p["normal"]) for p in walls]
        assert np.sum(np.abs(np.array(heights) - corner["radius"]) < 1e-7) == 2


def test_each_point_has_a_face_and_a_true_distance(shared_daemon, housing):
    points, job = housing
    told = shared_daemon.output(job, "deviations").json()
    faces = job["result"]["model"]["faces"]
    counts = [face["metrics"]["points"] for face in faces]
    assert np.bincount(told["faces"]) == pytest.approx(counts, abs=5)  # a point by an edge has two
    index, ball = next((i, f["surface"]) for i, f in enumerate(faces)
                       if f["surface"]["type"] == "sphere")
    own = np.array(told["faces"]) == index
    depths = ball["radius"] - np.linalg.norm(points[own] - ball["center"], axis=1)
    assert np.quantile(np.abs(np.array(told["deviations"])[own] - depths), 0.95) < 1e-4


@pytest.mark.parametrize("build, faces, edges", [
    (solid_parts.tee, {("cylinder", 12): 2, ("cylinder", 8): 2, ("plane", 0): 3},
     {"circle": 6, "ellipse": 4}),
    (solid_parts.die, {("plane", 0): 6, ("cylinder", 5): 12, ("sphere", 5): 8},
     {"line": 24, "circle": 24}),
    (solid_parts.stepped_block, {("plane", 0): 8}, {"line": 18}),
], ids=["tee", "die", "low step"])
def test_faces_that_touch_or_barely_show_get_true_edges(shared_daemon, build, faces, edges):
    points = scan(part_of(build), POINTS, NOISE, 2)
    job = fitted(shared_daemon, points)
    sound(shared_daemon, job, points, TOLERANCE, part_of(build).volume)
    assert (faces_of(job), edges_of(job)) == (faces, edges)


@pytest.mark.parametrize("seed", [10])
def test_a_random_part_is_sound_and_nowhere_invented(shared_daemon, seed):
    part = made(solid_parts.random_part(seed))
    points = scan(part, POINTS, NOISE, seed)
    cad = sound(shared_daemon, fitted(shared_daemon, points), points, TOLERANCE, part.volume)
    on_solid = spread_over(cad.corners, 3000)[0][-3000:]
    truth = posed(part.nodes[:, [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5]].reshape(-1, 3, 3), seed)
    assert nearest(truth, on_solid, TOLERANCE)[0].max() <= 2 * TOLERANCE
    exact, triangles = sample(part, 3000, 0)
    owners = cad.owners[nearest(cad.corners, posed(exact, seed), TOLERANCE)[1]]
    found, true = np.array([kind for kind, _ in cad.faces])[owners], part.kinds[triangles]
    assert np.mean(found == true) > 0.97


def test_a_coarse_dirty_stl_gets_its_exact_faces_back(shared_daemon):
    part, rng = part_of(solid_parts.housing), np.random.default_rng(3)
    corners = posed(part.nodes[:, :3], 3)
    corners[::7] = corners[::7, ::-1]
    job = shared_daemon.upload(stl(rng.permutation(np.vstack([corners, corners[::11]]))),
                               kind="solid", tolerance=TOLERANCE)
    cad = sound(shared_daemon, job, corners.reshape(-1, 3), TOLERANCE, part.volume)
    assert faces_of(job) == HOUSING
    assert cad.volume == pytest.approx(part.volume, rel=1e-5)


def test_a_free_form_is_no_patchwork_of_tori(shared_daemon):
    u, v = 2 * np.pi * np.random.default_rng(4).random((2, 8000))
    tube = 9 + 2 * np.sin(3 * u) + np.cos(2 * v + u)
    points = np.c_[shapes.polar(25 + tube * np.cos(v), u), tube * np.sin(v)]
    volume = 4 * np.pi**2 * 25 * (81 + 2 + 0.5) / 2  # Pappus; the terms in cos v cancel
    job = fitted(shared_daemon, shapes.scan(points, NOISE, 4))
    sound(shared_daemon, job, points, TOLERANCE, volume)
    assert set(faces_of(job)) == {("bspline_surface", 0)} and faces_of(job).total() <= 40


def test_dust_is_set_aside_and_an_unmeasured_place_is_reported(shared_daemon):
    part, rng = part_of(solid_parts.die), np.random.default_rng(5)
    points = shapes.scan(sample(part, POINTS, 5)[0], NOISE, 5)
    points = points[np.linalg.norm(points - [20, 15, 0], axis=1) > 4]
    dusty = np.vstack([points, rng.uniform(-8, 48, (300, 3))])
    job = fitted(shared_daemon, dusty, outliers=0.01)
    assert job["result"]["metrics"]["tolerance_met"] and faces_of(job).total() == 26
    assert min(shared_daemon.output(job, "deviations").json()["outliers"]) >= len(points)
    assert warning_codes(job) == ["holes_filled"]
    area = float(job["warnings"][0]["message"].split("area of ")[1].split()[0])
    assert area == pytest.approx(16 * np.pi, rel=0.3)
    assert {"stray_points", "tolerance_not_met"} <= set(warning_codes(fitted(shared_daemon, dusty)))


def test_two_objects_give_two_solids(shared_daemon):
    part = part_of(solid_parts.die)
    points = np.vstack([scan(part, POINTS // 2, NOISE, 6) + [300 * i, 0, 0] for i in (0, 1)])
    job = fitted(shared_daemon, points)
    sound(shared_daemon, job, points, TOLERANCE, 2 * part.volume, solids=2)


def test_a_scan_from_one_side_gives_an_open_shell(shared_daemon):
    points = shapes.scan(sample(part_of(solid_parts.die), POINTS, 7)[0], NOISE, 7)
    job = fitted(shared_daemon, points[points[:, 2] > 16.5])
    assert not job["result"]["model"]["closed"] and "open_shell" in warning_codes(job)
    assert job["result"]["metrics"]["tolerance_met"]
    cad = read(shared_daemon.output(job, "model.step").body, TOLERANCE / 10)
    assert cad.valid and cad.solids == 0
    assert cad.corners[..., 2].min() == pytest.approx(16.5, abs=2 * TOLERANCE)


def test_a_polyhedron_of_a_few_triangles_stays_as_it_is(shared_daemon):
    corners = np.array([np.diag(signs) for signs in itertools.product([-5, 5], repeat=3)], float)
    job = shared_daemon.upload(stl(corners), kind="solid")
    assert faces_of(job) == {("plane", 0): 8} and edges_of(job) == {"line": 12}
    assert job["result"]["model"]["volume"] == pytest.approx(1000 / 6)


def test_a_tolerance_below_the_noise_does_not_break_up_the_faces(shared_daemon):
    points = scan(part_of(solid_parts.tee), POINTS, NOISE, 2)
    job = shared_daemon.upload(binary_ply(points), kind="solid", tolerance=NOISE / 2)
    assert {"tolerance_below_noise", "tolerance_not_met"} <= set(warning_codes(job))
    assert faces_of(job).total() == 7
