"""kind=auto on drawn shapes whose kind is known."""
import json
import os

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import shapes
from harness import ROOT, binary_ply, refused, table, warning_codes

ACCURACY = True
DRAWS = int(os.environ.get("BATTEN_DRAWS", 3))


def revolved(radius, angle, height):
    return np.c_[radius * np.cos(angle), radius * np.sin(angle), height]


def draw_primitive(kind, random):
    """Of any coverage, count and pose, with noise of a thousandth of its size or less."""
    count = int(np.exp(random.uniform(np.log(30), np.log(3000))))
    u, v = random.random((2, count))
    u = np.sort(u) if random.random() < 0.5 else u
    angle = u * random.uniform(2.5, shapes.TAU)
    points = {
        "line": np.c_[3 * u, 0 * u, 0 * u],
        "circle": revolved(1, angle, 0 * u),
        "ellipse": revolved(1, angle, 0 * u) * [1.5, 0.8, 1],
        "plane": np.c_[3 * u, 2 * v, 0 * u],
        "cylinder": revolved(1, angle, random.uniform(0.5, 4) * v),
        "cone": revolved(1 + random.uniform(0.2, 1) * v, angle, 2 * v),
        "sphere": revolved(np.sqrt(1 - v**2), angle, v),
        "torus": revolved(1 + 0.3 * np.cos(5 * v), angle, 0.3 * np.sin(5 * v)),
    }[kind] + random.normal(0, 10 ** random.uniform(-5, -3), (count, 3))
    pose = Rotation.from_rotvec(random.normal(0, 2, 3))
    return (pose.apply(points) + random.normal(0, 10, 3)) * 10 ** random.uniform(-2, 2)


def suggest(daemon, points, **options):
    return daemon.preview(binary_ply(points), kind="auto", **options)["suggestion"]


def flags(suggestion):
    return {name: value for name, value in suggestion["options"].items() if name != "tolerance"}


@pytest.mark.parametrize("kind", "line circle ellipse plane cylinder cone sphere torus".split())
def test_a_primitive_is_recognised_in_any_pose(shared_daemon, kind):
    found = [suggest(shared_daemon, draw_primitive(kind, np.random.default_rng(seed)))["kind"]
             for seed in range(DRAWS)]
    assert [(seed, other) for seed, other in enumerate(found) if other != kind] == []


def test_two_rings_are_a_cylinder_though_they_lie_on_a_sphere(shared_daemon):
    angle = np.arange(18) * shapes.TAU / 9
    rings = shapes.scan(revolved(12, angle, 5.0 * (np.arange(18) // 9)), 0.002, 1)
    assert suggest(shared_daemon, rings)["kind"] == "cylinder"


def test_a_lobed_bore_is_a_circle_unless_the_tolerance_says_otherwise(shared_daemon):
    angle = np.arange(720) * shapes.TAU / 720
    bore = shapes.scan(shapes.polar(25 + 0.02 * np.cos(3 * angle), angle), 0.0005, 1)
    assert suggest(shared_daemon, bore)["kind"] == "circle"
    assert suggest(shared_daemon, bore, tolerance=0.003)["kind"] == "curve"


def test_dust_is_set_aside_but_a_boss_is_not(shared_daemon):
    u, v = shapes.scatter(5000, 1).T
    dusty = 10 + np.random.default_rng(1).normal(0, 2, 5000) * (np.arange(5000) % 80 == 0)
    bossed = 10 + 2 * (np.hypot(u - 0.5, v - 0.5) < 0.07)
    dusty, bossed = (suggest(shared_daemon, shapes.scan(revolved(radius, 6 * u, 30 * v), 0.005, 1))
                     for radius in (dusty, bossed))
    assert (dusty["kind"], flags(dusty)) == ("cylinder", {"outliers": 0.03})
    assert bossed["kind"] != "cylinder"


def test_spikes_are_set_aside_or_else_no_tolerance_is_offered(shared_daemon):
    profile, hills = shapes.scan(shapes.cam(800), 0.005, 1), shapes.hills(shapes.scatter(3000, 1))
    profile[50::100] *= 1.02
    assert flags(suggest(shared_daemon, profile)) == {"closed": True, "outliers": 0.02}
    hills = shapes.scan(hills, 0.008, 1)
    assert "tolerance" in suggest(shared_daemon, hills)["options"]
    hills[::300, 2] += 2
    assert suggest(shared_daemon, hills)["options"] == {}


X = np.linspace(0, 20, 900)
WALL = shapes.hills(shapes.scatter(18000, 1))
HOLED = shapes.scatter(6000, 1)[np.linalg.norm(shapes.scatter(6000, 1) - 0.5, axis=1) > 0.2]


@pytest.mark.parametrize("points, noise, kind, options", [
    (shapes.cam(1200), 0.005, "curve", {"closed": True}),
    (shapes.trefoil(), 0.01, "curve", {"closed": True}),
    (shapes.scroll(), 0.01, "curve", {}),
    (np.random.default_rng(1).permutation(shapes.cam(900)), 0.005, "curve",
     {"closed": True, "ordered": False}),
    (np.random.default_rng(1).permutation(shapes.scroll(1500, 1.5)), 0.005, "curve",
     {"ordered": False}),
    (np.c_[X, 0.01 * np.sin(X)], 1e-4, "function", {}),
    (np.random.default_rng(1).permutation(np.c_[X * 50, np.sin(X / 3)]), 0.02, "function", {}),
    (shapes.hills(shapes.scatter(3000, 1)), 0.008, "height_map", {}),
    (shapes.hills(HOLED), 0.008, "height_map", {"trim": True}),
    (shapes.hills(shapes.scatter(3000, 1)) * [1, 1, 1000], 0.008, "height_map", {}),
    (shapes.duct(shapes.scatter(4000, 1)), 0.01, "surface", {}),
    (shapes.bracket(1500), 0.004, "sketch", {"closed": True}),
    (shapes.pear(shapes.scatter(4000, 1)), 0.01, "solid", {}),
    (np.r_[WALL[::2], WALL[1::2] + [0, 0, 4]], 0.008, "solid", {}),
], ids=["cam", "knot", "scroll", "shuffled-cam", "shuffled-scroll", "waviness", "readings",
        "hills", "holed-hills", "hills-in-um", "duct", "bracket", "pear", "thin-wall"])
def test_a_free_shape_gets_its_kind_and_options(shared_daemon, points, noise, kind, options):
    suggestion = suggest(shared_daemon, shapes.scan(points, noise, 1))
    assert (suggestion["kind"], flags(suggestion)) == (kind, options)


def test_a_box_is_a_solid_though_its_corners_lie_on_a_sphere(shared_daemon):
    corners = "".join(f"v {x} {y} {z}\n" for x in (0, 1) for y in (0, 2) for z in (0, 3))
    faces = "f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n"
    for content in (corners + faces, corners + faces[:-20]):
        assert shared_daemon.preview(content.encode(), kind="auto")["suggestion"]["kind"] == "solid"


def test_every_example_gets_its_kind(shared_daemon):
    finer = {"plate.csv": "sketch", "panel.ply": "height_map"}
    for example in json.loads((ROOT / "examples/index.json").read_text()):
        name, kind = example["file"], example["options"]["kind"]
        told = shared_daemon.preview((ROOT / "examples" / name).read_bytes(), kind="auto")
        assert kind == "inspection" or told["suggestion"]["kind"] == finer.get(name, kind), name


def test_the_suggestion_is_the_job_and_its_tolerance_can_be_met(shared_daemon):
    content = table(shapes.scan(shapes.cam(600), 0.005, 1))
    suggestion = shared_daemon.preview(content, kind="auto")["suggestion"]
    assert 0.015 < suggestion["options"]["tolerance"] < 0.05
    job = shared_daemon.upload(content, kind="auto")
    assert (job["options"]["kind"], job["options"]["closed"]) == ("curve", True)
    assert job["input"]["kind_reason"] == suggestion["reason"] and "tolerance" not in job["options"]
    job = shared_daemon.upload(content, kind="curve", closed=True,
                               tolerance=suggestion["options"]["tolerance"])
    assert job["result"]["metrics"]["tolerance_met"]


def test_given_options_stay_and_narrow_the_choice(shared_daemon):
    ring = shapes.scan(shapes.polar(10, np.arange(200) * shapes.TAU / 200), 0.002, 1)
    assert suggest(shared_daemon, ring, segments=6)["kind"] == "path"
    assert shared_daemon.fit("auto", ring, closed=False)["options"]["closed"] is False
    assert suggest(shared_daemon, shapes.cam(300), radius=30)["kind"] == "circle"
    reply = shared_daemon.call("POST", "/v1/jobs", table(ring), kind="auto", segments=6, trim=True)
    refused(reply, 422, "No kind takes")


def test_a_matrix_with_markers_is_read_as_one_and_says_so(shared_daemon):
    y, x = np.mgrid[0:24, 0:30]
    heights = np.sin(x / 5) * np.cos(y / 4)
    heights[3, 4:7] = -9999
    job = shared_daemon.upload(table(heights), kind="auto")
    assert [job["options"][name] for name in ("kind", "layout", "no_data")] == [
        "height_map", "matrix", -9999]
    assert job["input"]["points"] == 717 and "reading_assumed" in warning_codes(job)


def test_heights_keep_their_unit_in_the_suggestion_and_are_converted_for_cad(shared_daemon):
    x, y = (20 * shapes.grid(20, 20)).T
    heights = 50 * np.sin(x / 4) + y + np.random.default_rng(1).normal(0, 0.5, 400)
    content = "X [mm],Y [mm],Z [µm]\n".encode() + table(np.c_[x, y, heights])
    suggestion = shared_daemon.preview(content, kind="auto")["suggestion"]
    assert 1.5 < suggestion["options"]["tolerance"] < 4
    job = shared_daemon.upload(content, kind="auto")
    assert [job["options"][name] for name in ("kind", "units", "height_units")] == [
        "height_map", "mm", "um"]
    lines = shared_daemon.output(job, "model.obj").body.decode().splitlines()
    highest = max(float(line.split()[3]) for line in lines if line.startswith("v "))
    assert highest == pytest.approx(0.07, abs=0.002)


def test_curves_are_a_part_and_a_stored_scan_is_chosen_for_again(shared_daemon):
    bow = shapes.polar(10, np.linspace(0, 2, 40))
    curves = [{"points": bow}, {"points": bow[::-1] + 30}]
    assert shared_daemon.submit({"kind": "auto", "curves": curves})["options"]["kind"] == "part"
    assert shared_daemon.preview(table(bow) + b"\n" + table(bow[::-1] + 30),
                                 kind="auto")["suggestion"]["kind"] == "part"
    source = shared_daemon.fit("curve", bow)["id"]
    assert shared_daemon.submit(b"", kind="auto", source=source)["options"]["kind"] == "circle"


@pytest.mark.parametrize("body, word", [
    (table(shapes.scatter(500, 1)), "fill an area"),
    (b"1,2\n1,2\n1,2\n", "different points"),
    ({"points": []}, "points"),
    ({"label": "nothing"}, "points"),
], ids=["blob", "one-place", "empty", "no-points"])
def test_what_suits_no_kind_is_refused_with_the_cause(shared_daemon, body, word):
    refused(shared_daemon.call("POST", "/v1/jobs", body, kind="auto"), 422, word)
