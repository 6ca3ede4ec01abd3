"""Trimmed faces and solids against OpenCASCADE: its STEP files as nominals, and ours in it."""
import re
import subprocess
from collections import Counter

import numpy as np
import pytest

import shapes
from harness import ROOT, binary_ply, refused

ACCURACY = True

SAMPLES = ROOT / "tests/fuzz/corpus/step"
PARTS = {
    "cut": """psphere a 9; ptorus b 7 2; trotate b 0 0 0 1 2 3 50; ttranslate b 3 0 1; bcut c a b
        pcone d 4 0 16; ttranslate d -2 1 -3; bfuse part c d""",
    "swept": """beziercurve c 4 3 0 -6 12 0 -2 2 0 3 6 0 6; mkedge e c; polyline p 6 0 6 0 0 6
        polyline q 0 0 6 0 0 -6 3 0 -6; wire w e p q; mkplane f w; revol a f 0 0 0 0 0 1 360
        ellipse g 1 -12 0 0 1 0 3 1.5; mkedge e g; wire w e; mkplane f w; prism b f 0 24 4
        bcut part a b""",
    "rational": "pcylinder a 5 8; psphere b 6; bcommon c a b; nurbsconvert part c",
    "placed": """box a 4 3 2; copy a b; trotate b 0 0 0 1 1 0 40; ttranslate b -7 0 1
        compound a b c; copy c d; trotate d 0 0 0 0 1 1 100; ttranslate d 0 0 -9; compound c d part
        param write.step.unit INCH""",
}
MEASURE = r"""
stepwrite a part part.step
compound {*}[explode part f] faces
foreach {x y z} {POINTS} {
    vertex v $x $y $z; point p $x $y $z; distmini d v faces
    set side 1
    foreach solid [explode part so] { if {[regexp IN [bclassify $solid p]]} { set side -1 } }
    puts "@ [expr $side*[dval d_val]]"
}
"""
WEIGH = r"""
proc mass {text} { regexp {Mass *: *(\S+)} $text all found; return $found }
foreach format {step iges} {
    testread$format model.$format read
    compound read shape
    regexp {MAX=(\S+)} [tolerance shape] all gap
    puts "@ [regexp {seems to be valid} [checkshape shape]] [llength [explode shape so]]\
        [llength [explode shape f]] $gap [mass [sprops shape 1e-5]] [mass [vprops shape 1e-5]]"
    if {$format eq "step" && CUT} {
        box half -99 -99 -99 99.37 198 198
        bcut a shape half; bcommon b shape half
        puts "@ [regexp {seems to be valid} [checkshape a]] 0 0 0\
            [mass [vprops a 1e-5]] [mass [vprops b 1e-5]]"
    }
}
"""


def draw(folder, script):
    """The numbers of the lines that the script marks."""
    (folder / "run.tcl").write_text("pload MODELING XSDRAW\n" + script)
    output = subprocess.run(["occt-draw", "-b", "-f", "run.tcl"], cwd=folder, check=True,
                            capture_output=True, errors="replace", timeout=600).stdout
    rows = re.findall(r"^@ (.*)", output, re.M)
    assert rows, output[-2000:]
    return np.array([row.split() for row in rows], float)


def weigh(daemon, job, folder, cut=False):
    for name in ("model.step", "model.iges"):
        (folder / name).write_bytes(daemon.output(job, name).body)
    return draw(folder, WEIGH.replace("CUT", str(int(cut))))


def distances(daemon, step, points):
    daemon.store_nominal("part", step)
    job = daemon.upload(binary_ply(np.array(points, float)), kind="inspection", nominal="part",
                        align="none", tolerance=1, units="mm")
    return np.array(daemon.output(job, "deviations").json()["deviations"])


def mesh_of(daemon, job, **query):
    """The corners of the triangles, and the sides that only one of them has."""
    mesh = daemon.output(job, "mesh", **query).json()
    sides = Counter((t[i], t[i - 2]) for t in mesh["triangles"] for i in range(3))
    assert set(sides.values()) == {1}
    drawn = {frozenset(pair) for edge in mesh["edges"] for pair in zip(edge, edge[1:])}
    assert drawn <= set(map(frozenset, sides))
    border = {frozenset(side) for side in sides if side[::-1] not in sides}
    assert border <= drawn
    return np.array(mesh["vertices"])[mesh["triangles"]], border


def area_of(corners):
    a, b, c = corners.transpose(1, 0, 2)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


@pytest.mark.parametrize("name", PARTS)
def test_distances_to_a_step_file_are_opencascades(shared_daemon, tmp_path, name):
    points = np.random.default_rng(1).normal(0, 4, (16, 3)).astype("f4").astype(float)
    script = PARTS[name] + MEASURE.replace("POINTS", " ".join(map(str, points.ravel())))
    expected = draw(tmp_path, script)[:, 0]
    step = (tmp_path / "part.step").read_bytes()
    wanted = {"cut": [b"TOROIDAL"], "swept": [b"OF_REVOLUTION", b"LINEAR_EXTRUSION"],
              "rational": [b"RATIONAL_B_SPLINE_SURFACE"], "placed": [b"INCH", b"ITEM_DEFINED"]}
    assert all(word in step for word in wanted[name])
    assert np.allclose(distances(shared_daemon, step, points), expected, rtol=0, atol=1e-4)


@pytest.mark.parametrize("name, points, expected", [
    ("toys", [[0, 0, 3], [13, 0, 0], [7, 0, 0], [0, 0, -304]], [1, 1, 1, -0.8 / 2**0.5]),
    ("hollow", [[0, 0, 3], [0, 0, 1.75], [0, 1, 0.25], [0, 0, 0]], [1, -0.25, 0.25, -0.5]),
    ("swept", [[0, 0, 4], [0, 0, -6], [0, 2.5, -0.5], [0, 0, 0]], [1, 2, 0.5, -6 / 13**0.5]),
    ("sheet", [[1, 0, 3], [1, 0, -2], [-3, 0, 4], [4 - 2**-9, 0, 1.5]], [3, -2, 5, 2.5]),
])
def test_rarer_entities_are_read(shared_daemon, name, points, expected):
    step = (SAMPLES / f"{name}.step").read_bytes()
    assert np.allclose(distances(shared_daemon, step, points), expected, rtol=0, atol=1e-5)


@pytest.mark.parametrize("old, new, complaint", [
    ("SPHERICAL_SURFACE", "BLENDED_SURFACE", "#20 (BLENDED_SURFACE)"),
    ("'',#11,#11,#12", "'',#11,#11,#99", "#13 (EDGE_CURVE)"),
    ("SPHERICAL_SURFACE('',#4,2.)", "SPHERICAL_SURFACE('',#4,9.)", "(ADVANCED_FACE)"),
    ("(#4,#25),#29", "(#4,#25,#34),#29", "holds itself"),
    ("#15=EDGE_LOOP('',(#14));", "#15=EDGE_LOOP('',(#14);", "Line 17"),
    ("END-ISO-10303-21;", "", "ends too early"),
])
def test_what_cannot_be_read_is_named(shared_daemon, old, new, complaint):
    step = (SAMPLES / "toys.step").read_text()
    assert old in step
    refused(shared_daemon.call("PUT", "/v1/nominals/bad", step.replace(old, new).encode()), 400,
            complaint)


def test_geometry_that_is_no_body_is_named_in_a_warning(shared_daemon):
    reply = shared_daemon.call("PUT", "/v1/nominals/hollow", (SAMPLES / "hollow.step").read_bytes())
    assert "#31 (GEOMETRIC_CURVE_SET)" in reply.json()["warnings"][0]["message"]


UV = shapes.scatter(4000, 1)
RADIUS = np.linalg.norm(UV - 0.5, axis=1)


@pytest.mark.parametrize("kind, points, faces", [
    ("surface", shapes.hills(UV[(RADIUS > 0.15) & (RADIUS < 0.5)]), 1),
    ("height_map", shapes.hills(UV[abs(UV[:, 0] - 0.5) > 0.12]), 2),
    ("surface", shapes.duct(UV[RADIUS > 0.15]), 1),
], ids=["ring", "islands", "tube"])
def test_trimmed_faces_are_cut_to_their_loops(shared_daemon, tmp_path, kind, points, faces):
    job = shared_daemon.fit(kind, points, tolerance=0.5, trim=True)
    corners, border = mesh_of(shared_daemon, job)
    assert border and len(job["result"]["model"]["loops"]) >= 2
    for valid, solids, count, gap, area, _ in weigh(shared_daemon, job, tmp_path):
        assert (valid, solids, count) == (1, 0, faces) and gap < 1e-3
        assert area == pytest.approx(area_of(corners), rel=0.003)


def ball(count, radius):
    z = np.linspace(-1, 1, 2 * count + 1)[1::2]
    return radius * np.c_[shapes.polar(np.sqrt(1 - z * z), 2.39996323 * np.arange(count)), z]


def bead():
    """A ball of radius 10 with a bore of radius 4."""
    shell, half = ball(5000, 10), 84**0.5
    uv = np.c_[np.linspace(-half, half, 1800), 2.39996323 * np.arange(1800)]
    return np.vstack([shell[abs(shell[:, 2]) < half], np.c_[shapes.polar(4, uv[:, 1]), uv[:, 0]]])


@pytest.mark.parametrize("points, solids, volume", [
    (bead() @ np.linalg.qr(np.arange(9).reshape(3, 3) ** 2)[0], 1, 4 / 3 * np.pi * 84**1.5),
    (np.vstack([ball(3000, 10), ball(800, 5) + 1, ball(800, 5) + [22, 0, 0]]), 2, 4000 / 3 * np.pi),
], ids=["bead", "hollow and apart"])
def test_solids_can_be_cut_and_are_watertight(shared_daemon, tmp_path, points, solids, volume):
    job = shared_daemon.fit("solid", points, tolerance=0.05)
    model = job["result"]["model"]
    assert model["closed"] and model["volume"] == pytest.approx(volume, rel=0.005)
    step, halves, iges = weigh(shared_daemon, job, tmp_path, cut=True)
    for valid, count, faces, gap, *mass in (step, iges):
        assert (valid, count, faces) == (1, solids, len(model["faces"])) and gap < 0.0125
        assert mass == pytest.approx([model["area"], model["volume"]], rel=1e-3)
    assert halves[0] and min(halves[4:]) > 0 and sum(halves[4:]) == pytest.approx(step[5], rel=1e-3)

    corners, border = mesh_of(shared_daemon, job, chord_tolerance=0.02)
    assert not border and abs(np.linalg.det(corners).sum() / 6 - volume) < 0.02 * model["area"]
    stl = shared_daemon.output(job, "model.stl", chord_tolerance=0.02).body
    facets = np.frombuffer(stl, [("n", "V12"), ("p", "V12", 3), ("a", "V2")], offset=84)["p"]
    sides = Counter((bytes(t[i]), bytes(t[i - 2])) for t in facets for i in range(3))
    assert sides and all(n == 1 == sides[b, a] for (a, b), n in list(sides.items()))

    told = shared_daemon.output(job, "deviations").json()
    for index, face in enumerate(model["faces"]):
        own = np.abs(told["deviations"])[np.equal(told["faces"], index)]
        assert face["metrics"]["points"] == pytest.approx(len(own), abs=5)
        assert face["metrics"]["max_deviation"] == pytest.approx(own.max(initial=0), abs=1e-6)
    refused(shared_daemon.call("GET", f"/v1/jobs/{job['id']}/samples"), 422, "mesh")


@pytest.mark.parametrize("name", ["hills", "duct", "pear"])
def test_a_mesh_has_a_border_only_where_the_surface_ends(shared_daemon, name):
    job = shared_daemon.fit("surface", getattr(shapes, name)(UV[:1200]), tolerance=0.5)
    corners, border = mesh_of(shared_daemon, job)
    assert bool(border) == (name != "pear")
    assert area_of(corners) == pytest.approx(
        area_of(np.frombuffer(shared_daemon.output(job, "model.stl", chord_tolerance=0.05).body,
                              [("n", "V12"), ("p", "<f4", (3, 3)), ("a", "V2")], offset=84)["p"]),
        rel=0.005)


def test_a_mesh_is_refused_for_curves_and_past_its_size(shared_daemon):
    job = shared_daemon.fit("circle", shapes.polar(3, np.arange(9)))
    refused(shared_daemon.call("GET", f"/v1/jobs/{job['id']}/mesh"), 422, "no faces")
    job = shared_daemon.fit("cylinder", bead()[-1800:])
    refused(shared_daemon.call("GET", f"/v1/jobs/{job['id']}/mesh", chord_tolerance=1e-12), 422,
            field="chord_tolerance")
