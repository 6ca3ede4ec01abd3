"""The page's own mathematics and tables, held to the daemon's answers and to known shapes."""
import numpy as np
import pytest
import shapes
import yaml
from harness import ROOT, table
from scipy.spatial.transform import Rotation

ANGLE, HEIGHT = (shapes.scatter(150, 1) * [5, 1]).T
RING = shapes.polar(1, ANGLE)
TILT = Rotation.from_rotvec([0.4, -0.7, 0.2]).apply
LOOP = shapes.loop()
FITS = {
    "function": (np.c_[np.sort(ANGLE), np.sin(np.sort(ANGLE))], {"control_points": 6}),
    "curve": (shapes.trefoil(150), {"control_points": 12, "closed": True}),
    "path": (LOOP, {"segments": 3}),
    "surface": (shapes.hills(shapes.grid(12, 12)),
                {"method": "fixed", "grid": [12, 12], "control_points": [5, 6], "degree": [2, 3]}),
    "line": (TILT(np.c_[ANGLE, ANGLE, ANGLE]), {}),
    "circle": (TILT(np.c_[4 * RING, 0 * HEIGHT]), {}),
    "ellipse": (TILT(np.c_[RING * [4, 2], 0 * HEIGHT]), {}),
    "height_map": (shapes.hills(shapes.grid(12, 12)), {"control_points": [5, 6]}),
    "sketch": (shapes.bracket(300), {"tolerance": 0.06, "closed": True}),
    "torus": (np.c_[RING * (4 + np.cos(6 * HEIGHT))[:, None], np.sin(6 * HEIGHT)], {}),
    "plane": (TILT(np.c_[ANGLE, HEIGHT, 0 * HEIGHT]), {}),
    "sphere": (np.c_[RING * np.sqrt(1 - HEIGHT**2)[:, None], HEIGHT] + 7, {}),
    "cylinder": (TILT(np.c_[RING, 3 * HEIGHT]), {}),
    "cone": (TILT(np.c_[RING * (1 + HEIGHT)[:, None], 3 * HEIGHT]), {}),
}
OFFERS = """
const [kinds, done] = arguments;
import("/page/request/fields.js").then(({ FIELDS, applies, methodsOf }) =>
  done(kinds.flatMap((kind) => Object.keys(methodsOf(kind)).flatMap((method) =>
    FIELDS.filter((field) => applies(field, kind, method)).map((f) => [kind, method, f])))));
"""


def example(name):
    return (ROOT / "examples" / name).read_bytes()


@pytest.fixture
def modules(page, daemon):
    page.open(daemon)
    return page


def test_whiskers_are_as_long_as_the_deviations_and_every_format_downloads(modules, daemon):
    jobs = [daemon.fit(kind, shapes.scan(points, 0.01, 3), **options)
            for kind, (points, options) in FITS.items()]
    jobs.append(daemon.upload(example("bracket.csv"), kind="part", tolerance=0.02))
    for job in jobs:
        answer = daemon.output(job, "deviations", limit=300).json()
        readings = modules.call("geometry/readings", "readingsOf", job["result"]["model"], answer)
        lengths = [np.linalg.norm(np.subtract(r["point"], r["foot"])) for r in readings]
        assert np.allclose(lengths, np.abs(answer["deviations"]), atol=1e-7), job["options"]
        offered = modules.call("result/downloads", "formatsOf", job)
        for extension in ("json", "step", "iges", "dxf", "svg", "stl", "obj", "nc"):
            status = daemon.call("GET", f"/v1/jobs/{job['id']}/model.{extension}").status
            assert (status == 200) == (extension in offered), (job["options"], extension)


def test_the_form_offers_options_only_where_the_specification_allows_them(modules, daemon):
    schemas = yaml.load(daemon.get("/openapi.yaml").body, yaml.CSafeLoader)["components"]["schemas"]
    options = schemas["Options"]["properties"]
    search = options["search"]
    search = schemas[search["$ref"].split("/")[-1]] if "$ref" in search else search
    options.update({f"search.{name}": option for name, option in search["properties"].items()})
    offers = modules.driver.execute_async_script(OFFERS, options["kind"]["enum"])
    assert len(offers) > 300
    for kind, method, field in offers:
        option = options[field["name"]]
        assert kind in option.get("x-kinds", [kind]), field
        assert method in option.get("x-methods", [method]), field
        if "enum" in option:
            assert set(field["choices"]) <= {"", *option["enum"]}, field


def test_a_request_rebuilt_from_a_job_gives_the_same_model(modules, daemon):
    first = daemon.fit("curve", LOOP, method="cuckoo", control_points=7, seed=5, label="a&b",
                       search={"iterations": 5, "pa": 0.4})
    again = daemon.upload(table(LOOP), **modules.call("request/history", "optionsOf", first))
    assert again["label"] == "a&b" and again["options"] == first["options"]
    assert again["result"]["model"] == first["result"]["model"]


def test_an_arc_runs_through_its_middle_whichever_way_it_turns(modules):
    for turn in (1, -1):
        start, middle, end = shapes.polar(2, turn * np.array([0, 2.5, 5])).tolist()
        arc = {"type": "circle", "center": [0, 0], "radius": 2,
               "start": start, "middle": middle, "end": end}
        (line,) = modules.call("geometry/shape", "shapeOf", arc, [], 2)["curves"]
        assert np.allclose(np.array(line)[:, :2], [start, middle, end])


def test_a_cylinder_is_drawn_only_where_it_was_measured(modules):
    points = np.c_[shapes.polar(2, np.linspace(2.5, 4.5, 40)), np.linspace(1, 3, 40)]
    model = {"type": "cylinder", "point": [0, 0, 0], "direction": [0, 0, 1], "radius": 2}
    sheet = np.array(modules.call("geometry/shape", "shapeOf", model, points.tolist())["sheet"])
    assert np.allclose([sheet[0, 0], sheet[-1, -1]], points[[0, -1]])
    assert np.allclose(sheet[48, 48], [*shapes.polar(2, np.array([3.5]))[0], 2])


def test_the_largest_deviation_is_never_rounded_down(modules):
    shown = [modules.call("ui/format", "bound", value) for value in (0.010941, 0.03, 9.9991, 0)]
    assert shown == ["0.01095", "0.03", "10", "0"]


def test_comb_teeth_follow_the_curvature_of_an_ellipse(modules):
    angle = np.linspace(0, 2 * np.pi, 1000)
    ellipse = np.c_[3 * np.cos(angle), 2 * np.sin(angle), 0 * angle]
    *teeth, _ = modules.call("geometry/comb", "combOf", [ellipse.tolist()], 1, False)
    roots, tips = np.array(teeth).transpose(1, 0, 2)
    curvature = 6 / ((1.5 * roots[:, 1]) ** 2 + (roots[:, 0] / 1.5) ** 2) ** 1.5
    ratio = np.linalg.norm(tips - roots, axis=1) / curvature
    assert np.allclose(ratio, ratio[0], rtol=1e-3)
    assert (np.sum((tips - roots) * roots, axis=1) > 0).all()


def test_remedies_are_found_as_the_daemon_words_them(modules):
    found = modules.call("request/remedies", "remediesIn",
                         "Try `closed=true`, `align` local or a wider `tolerance`, not `this`.")
    assert [(remedy["name"], remedy["value"]) for remedy in found] == [
        ("closed", "true"), ("align", "local"), ("tolerance", "")]
