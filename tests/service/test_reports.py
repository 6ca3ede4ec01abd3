"""report.html and deviations.ply say what the job says, and users' text stays text."""
import hashlib
import json
import re
from html.parser import HTMLParser

import numpy as np
import pytest

from harness import ROOT

ACCURACY = True

EXAMPLES = json.loads((ROOT / "examples/index.json").read_text())
VERTEX = np.dtype([("point", "<f8", 3), ("deviation", "<f8"), ("colour", "u1", 3), ("flag", "u1")])


class Page(HTMLParser):
    def __init__(self, body):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(body.decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += " " + data


def run_example(d, example, **more):
    options = {name: json.dumps(value).strip('"') for name, value in example["options"].items()}
    if "nominal" in example:
        design = (ROOT / "examples" / example["nominal"]).read_bytes()
        d.store_nominal(options["nominal"], design)
    return d.upload((ROOT / "examples" / example["file"]).read_bytes(), **options, **more)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["file"])
def test_every_example_has_a_report_and_a_coloured_cloud(shared_daemon, example):
    job = run_example(shared_daemon, example)
    result, body = job["result"], shared_daemon.output(job, "report.html").body
    page = Page(body)
    assert page.tags.count("svg") >= 3 and not {"script", "link", "iframe"} & set(page.tags)
    assert all(value.startswith(("data:", "#")) for name, value in page.attributes
               if name in ("src", "href"))
    assert not re.search(rb"[ >\",]-?(nan|inf)[ <\",]", body)
    shown = [float(number) for number in re.findall(r"\d+\.\d+(?:e-\d+)?", page.text)]
    assert np.isclose(shown, result["metrics"]["rmse"], rtol=1e-3, atol=0).any()
    assert {"pass": "PASS", "fail": "FAIL", None: "No verdict"}[result.get("verdict")] in page.text
    read = json.loads(shared_daemon.output(job, "points").body, parse_int=float)  # keeps -0
    points = np.array(read["points"], "<f8")
    assert hashlib.sha256(points.tobytes()).hexdigest() in page.text

    told = shared_daemon.output(job, "deviations").json()
    cloud = shared_daemon.output(job, "deviations.ply").body.split(b"end_header\n", 1)[1]
    vertices = np.frombuffer(cloud, VERTEX)
    assert list(vertices["deviation"]) == told["deviations"]
    assert list(np.flatnonzero(vertices["flag"])) == told["outliers"]
    if "nominal" in example:
        matrix = np.array(result["model"]["matrix"])
        points = points @ matrix[:3, :3].T + matrix[:3, 3]
        assert result["model"]["nominal"]["digest"] in page.text
        red, _, blue = vertices["colour"][np.argmin(vertices["deviation"])]
        assert blue > 2 * red
    assert np.allclose(vertices["point"][:, :points.shape[1]], points, rtol=0, atol=1e-9)


def test_a_label_stays_text(shared_daemon):
    label = "</title><script>alert(1)</script> & \"größer\" <img src=x onerror=y>"
    job = run_example(shared_daemon, EXAMPLES[0], label=label,
                      **{"metadata.serial": "<b>W-118"})
    reply = shared_daemon.output(job, "report.html")
    page = Page(reply.body)
    assert label in page.text and not {"script", "img"} & set(page.tags)
    assert "<b>W-118" in page.text
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]


def test_roundness_has_a_polar_plot_and_a_verdict(shared_daemon):
    angles = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    points = (10 + 0.01 * np.cos(3 * angles))[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    for tolerance, word in ((0.03, "PASS"), (0.01, "FAIL")):
        job = shared_daemon.fit("circle", points, form_tolerance=tolerance)
        page = Page(shared_daemon.output(job, "report.html").body)
        assert word in page.text and ("class", "polar") in page.attributes
