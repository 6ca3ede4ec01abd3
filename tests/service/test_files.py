"""Files as they are saved, through the running daemon."""
import gzip
import io

import numpy as np
import pytest

from harness import binary_ply, refused, table, warning_codes

ANGLES = np.linspace(0, 3, 25)
ARC = np.c_[40 * np.cos(ANGLES) - 7, 40 * np.sin(ANGLES) + 2]
SWAPPED = "Y [µm];X [µm]\n" + table(ARC[:, ::-1]).decode().replace(",", ";").replace(".", ",")


def saved_by_numpy(values, **format):
    out = io.BytesIO()
    np.savetxt(out, values, **format)
    return out.getvalue()


@pytest.mark.parametrize("content", [
    ("Prüfstand 2\n\n" + SWAPPED).replace("\n", "\r\n").encode("cp1252"),
    SWAPPED.replace(";", "\t").encode("utf-16"),
    saved_by_numpy(ARC, header="x y", footer="end"),
    gzip.compress(binary_ply(ARC)),
], ids=["windows", "utf-16", "numpy", "gzip-ply"])
def test_every_way_of_saving_gives_the_same_points(shared_daemon, content):
    job = shared_daemon.upload(content, kind="circle")
    assert shared_daemon.output(job, "points").json()["points"] == ARC.tolist()
    assert job["result"]["model"]["radius"] == pytest.approx(40)
    assert warning_codes(job) == []


def test_a_mistyped_number_is_refused_with_its_line(shared_daemon):
    reply = shared_daemon.call("POST", "/v1/jobs", b"x,y\n1.5,2\n2.5,1O.2\n3.5,4\n", kind="line")
    assert refused(reply, 400, "1O.2")["line"] == 3


def test_the_option_that_a_refusal_names_settles_it(shared_daemon):
    content = b"950\t1\n1,050\t2\n"
    refused(shared_daemon.call("POST", "/v1/preview", content), 422, "1,050", field="decimal")
    assert shared_daemon.preview(content, decimal="point")["first"] == [[950, 1], [1050, 2]]


def test_an_option_that_the_format_ignores_is_refused(shared_daemon):
    reply = shared_daemon.call("POST", "/v1/preview", binary_ply(ARC), layout="matrix")
    refused(reply, 422, "ply", field="layout")


def test_a_matrix_with_a_hole_is_fitted_on_its_grid(shared_daemon):
    y, x = np.mgrid[0:6, 0:8]
    heights = 3 + 0.25 * x - 0.5 * y
    heights[2, 3] = -9999
    job = shared_daemon.upload(saved_by_numpy(heights, delimiter=","), kind="surface",
                               method="fixed", control_points="4,4", layout="matrix",
                               spacing="0.5,2", no_data=-9999)
    assert (job["input"]["points"], job["input"]["skipped"]) == (47, 1)
    assert shared_daemon.output(job, "points").json()["points"][-1] == [3.5, 10, 2.25]
    assert job["result"]["metrics"]["max_deviation"] < 1e-6


def test_a_part_goes_from_a_table_to_iges_and_back(shared_daemon):
    chord = np.linspace(ARC[-1], ARC[0], 9)
    content = b"# bow\n" + table(ARC) + b"\n# string\n" + table(chord)
    first = shared_daemon.upload(content, kind="part", tolerance=1e-6)
    assert [c["label"] for c in first["result"]["model"]["curves"]] == ["bow", "string"]
    iges = shared_daemon.output(first, "model.iges").body
    second = shared_daemon.upload(iges, kind="part", tolerance=1e-6)
    bow, string = (curve["model"] for curve in second["result"]["model"]["curves"])
    assert (bow["type"], string["type"]) == ("circle", "line")
    assert np.allclose([bow["start"][:2], bow["middle"][:2], bow["end"][:2]], ARC[[0, 12, 24]])
    assert np.allclose([string["start"][:2], string["end"][:2]], chord[[0, -1]])
