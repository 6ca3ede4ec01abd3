"""What a user gets besides the daemon: the examples, the manual page and `make run`."""
import json
import os
import re
import shutil
import subprocess

import pytest

from harness import BINARY, PATIENCE, ROOT, Client

EXAMPLES = [example for example in json.loads((ROOT / "examples" / "index.json").read_text())
            if "nominal" not in example]


def fit_example(daemon, name):
    options = next(example["options"] for example in EXAMPLES if example["file"] == name)
    query = {key: str(value).lower() for key, value in options.items()}
    return daemon.upload((ROOT / "examples" / name).read_bytes(), **query)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["file"])
def test_an_example_is_fitted_without_a_warning(shared_daemon, example):
    job = fit_example(shared_daemon, example["file"])
    assert job["warnings"] == []
    assert job["result"]["metrics"]["max_deviation"] <= example["options"].get("tolerance", 0.01)


def test_the_examples_give_back_what_was_generated(shared_daemon):
    bore, blade, bracket = (fit_example(shared_daemon, name)["result"]
                            for name in ("bore.pts", "blade.dat", "bracket.csv"))
    assert bore["model"]["radius"] == pytest.approx(16, abs=5e-4)
    assert blade["metrics"]["outliers"] == 12
    assert {curve["label"]: curve["model"]["type"] for curve in bracket["model"]["curves"]} == {
        "base": "line", "nose": "circle", "back": "bspline_curve", "top": "line", "side": "line",
        "slot": "circle"}


def test_the_manual_page_has_the_flags_of_help():
    usage = subprocess.run([BINARY, "--help"], capture_output=True, text=True, check=True).stdout
    page = (ROOT / "packaging" / "batten.1.in").read_text().replace("\\-", "-")
    described = set(re.findall(r"^\.TP\n\.BI? (--[a-z-]+)", page, re.MULTILINE))
    assert described == set(re.findall(r"--[a-z][a-z-]+", usage))


def run_script(tmp_path, port):
    """As `make run` calls it. The log goes beside the program, so that is a copy."""
    env = {k: v for k, v in os.environ.items() if not k.startswith("BATTEN_")}
    env.update(BATTEN_LISTEN=f"127.0.0.1:{port}", BATTEN_DATA=str(tmp_path / "data"))
    return subprocess.Popen(["scripts/run.sh", shutil.copy(BINARY, tmp_path)], cwd=ROOT, env=env,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def test_make_run_fits_an_example_and_serves_until_stopped(tmp_path):
    with run_script(tmp_path, 0) as script:
        try:
            printed = ""
            while "Serving on" not in printed and (line := script.stdout.readline()):
                printed += line
            assert "900 points" in printed
            client = Client(int(re.search(r"Serving on http://127.0.0.1:(\d+)", printed)[1]))
            assert client.get(re.search(r"/v1/jobs/\S+step", printed)[0]).body.startswith(b"ISO-")
        finally:
            script.terminate()
        assert script.wait(PATIENCE) == 0
    with pytest.raises(ConnectionRefusedError):
        client.get("/healthz")


def test_make_run_leaves_a_taken_port_alone(tmp_path, daemon):
    with run_script(tmp_path, daemon.port) as script:
        assert "For another port" in script.stdout.read()
        assert script.wait(PATIENCE) == 1
    assert daemon.get("/v1/jobs").json()["jobs"] == []
