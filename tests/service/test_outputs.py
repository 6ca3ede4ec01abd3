"""Points, deviations, samples, previews and comparisons, against NumPy and SciPy."""
import csv
import io
import json

import numpy as np
import pytest
from scipy import stats

import shapes
from geometry import Curve, Surface, norm
from harness import refused, table, warning_codes

PROFILE = shapes.scan(shapes.car_profile(300), 0.1, 1)
WAVE = shapes.scan(np.c_[np.arange(40.0), 5 * np.sin(np.arange(40) / 4)], 0.05, 1)
CLOUD = shapes.hills(shapes.grid(12, 10))
ARC = shapes.polar(5, np.linspace(2, 0, 20)) + [1, 2]
FIXED = {"method": "fixed", "control_points": 8}


@pytest.fixture(scope="module")
def d(shared_daemon):
    return shared_daemon


def arrays(reply):
    return {name: np.array(value) for name, value in reply.json().items()}


def test_numbers_come_back_bit_for_bit_and_as_short_as_can_be(d):
    rng = np.random.default_rng(1)
    values = rng.normal(size=4000) * 10.0 ** rng.integers(-36, 15, 4000)
    values = np.r_[values, np.round(rng.normal(size=1000), 3), 2.0 ** np.arange(-120, 50)]
    reply = d.call("POST", "/v1/preview", {"points": values.reshape(-1, 2)}, sample=10000)
    printed = json.loads(reply.body, parse_float=str, parse_int=str)["sample"]
    assert sum(printed, []) == [repr(float(v)).removesuffix(".0") for v in values]


def test_points_are_thinned_evenly(d):
    job = d.fit("function", WAVE, **FIXED)
    assert d.output(job, "points", limit=4).json()["points"] == WAVE[::13].tolist()
    assert d.output(job, "points", limit=400).json()["points"] == WAVE.tolist()


def test_a_preview_says_what_was_read(d):
    told = d.preview({"points": [None, *WAVE.tolist(), [1, -999]], "no_data": -999}, sample=2)
    assert (told["points"], told["skipped"], told["first"]) == (40, 2, WAVE[:5].tolist())
    assert told["bounds"] == {"min": WAVE.min(0).tolist(), "max": WAVE.max(0).tolist()}
    assert told["sample"] == WAVE[[0, -1]].tolist()
    assert warning_codes(told) == ["readings_skipped"]


def test_an_unescaped_plus_in_an_exponent_is_understood(d):
    reply = d.call("POST", "/v1/preview?no_data=3.4e+38", b"0,1\n1,3.4e38\n2,5\n3,4\n")
    assert reply.json()["skipped"] == 1


@pytest.mark.parametrize("as_file", [False, True])
def test_weights_corners_and_grids_count_missing_readings(d, as_file):
    def send(points, missing, **options):
        gappy = points.copy()
        gappy[missing, -1] = np.nan
        return d.upload(table(gappy) if as_file else {"points": gappy}, **options)

    weights, missing = 1 + np.arange(40) % 3, [0, 7, 8]
    job = send(WAVE, missing, kind="function", weights=",".join(map(str, weights)), **FIXED)
    clean = d.fit("function", np.delete(WAVE, missing, 0), weights=np.delete(weights, missing),
                  **FIXED)
    assert job["result"]["model"] == clean["result"]["model"]
    job = send(WAVE, missing, kind="curve", corners="20,5", tolerance=1)
    assert job["options"]["corners"] == [4, 17]
    job = send(CLOUD, [11, 57], kind="surface", grid="12,10", method="fixed",
               parameterization="uniform", control_points="8,8")
    assert (job["input"]["points"], job["input"]["grid"]) == (118, [12, 10])
    filled = Surface(job["result"]["model"])(shapes.grid(12, 10)[[11, 57]])
    assert norm(filled - CLOUD[[11, 57]]).max() < 1


def test_deviations_are_signed_true_distances(d):
    job = d.fit("curve", PROFILE, method="fixed", control_points=20)
    fitted, told = Curve(job["result"]["model"]), arrays(d.output(job, "deviations"))
    offsets = PROFILE - fitted(told["parameters"])
    assert np.allclose(np.abs(told["deviations"]), fitted.distances(PROFILE), atol=1e-4)
    left = np.cross(fitted.spline(told["parameters"], 1), offsets)
    assert np.allclose(told["deviations"], np.sign(left) * norm(offsets), atol=1e-9)
    assert np.abs(told["deviations"]).max() == pytest.approx(
        job["result"]["metrics"]["max_deviation"], rel=1e-9)


def test_csv_and_thinned_deviations_agree_with_the_whole(d):
    points = shapes.scan(shapes.polar(5, np.linspace(0, 6, 200)), 0.002, 1)
    points[[30, 31, 150]] *= [[1.2], [1.3], [0.8]]
    job = d.fit("circle", points, outliers=0.1, label='../ring "7"\r\n')
    whole = arrays(d.output(job, "deviations"))
    assert whole["outliers"].tolist() == [30, 31, 150]

    reply = d.output(job, "deviations.csv")
    assert 'filename="ring_7-deviations.csv"' in reply.headers["Content-Disposition"]
    header, *rows = csv.reader(io.StringIO(reply.body.decode()))
    assert header == ["index", "x", "y", "parameter", "deviation", "outlier"]
    flags = np.isin(np.arange(200), whole["outliers"])
    expected = np.c_[np.arange(200), points, whole["parameters"], whole["deviations"], flags]
    assert np.array_equal(np.array(rows, float), expected)

    few = arrays(d.output(job, "deviations", limit=10))
    worst = np.abs(whole["deviations"] * ~flags).reshape(10, 20).argmax(1) + 20 * np.arange(10)
    assert few["indices"].tolist() == sorted([*worst, 31, 150])
    assert few["outliers"].tolist() == [31, 150]
    assert np.array_equal(few["points"], points[few["indices"]])
    assert np.array_equal(few["deviations"], whole["deviations"][few["indices"]])


def test_samples_of_a_curve(d):
    job = d.fit("curve", PROFILE, **FIXED)
    told, spline = arrays(d.output(job, "samples", count=37)), Curve(job["result"]["model"]).spline
    assert told["parameters"][[0, -1]].tolist() == [spline.t[0], spline.t[-1]]
    point, first, second = (spline(told["parameters"], order) for order in range(3))
    assert np.allclose(told["points"], point)
    assert np.allclose(told["tangents"], first / norm(first)[:, None])
    assert np.allclose(told["curvature"], np.cross(first, second) / norm(first) ** 3, atol=0)


@pytest.mark.parametrize("kind", ["curve", "path"])
def test_samples_are_even_along_the_length(d, kind):
    job = d.fit(kind, shapes.car_profile(), tolerance=0.5)
    told, curve = arrays(d.output(job, "samples", count=200)), Curve(job["result"]["model"])
    t = curve.parameters()
    length = np.r_[0, np.cumsum(norm(np.diff(curve(t), axis=0)))]
    steps = np.diff(np.interp(told["parameters"], t, length))
    assert np.allclose(steps, length[-1] / 199, rtol=0.01)


def test_samples_of_a_function_and_of_a_surface(d):
    x = np.linspace(-1, 1, 9)
    told = arrays(d.output(d.fit("function", np.c_[x, x * x], **FIXED), "samples", count=9))
    assert np.allclose(told["points"], np.c_[x, x * x])
    assert np.allclose(told["curvature"], 2 / (1 + 4 * x * x) ** 1.5)

    u, v = shapes.grid(5, 5).T
    job = d.fit("surface", np.c_[u, v, u * v], grid=[5, 5], method="fixed", basis="bezier",
                parameterization="uniform")
    told = arrays(d.output(job, "samples", count="3,4"))
    u, v = shapes.grid(3, 4).T
    lift = 1 + u * u + v * v
    assert np.allclose(told["points"], np.c_[u, v, u * v]) and told["grid"].tolist() == [3, 4]
    assert np.allclose(told["normals"], np.c_[-v, -u, 1 + 0 * u] / lift[:, None] ** 0.5)
    assert np.allclose(told["curvature"], -u * v / lift**1.5)
    assert np.allclose(told["gaussian_curvature"], -1 / lift**2)


def test_samples_of_primitives(d):
    told = arrays(d.output(d.fit("circle", ARC), "samples", count=20))
    assert np.allclose(told["points"], ARC) and np.allclose(told["curvature"], -0.2)

    told = arrays(d.output(d.fit("sphere", 3 * CLOUD[1:] / norm(CLOUD[1:])[:, None]), "samples"))
    assert np.allclose(told["normals"], told["points"] / 3, atol=1e-5)
    assert np.allclose(told["curvature"], -1 / 3)

    angle, height = (shapes.grid(12, 5) * [5, 4] + [0, 2]).T
    told = arrays(d.output(d.fit("cone", np.c_[shapes.polar(height, angle), height]), "samples"))
    assert np.allclose(norm(told["points"][:, :2]), told["points"][:, 2])
    assert np.allclose(told["points"][[0, -1], 2], [2, 6])
    assert np.allclose(told["curvature"], -(0.5**1.5) / told["points"][:, 2])


def test_a_part_reports_by_curve(d):
    curves = [{"points": [[0, 0], None, [1, 1], [2, 2]], "label": 'edge "1"'},
              {"points": [[7, 7]]}, {"points": ARC}]
    job = d.upload({"kind": "part", "tolerance": 0.01, "curves": curves})
    line, failed, arc = job["result"]["model"]["curves"]
    assert (line["label"], line["model"]["type"], arc["model"]["type"]) == (
        'edge "1"', "line", "circle")
    assert failed["model"] is None and failed["error"]["status"] == 422
    told = d.output(job, "deviations").json()
    assert told["curves"] == d.output(job, "points").json()["curves"] == [0] * 3 + [1] + [2] * 20
    assert [i for i, deviation in enumerate(told["deviations"]) if deviation is None] == [3]
    line, failed, _ = d.output(job, "samples", count=3).json()["curves"]
    assert np.allclose(line["points"], [[0, 0], [1, 1], [2, 2]]) and failed == {"label": None}


@pytest.mark.filterwarnings("ignore:Exact p-value")
def test_comparisons_match_scipy(d):
    def search(method, runs, criterion="sse"):
        return d.fit("function", WAVE, method=method, control_points=8, runs=runs,
                     criterion=criterion, search={"iterations": 2, "population": 4,
                                                  "init": "random"})

    def compare(a, b, **query):
        return d.call("GET", f"/v1/jobs/{a['id']}/compare/{b['id']}", **query)

    a, b, short = search("firefly", 12), search("cuckoo", 12), search("cuckoo", 5)
    x, y, z = (np.array(job["result"]["search"]["runs"]) for job in (a, b, short))
    told = compare(a, b, level=0.3).json()
    expected = {"signed_rank": stats.wilcoxon(x, y),
                "rank_sum": stats.mannwhitneyu(x, y)}
    for name, test in expected.items():
        assert told[name] == {"statistic": test.statistic, "significant": test.pvalue < 0.3,
                              "p_value": pytest.approx(test.pvalue)}
    told = compare(a, short).json()
    assert told["signed_rank"] is None
    assert told["rank_sum"]["statistic"] == stats.mannwhitneyu(x, z).statistic

    fixed, by_aic = d.fit("function", WAVE, **FIXED), search("cuckoo", 12, "aic")
    for job, name in ((b, "sse"), (by_aic, "aic")):
        differences = np.array(job["result"]["search"]["runs"]) - fixed["result"]["metrics"][name]
        told = compare(job, fixed).json()
        assert told["signed_rank"]["statistic"] == stats.wilcoxon(differences).statistic
        assert told["rank_sum"]["statistic"] == 12 * (differences > 0).sum()
    refused(compare(a, by_aic), 422, "criterion")
    refused(compare(a, d.fit("circle", ARC)), 422, "no runs")
    refused(compare(a, b, level=5), 422, field="level")


@pytest.mark.parametrize("name, query, field", [
    ("points", {"limit": 0}, "limit"), ("points", {"count": 5}, "count"),
    ("samples", {"count": 10**9}, "count"), ("samples", {"count": "3,4"}, "count"),
    ("deviations", {"limit": "x"}, "limit"), ("model.json", {"units": "m"}, "units"),
    ("model.step", {"chord_tolerance": -1}, "chord_tolerance"),
])
def test_bad_arguments_of_outputs_are_refused(d, name, query, field):
    job = d.fit("circle", ARC)
    refused(d.call("GET", f"/v1/jobs/{job['id']}/{name}", **query), 422, field=field)
