"""Runs the examples of the README and the docs, from a folder that holds examples/.

A curl command counts if it stands in an `sh` block and calls port 8080 of this machine; it goes to
a test daemon. `NAME=$(curl ...` sets NAME to the id of the job that it creates, and ID is also the
page's latest job, at first a fit of wheel.csv. A closing `# 422` expects that status.

A `batten fit` command counts if it names a file in examples/. A closing `# exit 1` expects that.
"""
import re
import shlex
import string
import subprocess
import sys

import pytest

from harness import BINARY, PATIENCE, ROOT

ACCURACY = True

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted((ROOT / "docs").glob("*.md"))]
ADDRESS = re.compile(r"^(http://)?(localhost|127\.0\.0\.1):8080(?=/)")


def commands(page):
    """Yields (variable or None, curl's arguments, expected status or None)."""
    for block in re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S):
        for start in re.finditer(r"^(?:(\w+)=\$\()?curl ", block, re.M):
            rest = block[start.end():].replace("\\\n", " ")
            command = re.match(r"""(?:'[^']*'|"[^"]*"|[^\n|>)#'"])*""", rest)[0]
            arguments = shlex.split(command)
            status = re.match(r"# (\d\d\d)\b", rest[len(command):])
            if any(ADDRESS.match(argument) for argument in arguments):
                yield start[1], arguments, status and int(status[1])


def fit_commands(page):
    """Yields (the arguments of batten, the expected exit status)."""
    for block in re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S):
        for line in re.findall(r"^(?:build/)?batten (fit examples/.*)", block.replace("\\\n", " "),
                               re.M):
            status = re.search(r"# exit (\d)", line)
            yield shlex.split(line, comments=True), int(status[1]) if status else 0


def run_curl(daemon, arguments, variables, folder):
    """Returns the status, and the Location or ""."""
    arguments = [ADDRESS.sub(daemon.url, string.Template(argument).substitute(variables))
                 for argument in arguments]
    subprocess.run(["curl", "-q", "--noproxy", "*", "--dump-header", "headers", *arguments],
                   cwd=folder, check=True, stdout=subprocess.DEVNULL, timeout=PATIENCE)
    headers = (folder / "headers").read_text()
    location = re.search(r"^Location: (\S+)", headers, re.M | re.I)
    return int(re.findall(r"^HTTP/\S+ (\d+)", headers, re.M)[-1]), location and location[1]


@pytest.mark.parametrize("page", [page for page in PAGES if any(commands(page))],
                         ids=lambda page: str(page.relative_to(ROOT)))
def test_the_curl_examples_work(shared_daemon, page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    variables = {"TOKEN": "unused", "BATTEN_TOKEN": "unused"}
    wheel = (ROOT / "examples/wheel.csv").read_bytes()
    variables["ID"] = shared_daemon.upload(wheel, kind="curve", tolerance=0.03)["id"]
    for name, arguments, expected in commands(page):
        status, location = run_curl(shared_daemon, arguments, variables, tmp_path)
        assert status == expected if expected else status < 300, (status, arguments)
        if location:
            job = shared_daemon.finish(shared_daemon.get(location).json())
            assert job["result"]["metrics"].get("tolerance_met", True), arguments
            variables["ID"] = variables[name or "ID"] = job["id"]
    for script in re.findall(r"^```python\n(.*?)^```", page.read_text(), re.M | re.S):
        if 'open("model.json")' in script:
            subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


@pytest.mark.parametrize("page", [page for page in PAGES if any(fit_commands(page))],
                         ids=lambda page: str(page.relative_to(ROOT)))
def test_the_command_line_examples_work(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for arguments, expected in fit_commands(page):
        run = subprocess.run([BINARY, *arguments], cwd=tmp_path, capture_output=True, text=True,
                             timeout=PATIENCE)
        assert run.returncode == expected and "Sanitizer" not in run.stderr, (arguments, run.stderr)
        written = [name for flag, name in zip(arguments, arguments[1:]) if flag == "-o"]
        assert all((tmp_path / name).stat().st_size > 0 for name in written), arguments


def test_the_first_fit_is_among_the_examples():
    found = list(commands(ROOT / "docs/first-fit.md"))
    assert len(found) == (ROOT / "docs/first-fit.md").read_text().count("curl -s") > 5


def anchors(page):
    return {re.sub(r"[^\w -]", "", title).strip().lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)}


def test_links_between_pages_lead_somewhere():
    links = [(page, page.parent / path if path else page, anchor)
             for page in [*PAGES, ROOT / "DEVELOPERS.md"]
             for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text())]
    broken = [(page.name, target.name, anchor) for page, target, anchor in links
              if not target.exists() or (anchor and anchor not in anchors(target))]
    assert links and broken == []
