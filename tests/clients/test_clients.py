"""Generates clients from the daemon's specification, checks their types, and runs them."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "service"))

from harness import PATIENCE, ROOT, Daemon  # noqa: E402 (found through the path above)

WHEEL = ROOT / "examples/wheel.csv"


def run(folder, *words):
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def daemon():
    with Daemon() as running:
        yield running


@pytest.fixture(scope="module")
def project(daemon, tmp_path_factory):
    if tuple(map(int, run(HERE, "node", "--version")[1:].split(".")[:2])) < (20, 19):
        pytest.skip("the generators need Node 20.19")
    folder = tmp_path_factory.mktemp("clients")
    shutil.copytree(HERE, folder, dirs_exist_ok=True, ignore=lambda *_: ["node_modules"])
    shutil.copy(ROOT / "docs/clients/fit.mjs", folder)
    (folder / "openapi.yaml").write_bytes(daemon.get("/openapi.yaml").body)
    run(folder, "npm", "ci", "--prefer-offline", "--no-audit", "--no-fund")
    run(folder, "npm", "run", "generate")
    run(folder, "node_modules/.bin/tsc")
    return folder


def test_openapi_fetch(daemon, project):
    run(project, "node", "compiled/typed_fetch.js", daemon.url)


def test_hey_api(daemon, project):
    run(project, "node", "compiled/sdk_client.js", daemon.url, WHEEL)


def check_example(daemon, folder, *program):
    printed = run(folder, *program, daemon.url, WHEEL, "0.03", "wheel.step")
    job = daemon.get("/v1/jobs", limit=1).json()["jobs"][0]
    assert float(printed.split()[-1]) == job["summary"]["max_deviation"] <= 0.03
    assert (folder / "wheel.step").read_bytes() == daemon.output(job, "model.step").body


def test_the_javascript_example(daemon, project):
    check_example(daemon, project, "node", "fit.mjs")


def test_the_python_example(daemon, tmp_path, monkeypatch):
    monkeypatch.setitem(os.environ, "no_proxy", "127.0.0.1")
    check_example(daemon, tmp_path, sys.executable, ROOT / "docs/clients/fit.py")
