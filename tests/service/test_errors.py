"""Bad requests get a problem that names the cause, and leave nothing behind."""
import gzip
import json

import pytest

from harness import multipart, refused

POINTS = [[0, 0], [1, 0.8], [2, 0.9], [3, 0.1], [4, -0.8], [5, -1]]
CLOUD = [[x, y, x * y / 9] for x in range(5) for y in range(5)]
GOOD = {"kind": "curve", "points": POINTS}
SURFACE = {"kind": "surface", "points": CLOUD}
TEXT = b"0,0\n1,0.8\n2,0.9\n3,0.1\n4,-0.8\n5,-1\n"


@pytest.fixture(scope="module")
def d(shared_daemon):
    yield shared_daemon
    assert shared_daemon.get("/v1/jobs").json()["jobs"] == []


@pytest.mark.parametrize("body, line, word", [
    (b'{"kind": "curve", "points": [[0,0],', 1, "ends too early"),
    (b'{"kind": "curve",\n"points": [[0,0]\n[1,1]]}', 3, "expected ','"),
    (b'{"kind": "curve",\n"points": [[0,0],[1,1],]}', 2, "expected a value"),
    (b"{'kind': 'curve'}", 1, "double quotes"),
    (b'{"kind": "curve"}\n{"kind": "curve"}', 2, "follows the end"),
    (b'{"label": "\xff"}', 1, "`label`"),
    (b'{"tolerance": 1e999}', 1, "`tolerance`"),
    (b'{"points":' + b"[" * 100000, 1, "nested"),
], ids=lambda value: str(value)[:30])
def test_broken_json_is_refused_with_its_line(d, body, line, word):
    assert refused(d.call("POST", "/v1/jobs", body), 400, word)["line"] == line


@pytest.mark.parametrize("body, field, word", [
    ({"points": POINTS}, "kind", "required"),
    ({**GOOD, "kind": "blob"}, "kind", "cylinder"),
    ({"knid": "curve", "points": POINTS}, "knid", "`kind`"),
    ({**GOOD, "tolerence": 1}, "tolerence", "`tolerance`"),
    ({**GOOD, "method": "firefly", "alpha": 1}, "alpha", "`search.alpha`"),
    ({**GOOD, "method": "cuckoo", "search": {"alpha": 1}}, "search.alpha", "firefly"),
    ({**GOOD, "segments": 2}, "segments", "`control_points`"),
    ({"kind": "curve", "data": POINTS}, "data", "`points`"),
    ({**GOOD, "method": "amosa"}, "method", "improved_cuckoo"),
    ({**GOOD, "tolerance": "0.1"}, "tolerance", "number"),
    ({**GOOD, "tolerance": 0.1, "control_points": 5}, "control_points", "`tolerance`"),
    ({**GOOD, "control_points": 3}, "control_points", "at least 4"),
    ({**GOOD, "degree": [2, 3]}, "degree", "one number"),
    ({**GOOD, "method": "fixed", "outliers": 0.1}, "outliers", "auto"),
    ({**GOOD, "closed": True, "end_tangent": [1, 0]}, "end_tangent", "no ends"),
    ({**GOOD, "start_tangent": [1, 0, 0]}, "start_tangent", "the points have 2"),
    ({**GOOD, "kind": "function", "domain": [0, 1]}, "domain", "from 0 to 5"),
    ({"kind": "function", "points": [[3, 0], [3, 1], [3, 2]]}, "points", "values of x"),
    ({**GOOD, "corners": [6]}, "corners", "0 to 5"),
    ({**GOOD, "weights": [1, 2]}, "weights", "2 `weights` for 6"),
    ({**GOOD, "weights": [1, 1, 1, -1, 1, 1]}, "weights", "index 3"),
    ({**GOOD, "weights": [0] * 6}, "weights", "above zero"),
    ({**GOOD, "columns": [1, 2]}, "columns", "for files"),
    ({"kind": "curve"}, "points", "no `points`"),
    ({**GOOD, "points": []}, "points", "no points"),
    ({**GOOD, "points": [None, [None, 1]]}, "points", "missing"),
    ({**GOOD, "points": [[1, 2]] * 9}, "points", "same point"),
    ({**GOOD, "points": [[0, 0], [1, 1, 1]]}, "points", "points[1]"),
    ({**GOOD, "points": [[0, 0], [1, "two"]]}, "points", '[1, "two"]'),
    ({**GOOD, "points": [0, 0, 1, 1]}, "points", "points[0]"),
    ({**GOOD, "points": [[0, 0], [1, 1e31]]}, "points", "1e30"),
    ({**GOOD, "kind": "sphere"}, "points", "3 coordinates"),
    ({**SURFACE, "kind": "function"}, "points", "2 coordinates"),
    ({**SURFACE, "grid": [4, 5]}, "grid", "needs 20 points"),
    ({**SURFACE, "basis": "bezier", "control_points": [4, 4]}, "control_points", "`degree`"),
    ({**SURFACE, "method": "fixed", "parameterization": "uniform"}, "parameterization", "`grid`"),
    ({"kind": "curve", "curves": [{"points": POINTS}]}, "curves", "kind part"),
    ({"kind": "part", "curves": [POINTS]}, "curves", "an object"),
    ({"kind": "part", "curves": [{"points": POINTS, "name": "a"}]}, "curves", "`label`"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_an_unusable_request_names_its_field(d, body, field, word):
    refused(d.call("POST", "/v1/jobs", body), 422, word, field)


@pytest.mark.parametrize("query, field, word", [
    ("tolerance=", "tolerance", "number"),
    ("tolerance=0,03", "tolerance", "number"),
    ("tolerance=1+2", "tolerance", "number"),
    ("tolerance=nan", "tolerance", "number"),
    ("tolerance=1&tolerance=2", "tolerance", "twice"),
    ("closed=maybe", "closed", "true or false"),
    ("label=%ff", "label", "UTF-8"),
    ("%ff%22=1", '\ufffd"', "no option"),
    ("search=1", "search", "dotted"),
    ("weights=1,1,x,1,1,1", "weights", "index 2"),
])
def test_a_bad_query_names_its_field(d, query, field, word):
    refused(d.call("POST", "/v1/jobs?kind=curve&" + query, TEXT), 422, word, field)


def test_a_body_that_is_declared_as_json_but_is_none(d):
    refused(d.call("POST", "/v1/jobs", b"kind=curve", {"Content-Type": "application/json"}), 400,
            "JSON")


def test_body_and_query_must_agree(d):
    refused(d.call("POST", "/v1/jobs", GOOD, kind="path"), 422, "twice", "kind")


def test_broken_forms(d):
    body, headers = multipart(TEXT, kind="curve")
    for content, content_type, status, word in (
        (body[:-12], headers["Content-Type"], 400, "cut short"),
        (body, "multipart/form-data", 400, "no boundary"),
        (body, "multipart/form-data; boundary=other", 400, "boundary"),
        (body.replace(b'"file"; filename="scan.csv"', b"label"), headers["Content-Type"], 422,
         "`file`"),
        (body.replace(b'"kind"', b'"file"'), headers["Content-Type"], 422, "two files"),
    ):
        refused(d.call("POST", "/v1/jobs", content, {"Content-Type": content_type}), status, word)


def test_an_empty_body(d):
    for path in ("/v1/jobs", "/v1/preview"):
        refused(d.call("POST", path, b"", kind="curve"), 400, "empty")


def test_unknown_routes_and_methods(d):
    refused(d.call("GET", "/v1/nothing"), 404)
    refused(d.call("GET", "/v1/jobs/nothing"), 404, "job")
    reply = d.call("PUT", "/v1/jobs", b"")
    refused(reply, 405)
    assert "POST" in reply.headers["Allow"]


def test_options_cannot_grow_a_large_tree(d):
    refused(d.call("POST", "/v1/jobs", {**GOOD, "label": [{}] * 30000}), 422, "too long", "label")


def test_the_body_limit_holds_after_unpacking(start_daemon):
    packed = gzip.compress(json.dumps({**GOOD, "points": POINTS * 1000}).encode())
    assert len(packed) < 5000
    refused(start_daemon("--max-body", "5000").call("POST", "/v1/jobs", packed), 413, "5000")
