"""Scans against nominals whose true distances and poses are known."""
import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import shapes
from harness import ROOT, binary_ply, refused, table, warning_codes

ACCURACY = True

EXAMPLES = ROOT / "examples"
CLAMP = np.frombuffer((EXAMPLES / "clamp.ply").read_bytes().split(b"end_header\n")[1], "<f4")
CLAMP = CLAMP.reshape(-1, 3).astype(float)
CLAMP_NOISE = 0.005
ANGLES = np.linspace(0, shapes.TAU, 720, endpoint=False)


@pytest.fixture(scope="module")
def d(shared_daemon):
    shared_daemon.store_nominal("clamp", (EXAMPLES / "clamp.step").read_bytes())
    ring = shared_daemon.fit("circle", shapes.polar(20, ANGLES))
    shared_daemon.store_nominal("ring", b"", source=ring["id"])
    return shared_daemon


def inspect(d, points, nominal, **options):
    job = d.upload(binary_ply(np.array(points, float)), kind="inspection", nominal=nominal,
                   **options)
    return job, d.output(job, "deviations").json()


def moved(points, matrix):
    matrix, dim = np.array(matrix), points.shape[1]
    return points @ matrix[:dim, :dim].T + matrix[:dim, 3]


def anyhow(points, seed):
    rng = np.random.default_rng(seed)
    return Rotation.random(random_state=seed).apply(points) + 500 * rng.normal(size=3)


def box_obj(size, inside_out=False):
    corners = np.array(list(itertools.product((0, 1), repeat=3))) * size
    sides = ["1 2 4 3", "5 7 8 6", "1 5 6 2", "3 4 8 7", "1 3 7 5", "2 6 8 4"]
    lines = [f"v {x} {y} {z}" for x, y, z in corners]
    return "\n".join(lines + ["f " + side[::-1 if inside_out else 1] for side in sides]).encode()


def box_distances(points, size):
    beyond = np.abs(points - np.divide(size, 2)) - np.divide(size, 2)
    return np.linalg.norm(beyond.clip(0), axis=1) + beyond.max(axis=1).clip(None, 0)


@pytest.mark.parametrize("inside_out", [False, True])
@pytest.mark.parametrize("size", [(30, 20, 10), (30, 20, 0.05)])
def test_signs_are_right_at_edges_corners_and_thin_walls(d, size, inside_out):
    d.store_nominal("box", box_obj(size, inside_out))
    points = np.random.default_rng(1).uniform(-0.4, 1.4, (2000, 3)) * size
    told = inspect(d, points, "box", align="none")[1]["deviations"]
    assert told == pytest.approx(box_distances(points, size), abs=1e-12)


def test_distances_are_to_the_true_faces_of_a_step_file(d):
    ring = shapes.polar(1, ANGLES[::10] + 0.01)

    def around(centre, radius, height):
        return np.c_[centre + radius * ring, np.full(len(ring), height)]

    cases = [(around([20, 20], 5.9, 5), 0.1), (around([20, 20], 6.02, 15), -0.02),
             (around([47, 13], 3.5, 4), 0.5), (around([20, 20], 13.3, 14), 0.3),
             (around([20, 20], 11.6, 19.6), 0.1 * 2**0.5),  # over the cone
             (around([20, 20], 5.7, 21.4), 0.5),  # off the bore's upper edge
             (around([20, 20], 12.97, 9.96), -0.05)]  # in the material, under the boss's root
    job, told = inspect(d, np.vstack([points for points, _ in cases]), "clamp", align="none")
    assert told["deviations"] == pytest.approx(np.repeat([gap for _, gap in cases], 72), abs=1e-9)
    faces = job["result"]["faces"]
    assert [faces[told["faces"][72 * k]]["type"] for k in range(5)] == ["cylinder"] * 4 + ["cone"]
    assert "verdict" not in job["result"]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_part_of_a_scan_is_found_from_any_pose(d, seed):
    direction = Rotation.random(random_state=10 + seed).apply([1, 0, 0])
    height = CLAMP @ direction
    seen = CLAMP[height > np.quantile(height, 0.2 * seed)][::4]
    sent = anyhow(seen, seed)
    job = inspect(d, sent, "clamp", tolerance=0.05)[0]
    assert np.abs(moved(sent, job["result"]["model"]["matrix"]) - seen).max() < CLAMP_NOISE
    assert job["result"]["verdict"] == "pass" and job["warnings"] == []
    assert "tolerance_met" not in job["result"]["metrics"]


def test_a_dent_fails_its_face_and_is_never_set_aside_as_dust(d):
    scan = (EXAMPLES / "clamp-dented.ply").read_bytes()
    result = d.upload(scan, kind="inspection", nominal="clamp", tolerance=0.05,
                      outliers=0.1)["result"]
    assert result["verdict"] == "fail"
    assert result["metrics"]["lowest"] == pytest.approx(-0.25, abs=0.02)
    failed = [face for face in result["faces"] if face.get("verdict") == "fail"]
    assert [face["type"] for face in failed] == ["plane"]
    assert failed[0]["outside"] == result["metrics"]["outside"] > 50


def test_dust_is_set_aside(d):
    """So much of it that specks meet by chance. None is nearer than 1 to the part's box."""
    dust = np.random.default_rng(1).uniform(-20, 80, (600, 3))
    dust = dust[box_distances(dust, [60, 40, 21]) > 1]
    points = np.vstack([dust, CLAMP[::4]])
    job, told = inspect(d, anyhow(points, 5), "clamp", tolerance=0.05, outliers=0.15)
    assert told["outliers"] == list(range(len(dust))) and job["result"]["verdict"] == "pass"


def test_the_nominal_is_converted_to_the_units_of_the_job(d):
    job = inspect(d, anyhow(CLAMP[::8], 6) / 25.4, "clamp", units="inch", tolerance=0.002)[0]
    assert 25.4 * job["result"]["metrics"]["rmse"] == pytest.approx(CLAMP_NOISE, rel=0.1)
    wrong = inspect(d, CLAMP[::40] / 25.4, "clamp", tolerance=0.002, align="local")[0]
    assert wrong["result"]["verdict"] == "fail" and "nominal_mismatch" in warning_codes(wrong)


def test_unequal_limits_tell_too_much_material_from_too_little(d):
    for radius, verdict, profile in ((20.08, "pass", 0.06), (19.98, "fail", 0.14)):
        points = shapes.polar(radius, ANGLES)
        result = inspect(d, points, "ring", limits="0,0.1", align="local")[0]["result"]
        assert result["verdict"] == verdict
        assert result["metrics"]["profile"] == pytest.approx(profile, abs=1e-4)


def test_the_minimum_zone_passes_what_least_squares_fails(d):
    points = shapes.polar(20 + 0.1 * np.exp(-(((ANGLES - 3) / 0.1) ** 2)), ANGLES) + [5, 7]
    squares, zone = (inspect(d, points, "ring", tolerance=0.06, align=align)[0]["result"]
                     for align in ("best_fit", "minimum_zone"))
    assert (squares["verdict"], zone["verdict"]) == ("fail", "pass")
    assert zone["metrics"]["max_deviation"] == pytest.approx(0.05, abs=5e-4)


def test_locked_freedoms_stay(d):
    points = shapes.polar(20, ANGLES) + [0.3, 0.4]
    job = inspect(d, points, "ring", align="local", lock="x,rz")[0]
    expected = np.eye(4)
    expected[1, 3] = -0.4
    assert np.allclose(job["result"]["model"]["matrix"], expected, atol=1e-4)


def test_only_the_chosen_region_aligns(d):
    """The boss is 0.2 too high. Aligned on the plate, all of that shows on the boss."""
    points = CLAMP[::4] + np.outer(CLAMP[::4, 2] > 12, [0, 0, 0.2])
    sent = anyhow(points, 7)
    job = inspect(d, sent, "clamp", align_on="-1,-1,-1,61,41,11")[0]
    assert np.abs(moved(sent, job["result"]["model"]["matrix"]) - points).max() < CLAMP_NOISE
    nowhere = d.wait(d.submit(binary_ply(points), kind="inspection", nominal="clamp", align="local",
                              align_on="100,100,100,101,101,101"))
    assert nowhere["error"]["field"] == "align_on"


def test_free_motions_and_rival_poses_are_named(d):
    job = inspect(d, shapes.polar(20, ANGLES) + 3, "ring")[0]
    assert warning_codes(job) == ["pose_undetermined"]
    assert "turn about (0, 0, 1)" in job["warnings"][0]["message"]
    size = np.array([30, 20, 10])
    d.store_nominal("box", box_obj(size))
    points = np.random.default_rng(2).random((3000, 3))
    points[np.arange(3000), np.arange(3000) % 3] = np.arange(3000) % 2
    job = inspect(d, anyhow(points * size, 8), "box")[0]
    assert "turned by 180 degrees" in job["warnings"][0]["message"]
    assert job["result"]["metrics"]["max_deviation"] < 1e-9


def test_points_past_an_open_border_are_flagged_and_judged(d):
    d.store_nominal("sheet", b"v 0 0 0\nv 10 0 0\nv 10 10 0\nv 0 10 0\nf 1 2 3 4\n")
    points = np.c_[10 * shapes.grid(8, 8), np.full(64, 0.01)]
    points[[5, 9]] = [[13, 5, 4], [5, 5, -0.02]]
    job, told = inspect(d, points, "sheet", align="none", tolerance=0.1)
    assert told["beyond"] == [5] and told["deviations"][5] == pytest.approx(5)
    assert told["deviations"][9] == pytest.approx(-0.02)
    assert job["result"]["verdict"] == "fail" and "beyond_nominal" in warning_codes(job)


@pytest.mark.parametrize("seed", range(6))
def test_a_stretch_of_a_random_profile_is_found_on_its_table(d, seed):
    rng = np.random.default_rng(seed)
    waves, phases = rng.uniform(0.3, 2, 4), rng.uniform(0, 6, 4)

    def outline(angles):
        return shapes.polar(30 + np.sin(np.outer(angles, [2, 3, 4, 5]) + phases) @ waves, angles)

    d.store_nominal("cam", table(outline(np.linspace(0, shapes.TAU, 3000, endpoint=False))),
                    closed="true")
    true = outline(rng.uniform(0, 6) + np.linspace(0, rng.uniform(2, 6), 400))
    turn = Rotation.from_euler("z", rng.uniform(0, 6)).as_matrix()[:2, :2]
    sent = shapes.scan(true, 0.002, seed) @ turn.T + 100 * rng.normal(size=2)
    job = inspect(d, sent, "cam", tolerance=0.02)[0]
    assert np.abs(moved(sent, job["result"]["model"]["matrix"]) - true).max() < 0.02
    assert job["result"]["verdict"] == "pass"


def test_viewers_get_the_nominal_in_the_units_of_the_job(d):
    job = inspect(d, CLAMP[::100] / 10, "clamp", align="none", units="cm")[0]
    assert np.ptp(d.output(job, "mesh").json()["vertices"], axis=0) == pytest.approx([6, 4, 2.1])
    ring = d.output(inspect(d, shapes.polar(2, ANGLES), "ring", units="cm")[0], "mesh").json()
    (line,) = np.array(ring["vertices"])[ring["edges"], ]
    assert np.linalg.norm(np.diff(line, axis=0), axis=1).sum() == pytest.approx(2 * shapes.TAU)


def test_a_coarse_table_is_warned_of(d):
    d.store_nominal("polygon", table(shapes.polar(20, ANGLES[::20])), closed="true")
    job = inspect(d, shapes.polar(20, ANGLES), "polygon", tolerance=0.05, align="none")[0]
    assert "nominal_coarse" in warning_codes(job)


def test_the_same_scan_gets_the_same_bits_on_any_number_of_workers(d, start_daemon):
    single = start_daemon("--workers", "1")
    single.store_nominal("clamp", (EXAMPLES / "clamp.step").read_bytes())
    one, many = (inspect(each, anyhow(CLAMP[::3], 9), "clamp")[0]["result"] for each in (single, d))
    assert one["model"] == many["model"] and one["metrics"] == many["metrics"]


def test_what_cannot_be_inspected_is_refused_with_its_cause(d):
    def post(points, **options):
        return d.call("POST", "/v1/jobs", binary_ply(points), kind="inspection", **options)

    refused(post(CLAMP[:9]), 422, "nominal", "nominal")
    refused(post(CLAMP[:9], nominal="absent"), 422, "absent", "nominal")
    refused(post(CLAMP[:9], nominal="clamp", limits="1,-1"), 422, "smaller first", "limits")
    refused(post(CLAMP[:9], nominal="clamp", limits="0,1", tolerance=1), 422, "one of them")
    refused(post(CLAMP[:9], nominal="clamp", align="none", lock="x"), 422, "nothing moves", "lock")
    flat = d.wait(post(CLAMP[:9, :2], nominal="clamp").json())
    assert "2 coordinates" in flat["error"]["detail"]
    cloud = binary_ply(np.random.default_rng(1).permutation(CLAMP))
    refused(d.call("PUT", "/v1/nominals/cloud", cloud), 422, "no triangles")
    job = inspect(d, CLAMP[::100], "clamp", align="none")[0]
    for name in ("model.step", "samples"):
        refused(d.call("GET", f"/v1/jobs/{job['id']}/{name}"), 422, "report.html")
