"""Runs the curl commands of the README and the docs against a test daemon.

A command counts if it stands in an `sh` block and calls port 8080 of this machine. Only curl
itself is run, from a folder that holds examples/. `NAME=$(curl ...` sets NAME to the id of the job
that it creates, and ID is also the page's latest job, at first a fit of wheel.csv. A closing
`# 422` expects that status.
"""
import re
import shlex
import string
import subprocess

import pytest

from harness import PATIENCE, ROOT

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


def test_the_first_fit_is_among_the_examples():
    found = list(commands(ROOT / "docs/first-fit.md"))
    assert len(found) == (ROOT / "docs/first-fit.md").read_text().count("curl -s") > 5


def test_links_between_pages_lead_somewhere():
    links = [(page, link) for page in PAGES
             for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text())]
    assert links and [(p.name, link) for p, link in links if not (p.parent / link).exists()] == []
