"""Size and form, against SciPy's optimiser, convex hulls, Voronoi diagrams and repeated scans."""
import io
import re

import ezdxf
import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial import ConvexHull, Voronoi, cKDTree

import features
import shapes
from geometry import norm
from harness import refused, warning_codes
from opencascade import read_back

ACCURACY = True


def lobed(kind, count, seed):
    """A whole primitive of radius 10 about the z axis, with lobes of 0.01 and noise."""
    rng = np.random.default_rng(seed)
    turn, v = rng.uniform(0, shapes.TAU, count), rng.uniform(-1, 1, count)
    error = 0.01 * np.cos(3 * turn + 2 * v) + rng.normal(0, 0.002, count)
    ring, tube = shapes.polar(1, turn), (3 + error)[:, None] * shapes.polar(1, np.pi * v)
    return {
        "line": np.c_[error[:, None] * ring, 15 * v],
        "circle": (10 + error)[:, None] * ring,
        "plane": np.c_[10 * v[:, None] * ring, error],
        "sphere": (10 + error)[:, None] * np.c_[np.sqrt(1 - v * v)[:, None] * ring, v],
        "cylinder": np.c_[(10 + error)[:, None] * ring, 15 * v],
        "cone": np.c_[(10 + 5 * v + error)[:, None] * ring, 15 * v],
        "torus": np.c_[(10 + tube[:, :1]) * ring, tube[:, 1]],
    }[kind]


def scipy_zone(model, points):
    """The least width that SLSQP reaches from a model, in all of its defining fields."""
    names = [name for name in model if name not in ("type", "extent", "x_axis", "start", "end")]
    start = np.hstack([model[name] for name in names])
    cuts = np.cumsum([np.size(model[name]) for name in names])[:-1]

    def distances(x):
        moved = dict(zip(names, np.split(start + 0.01 * x[1:], cuts)), type=model["type"])
        for name in {"direction", "normal"} & set(moved):
            moved[name] = moved[name] / norm(moved[name])
        return 100 * features.distances(moved, points)

    found = minimize(lambda x: x[0], np.r_[5, 0 * start], method="SLSQP", tol=1e-11, constraints={
        "type": "ineq", "fun": lambda x: np.r_[x[0] - distances(x), x[0] + distances(x)]})
    return np.abs(distances(found.x)).max() / 50


@pytest.mark.parametrize("kind", ["line", "circle", "plane", "sphere", "cylinder", "cone", "torus"])
def test_the_zone_is_scipys_and_the_minimum_zone_shape_has_it(shared_daemon, kind):
    points = lobed(kind, 400, 1)
    points = points if kind == "circle" else features.posed(points)
    plain = shared_daemon.fit(kind, points)["result"]
    assert plain["metrics"]["zone"] == pytest.approx(scipy_zone(plain["model"], points), rel=1e-5)
    result = shared_daemon.fit(kind, points, association="minimum_zone")["result"]
    found = features.distances(result["model"], points)
    assert 2 * np.abs(found).max() == pytest.approx(plain["metrics"]["zone"], rel=1e-7)
    for wall, sign in (("high", 1), ("low", -1))[:1 if kind == "line" else 2]:
        assert result["contacts"][wall]
        assert sign * found[result["contacts"][wall]] == pytest.approx(np.abs(found).max(), 1e-5)


def test_straightness_of_many_points_is_the_width_of_their_hull(shared_daemon):
    rng = np.random.default_rng(2)
    x = np.linspace(0, 100, 60000)
    points = np.c_[x, 0.3 * x + 0.02 * np.sin(x / 9) + rng.normal(0, 0.003, len(x))]
    hull = ConvexHull(points)
    width = np.ptp(points[hull.vertices] @ hull.equations[:, :2].T, axis=0).min()
    result = shared_daemon.fit("line", points, association="circumscribed")["result"]
    assert result["metrics"]["zone"] == pytest.approx(width, rel=1e-8)
    (dx, dy), point = result["model"]["direction"], result["model"]["point"]
    assert ((points - point) @ [-dy, dx]).max() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_inscribed_circle_stands_on_a_voronoi_vertex(shared_daemon, seed):
    points = lobed("circle", 50, seed) * [1.01, 1]
    vertices = Voronoi(points).vertices
    largest = cKDTree(points).query(vertices[norm(vertices) < 3])[0].max()
    model = shared_daemon.fit("circle", points, association="inscribed")["result"]["model"]
    assert model["radius"] == pytest.approx(largest, rel=1e-10)


def test_the_circumscribed_circle_of_an_oval_stands_on_its_long_axis(shared_daemon):
    points = shapes.polar(1, np.arange(360) * shapes.TAU / 360) * [10.1, 10] + [4, 5]
    model = shared_daemon.fit("circle", points, association="circumscribed")["result"]["model"]
    assert model["radius"] == pytest.approx(10.1, rel=1e-10)


@pytest.mark.parametrize("association", ["inscribed", "circumscribed"])
def test_an_open_arc_holds_no_touching_circle(shared_daemon, association):
    points = shapes.scan(shapes.polar(10, np.linspace(0, 2, 50)), 0.01, 1)
    job = shared_daemon.wait(shared_daemon.submit(
        {"kind": "circle", "points": points, "association": association}))
    assert job["error"]["field"] == "association"


@pytest.mark.parametrize("feature, sign", [("inner", -1), ("outer", 1)])
def test_a_probes_radius_is_taken_off(shared_daemon, feature, sign):
    def fit(kind, points):
        job = shared_daemon.fit(kind, points, probe_radius=2, feature=feature, tolerance=1e-8)
        assert job["result"]["metrics"]["tolerance_met"]
        assert np.abs(shared_daemon.output(job, "deviations").json()["deviations"]).max() < 1e-8
        return job["result"]["model"]

    uv = shapes.scatter(60, 1)
    assert fit("cylinder", features.patch("cylinder", uv))["radius"] == pytest.approx(10 - 2 * sign)
    assert fit("circle", features.patch("circle", uv))["radius"] == pytest.approx(10 - 2 * sign)
    assert fit("plane", features.patch("plane", uv))["point"][2] == pytest.approx(-2 * sign)
    assert fit("cone", features.patch("cone", uv))["apex"][2] == pytest.approx(
        -20 + sign * 2 / np.sin(np.arctan(0.5)))
    ring = shapes.polar(1, shapes.TAU * uv[:, 0])
    normals = ring * [12, 20] / norm(ring * [12, 20])[:, None]
    model = fit("ellipse", ring * [20, 12] + 2 * sign * normals)
    assert [model["major_radius"], model["minor_radius"]] == pytest.approx([20, 12])


def test_a_held_radius_or_direction_is_kept_and_the_zone_is_not(shared_daemon):
    arc = shapes.scan(shapes.polar(50, np.linspace(0, 0.1, 40)), 0.005, 1)
    result = shared_daemon.fit("circle", arc, radius=50)["result"]
    assert result["model"]["radius"] == 50 and result["uncertainty"]["radius"] == 0
    assert result["model"]["center"] == pytest.approx([0, 0], abs=0.1)
    ring = features.posed(features.patch("circle", shapes.grid(12, 1)))
    model = shared_daemon.fit("cylinder", ring, direction=features.TURN[2])["result"]["model"]
    assert model["radius"] == pytest.approx(10) and model["point"] == pytest.approx(features.SHIFT)
    uv = shapes.grid(5, 5)
    metrics = shared_daemon.fit("plane", np.c_[uv, 0.01 * uv[:, 0]], direction=[0, 0, 2],
                                association="minimum_zone")["result"]["metrics"]
    assert metrics["form"] == pytest.approx(0.01) and metrics["zone"] < 1e-12
    cone = shapes.scan(features.patch("cone", shapes.scatter(99, 1)), 0.001, 1)
    model = shared_daemon.fit("cone", cone, direction=[0, 0, -1])["result"]["model"]
    assert model["direction"] == [0, 0, 1] and model["half_angle"] == pytest.approx(26.565, 1e-3)


@pytest.mark.parametrize("waves", [10, 50, 100])
def test_the_filter_has_the_gaussian_transmission(shared_daemon, waves):
    even = np.arange(4000) * shapes.TAU / 4000
    turn = even + 0.3 * np.sin(even)  # unevenly spaced
    points = shapes.polar(10 + 0.01 * np.cos(waves * turn), turn) + [3, 4]
    result = shared_daemon.fit("circle", points, filter_upr=50)["result"]
    assert result["metrics"]["zone"] == pytest.approx(0.02 * 2**-(waves / 50)**2, rel=0.005)
    assert result["model"]["radius"] == pytest.approx(10, abs=1e-4)


def test_an_open_profile_loses_its_roughness_and_keeps_its_bow(shared_daemon):
    x = np.linspace(-10, 10, 4001)
    points = np.c_[x, 0.5 * x + 1e-3 * (x * x + np.cos(100 * x))]
    job = shared_daemon.fit("line", points, filter_wavelength=0.8)
    assert job["result"]["metrics"]["zone"] == pytest.approx(0.1 / np.hypot(1, 0.5), rel=0.003)
    assert warning_codes(shared_daemon.fit("line", points[::50], filter_wavelength=0.8)) == [
        "filter_undersampled"]


@pytest.mark.parametrize("kind, options", [("cone", {}), ("line", {}), ("circle", {}),
                                           ("sphere", {"association": "minimum_zone"})])
def test_uncertainty_is_the_spread_of_repeated_scans(shared_daemon, kind, options):
    truth = features.posed(features.patch(kind, shapes.scatter(40, 1)))
    results = [shared_daemon.fit(kind, shapes.scan(truth, 0.005, seed), **options)["result"]
               for seed in range(60)]
    for name in set(results[0]["uncertainty"]) - {"point"}:
        spread = np.std([result["model"][name] for result in results], axis=0)
        told = np.mean([result["uncertainty"][name] for result in results], axis=0)
        assert told == pytest.approx(spread, rel=0.5 if options else 0.3), name


def test_the_verdict_needs_every_check_to_pass(shared_daemon):
    turn = np.arange(60) * shapes.TAU / 60
    points = shapes.polar(10 + 0.01 * np.cos(3 * turn), turn)
    assert "verdict" not in shared_daemon.fit("circle", points, tolerance=1)["result"]
    for form, limits, verdicts in ((0.0201, [19.99, 20.01], ["pass", "pass"]),
                                   (0.0199, [19.99, 20.01], ["fail", "pass"]),
                                   (0.0201, [20.01, 20.02], ["pass", "fail"])):
        result = shared_daemon.fit("circle", points, form_tolerance=form,
                                   diameter_limits=limits)["result"]
        assert [check["verdict"] for check in result["checks"]] == verdicts
        assert result["verdict"] == min(verdicts)


@pytest.mark.parametrize("kind, options, field", [
    ("circle", {"probe_radius": 1}, "feature"), ("circle", {"feature": "inner"}, "feature"),
    ("circle", {"radius": 1, "diameter_limits": [1, 3]}, "radius"),
    ("circle", {"filter_upr": 5, "filter_wavelength": 1}, "filter_wavelength"),
    ("circle", {"direction": [0, 0, 1]}, "direction"),
    ("cone", {"association": "inscribed"}, "association"),
    ("line", {"filter_wavelength": 1}, "filter_wavelength")])
def test_options_that_contradict_are_refused(shared_daemon, kind, options, field):
    body = {"kind": kind, "points": lobed(kind, 30, 1), **options}
    refused(shared_daemon.call("POST", "/v1/jobs", body), 422, "", field)


@pytest.mark.parametrize("turns", [(0.4, 4.4), (1, -2.5), (0, 6.25)])
def test_every_format_holds_an_ellipse(shared_daemon, turns):
    tilt = np.array([[0.8, 0.6], [-0.6, 0.8]])
    points = shapes.polar(1, np.linspace(*turns, 200)) * [20, 8] @ tilt + [5, 7]
    job = shared_daemon.fit("ellipse", points)
    length = norm(np.diff(points, axis=0)).sum() + 0.265 * (turns[1] > 6)

    def assert_traced(found, slack=1e-7):
        found = np.array(found)[:, :2]
        assert norm((found - [5, 7]) @ tilt.T / [20, 8]) == pytest.approx(1, abs=slack)
        assert cKDTree(points).query(found)[0].max() < 0.35

    for shape in read_back(shared_daemon, job):
        assert [item.kind for item in shape.items] == ["Ellipse"]
        assert shape.size == pytest.approx(length, rel=5e-3)  # its quadrature is rough
        assert_traced(shape.items[0].points)
    text = {name: shared_daemon.output(job, f"model.{name}").body.decode()
            for name in ("dxf", "svg", "nc")}
    entity, = ezdxf.read(io.StringIO(text["dxf"])).modelspace()
    assert_traced(list(entity.flattening(0.01)))
    assert_traced(np.array(re.findall(r"X(\S+) Y(\S+)", text["nc"]), float), 1e-4)
    arcs = np.array([row.split() for row in re.findall(r"\nA ([-\d.e ]+)", text["svg"])], float)
    assert_traced(arcs[:, 5:] * [1, -1])
    assert arcs[0, :2] == pytest.approx([20, 8]) and arcs[0, 4] == (turns[1] < turns[0])
    assert np.tan(np.radians(arcs[0, 2])) == pytest.approx(-0.75)


def test_a_torus_is_exported_as_far_as_it_was_scanned(shared_daemon):
    u, v = (shapes.grid(12, 12) * [1.5, 2]).T
    job = shared_daemon.fit("torus", np.c_[shapes.polar(10 + 3 * np.cos(v), u), 3 * np.sin(v)])
    for shape in read_back(shared_daemon, job):
        assert shape.size == pytest.approx(1.5 * 3 * (20 + 3 * np.sin(2)), rel=1e-4)
        assert abs(features.distances(job["result"]["model"], shape.items[0].points)).max() < 1e-6
    assert len(shared_daemon.output(job, "model.stl").body) > 5000
