"""Exports, read back by OpenCASCADE and ezdxf or, for SVG and meshes, by their specifications."""
import io
import re
from collections import Counter
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from scipy.interpolate import BSpline

import features
import shapes
from geometry import Curve, Surface, norm
from harness import refused
from opencascade import read_back

LABEL = "it's a \\ 'test', Prüfung;\n<b>&')"
MILLIMETRES = {"mm": 1, "m": 1000, "um": 0.001, "inch": 25.4}
FACE_AREAS = {"plane": 600, "sphere": 400 * np.pi, "cylinder": 600 * np.pi,
              "cone": 35 * np.pi * np.hypot(15, 30)}


def fit_face(daemon, kind, shift=0, **options):
    points = features.posed(features.patch(kind, shapes.grid(8, 8))) + shift
    return daemon.fit(kind, points, label=LABEL, **options)


def fit_outline(daemon, in_space, **options):
    """Lines, arcs in both senses, a spline and a whole circle; and all their points."""
    curves = [*features.outline(), shapes.polar(4, np.linspace(0, 2 * np.pi, 60)) + [20, 12]]
    curves = [features.posed(curve) if in_space else curve for curve in curves]
    labelled = [{"points": curve, "label": f"{i}: {LABEL}"} for i, curve in enumerate(curves)]
    return *features.fit_part(daemon, labelled, tolerance=0.005, label=LABEL, **options), curves


def assert_traces(points, model, curve, slack=1e-8):
    """Evenly spread points lie on the model, and reach as far as its data do."""
    points = np.array(points)[:, : curve.shape[1]]
    assert np.abs(features.distances(model, points)).max() < slack + 1e-6 * ("knots" in model)
    assert norm(points[:, None] - curve).min(axis=1).max() < 0.7
    if norm(curve[0] - curve[-1]) > 1:
        assert norm(points[[0, -1], None] - features.ends(model)).min(axis=0).max() < slack


@pytest.fixture(scope="module", params=["hills", "duct", "pear"])
def surface_job(shared_daemon, request):
    """A sheet, a tube with a seam and a shape with two poles."""
    points = getattr(shapes, request.param)(shapes.scatter(1200, 1))
    job = shared_daemon.fit("surface", points, tolerance=0.5, label=LABEL)
    assert any(job["result"]["model"]["closed"]) == (request.param != "hills")
    return job


@pytest.mark.parametrize("in_space, units", [(False, "inch"), (True, "m")])
def test_opencascade_reads_lines_arcs_and_splines_as_such(shared_daemon, in_space, units):
    job, models, curves = fit_outline(shared_daemon, in_space, units=units)
    length = sum(norm(np.diff(curve, axis=0)).sum() for curve in curves)
    for shape in read_back(shared_daemon, job):
        kinds = [item.kind for item in shape.items]
        assert kinds == ["Line", "Circle", "Line", "BSplineCurve", "Circle", "Circle"]
        assert shape.size / MILLIMETRES[units] == pytest.approx(length, rel=1e-3)
        for item, model, curve in zip(shape.items, models, curves):
            assert_traces(item.points / MILLIMETRES[units], model, curve)


@pytest.mark.parametrize("in_space, options", [(False, {}), (True, {"tolerance": 0.001})])
def test_an_iges_file_fits_to_the_part_that_it_came_from(shared_daemon, in_space, options):
    job, models, _ = fit_outline(shared_daemon, in_space)
    again = shared_daemon.upload(shared_daemon.output(job, "model.iges").body, kind="part",
                                 **options)
    found = [curve["model"] for curve in again["result"]["model"]["curves"]]
    assert [model["type"] for model in found] == [model["type"] for model in models]
    assert len({tuple(end) for model in found[:5] for end in features.ends(model)}) == 5
    assert found[1]["radius"] == pytest.approx(models[1]["radius"], abs=1e-3)
    assert "start" not in found[5]


def test_opencascade_reads_a_function_as_its_graph(shared_daemon):
    x = np.linspace(1000, 1060, 100) ** 2 / 1000
    job = shared_daemon.fit("function", np.c_[x, 20 * np.sin(x / 9)], tolerance=0.01, units="um")
    model = job["result"]["model"]
    function = BSpline(model["knots"], model["coefficients"], model["degree"])
    for shape in read_back(shared_daemon, job):
        points = np.vstack([item.points for item in shape.items]) / MILLIMETRES["um"]
        assert points[:, 1] == pytest.approx(function(points[:, 0]), abs=1e-9)
        assert points[[0, -1], 0] == pytest.approx(x[[0, -1]])


@pytest.mark.parametrize("kind, step_kind", [
    ("plane", "Plane"), ("sphere", "SphericalSurface"),
    ("cylinder", "CylindricalSurface"), ("cone", "ConicalSurface"),
])
def test_a_primitive_is_one_valid_face_that_looks_outward(shared_daemon, kind, step_kind):
    job = fit_face(shared_daemon, kind)
    step, iges = read_back(shared_daemon, job)
    assert step.items[0].kind == step_kind
    for shape in step, iges:
        (face,) = shape.items
        assert shape.size == pytest.approx(FACE_AREAS[kind], rel=1e-5)
        assert np.ptp(face.points, axis=0).max() > 5
        lifted = face.points + face.normals / norm(face.normals)[:, None]
        assert features.distances(job["result"]["model"], lifted) == pytest.approx(1, abs=1e-8)


def test_a_surface_is_one_valid_face(shared_daemon, surface_job):
    surface = Surface(surface_job["result"]["model"])
    at = np.array([(u, v) for u in (0.03, 0.3, 0.6, 0.97) for v in (0.03, 0.3, 0.6, 0.97)])
    for shape in read_back(shared_daemon, surface_job):
        (face,) = shape.items
        assert np.allclose(face.points, surface(surface.lo + at * (surface.hi - surface.lo)))
        assert shape.size == pytest.approx(surface.mesh(100)[0], rel=0.01)


@pytest.mark.parametrize("in_space", [False, True])
def test_ezdxf_reads_every_curve_with_its_label(shared_daemon, in_space):
    job, models, curves = fit_outline(shared_daemon, in_space, units="inch")
    drawing = ezdxf.read(io.StringIO(shared_daemon.output(job, "model.dxf").body.decode("ascii")))
    audit = drawing.audit()
    assert not audit.has_errors and not audit.has_fixes
    assert drawing.units == ezdxf.units.IN
    entities = list(drawing.modelspace())
    assert [e.dxftype() for e in entities] == ["LINE", "ARC", "LINE", "SPLINE", "ARC", "CIRCLE"]
    for i, (entity, model, curve) in enumerate(zip(entities, models, curves)):
        if entity.dxftype() == "LINE":
            points = [entity.dxf.start, entity.dxf.end]
        elif entity.dxftype() == "SPLINE":
            points = entity.construction_tool().approximate(20)
        else:
            points = entity.flattening(0.1)
        assert_traces([point.xyz for point in points], model, curve)
        label = ezdxf.decode_dxf_unicode(entity.get_xdata("BATTEN")[0].value)
        assert label == f"{i}: {LABEL}".replace("\n", " ")


def arc_middle(start, radius, sweeps_on, end):
    """Of an SVG arc of less than half a turn."""
    half = (end - start) / 2
    right = np.array([half[1], -half[0]]) / norm(half)
    return start + half + (2 * sweeps_on - 1) * (radius - np.sqrt(radius**2 - half @ half)) * right


def svg_paths(daemon, job, **query):
    """The root, and for each path its nodes and the middles between them, in the data's frame."""
    root = ElementTree.fromstring(daemon.output(job, "model.svg", **query).body)
    paths = []
    for path in root.findall("{*}path"):
        points = []
        for command, text in re.findall("([MLCA])([^A-Z]*)", path.get("d")):
            v = np.array(text.split(), float)
            if command == "C":
                points.append((points[-1] + 3 * v[:2] + 3 * v[2:4] + v[4:]) / 8)
            if command == "A":
                points.append(arc_middle(points[-1], v[0], v[4], v[5:]))
            points.append(v[-2:])
        paths.append(np.array(points) * [1, -1] + np.array(root.get("data-origin").split(), float))
    return root, paths


def test_svg_draws_every_curve_at_true_size(shared_daemon):
    job, models, curves = fit_outline(shared_daemon, False, units="inch")
    root, paths = svg_paths(shared_daemon, job)
    assert root.find("{*}title").text == LABEL.replace("\n", " ")
    left, top, width, height = map(float, root.get("viewBox").split())
    assert float(root.get("width").removesuffix("mm")) == pytest.approx(25.4 * width)
    assert left < 0 and left + width > 50 and top < -34 and top + height > 0
    assert len(paths) == len(models)
    for points, model, curve in zip(paths, models, curves):
        assert_traces(points, model, curve)


def test_svg_keeps_the_chord_tolerance_above_degree_three(shared_daemon):
    job = shared_daemon.fit("curve", shapes.scroll(200) + 1e6, method="fixed", degree=6,
                            control_points=14)
    curve = Curve(job["result"]["model"])
    for tolerance in 0.01, 1e-4:
        root, (points,) = svg_paths(shared_daemon, job, chord_tolerance=tolerance)
        assert tolerance / 100 < curve.distances(points).max() <= tolerance
    assert abs(float(root.get("viewBox").split()[0])) < 100


def obj_mesh(daemon, job, **query):
    lines = daemon.output(job, "model.obj", **query).body.decode("ascii").splitlines()
    vertices, faces = (np.array([line.split()[1:] for line in lines if line[0] == key], float)
                       for key in "vf")
    return vertices, faces.astype(int) - 1


def stl_triangles(daemon, job, **query):
    body = daemon.output(job, "model.stl", **query).body
    if body.startswith(b"solid"):
        return np.array(re.findall(rb"vertex (\S+) (\S+) (\S+)", body), float).reshape(-1, 3, 3)
    records = np.frombuffer(body, "(3,)<f4, (3,3)<f4, <u2", offset=84)
    assert len(records) == int.from_bytes(body[80:84], "little")
    return records["f1"].astype(float)


def probes(triangles):
    """The centres and the middles of the edges."""
    return np.vstack([triangles.mean(axis=1), *((triangles + np.roll(triangles, 1, 1)) / 2)])


def area_vectors(triangles):
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


@pytest.mark.parametrize("kind, shift", [("sphere", 0), ("cylinder", 0), ("cone", 1e6)])
def test_a_primitive_mesh_uses_its_chord_tolerance(shared_daemon, kind, shift):
    job = fit_face(shared_daemon, kind, shift)
    model = job["result"]["model"]
    triangles = stl_triangles(shared_daemon, job, chord_tolerance=0.02)
    assert 0.01 < np.abs(features.distances(model, probes(triangles))).max() <= 0.02
    vectors = area_vectors(triangles)
    assert norm(vectors).sum() == pytest.approx(FACE_AREAS[kind], rel=0.01)
    lifted = triangles.mean(axis=1) + vectors / norm(vectors)[:, None]
    assert features.distances(model, lifted).min() > 0.9


def test_a_surface_mesh_keeps_its_chord_tolerance_and_has_no_cracks(shared_daemon, surface_job):
    model = surface_job["result"]["model"]
    vertices, faces = obj_mesh(shared_daemon, surface_job, chord_tolerance=0.3)
    assert len(faces) < 12000
    points = np.random.default_rng(1).permutation(probes(vertices[faces]))[:800]
    assert 0.02 < Surface(model).descend(points, 3).max() <= 0.3
    edges = Counter(zip(faces.ravel(), np.roll(faces, 1, 1).ravel()))
    assert set(edges.values()) == {1}
    euler = len(vertices) - len({frozenset(edge) for edge in edges}) + len(faces)
    is_watertight = all(edge[::-1] in edges for edge in edges)
    assert euler == (2 if is_watertight else 0 if any(model["closed"]) else 1)
    reply = shared_daemon.call("GET", f"/v1/jobs/{surface_job['id']}/model.obj",
                               chord_tolerance=1e-9)
    refused(reply, 422, "triangles", "chord_tolerance")
