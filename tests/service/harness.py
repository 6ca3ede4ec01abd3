"""Starts the daemon on a free loopback port and talks to it.

BATTEN_BINARY names the program (default build/batten). With BATTEN_TEST_DATABASE set to a
PostgreSQL URL, each daemon gets a new database on that server instead of SQLite.
"""
import http.client
import json
import os
import re
import socket
import subprocess
import tempfile
import time
import uuid
from collections import namedtuple
from pathlib import Path
from urllib.parse import urlencode

import contract

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("BATTEN_BINARY", str(ROOT / "build" / "batten"))
PATIENCE = 300  # seconds; only a hang reaches it
SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|FATAL): \w+Sanitizer|: runtime error: ")


class Reply(namedtuple("Reply", "status headers body")):
    def json(self):
        return json.loads(self.body)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition, seconds=PATIENCE):
    """Polls until `condition()` gives something true, and returns that."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(0.01)
    return value


def events(response):
    """Yields (name, data) from a server-sent event stream."""
    name = None
    for line in response:
        field, _, value = line.decode().partition(":")
        if field == "event":
            name = value.strip()
        elif field == "data":
            data = json.loads(value)
            contract.check_schema({"progress": "Progress", "done": "Job"}[name], data)
            yield name, data


def refused(reply, status, word="", field=None):
    """Asserts a problem whose detail holds `word`, and returns it."""
    assert reply.status == status, reply.body[:300]
    assert "application/problem+json" in reply.headers["Content-Type"]
    problem = reply.json()
    assert word.lower() in problem["detail"].lower()
    assert field is None or problem.get("field") == field
    return problem


def warning_codes(job):
    return [warning["code"] for warning in job["warnings"]]


def binary_ply(points):
    names = "".join(f"property double {name}\n" for name in "xyz"[: points.shape[1]])
    head = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
    return f"{head}{names}end_header\n".encode() + points.astype("<f8").tobytes()


def table(points):
    """Comma-separated text that reads back to the same numbers."""
    return "".join(",".join(repr(float(v)) for v in row) + "\n" for row in points).encode()


def multipart(file, **fields):
    """The body and the headers of a form."""
    parts = [(b'"file"; filename="scan.csv"', file)]
    parts += [(f'"{name}"'.encode(), str(value).encode()) for name, value in fields.items()]
    form = b"--cut\r\nContent-Disposition: form-data; name=%s\r\n\r\n%s\r\n"
    body = b"".join(form % part for part in parts) + b"--cut--\r\n"
    return body, {"Content-Type": "multipart/form-data; boundary=cut"}


def run_sql(url, statement):
    subprocess.run(["psql", "-Xq", "-v", "ON_ERROR_STOP=1", "-c", statement, url], check=True)


def create_database(server_url):
    """The name and the URL of a new, empty database on the same server."""
    name = "batten_test_" + uuid.uuid4().hex
    run_sql(server_url, f"CREATE DATABASE {name}")
    return name, server_url + ("&" if "?" in server_url else "?") + "dbname=" + name


class Client:
    """Calls one port. Every whole reply is checked against openapi.yaml."""

    def __init__(self, port, headers=None):
        self.port = port
        self.headers = dict(headers or {})

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def open(self, method, path, /, body=None, headers=None, **query):
        """The unread response. A dict is sent as JSON, and bytes as curl sends a file."""
        headers = {**self.headers, **(headers or {})}
        if isinstance(body, dict):
            body = json.dumps(body, default=lambda array: array.tolist()).encode()
            headers.setdefault("Content-Type", "application/json")
        elif body is not None:
            headers.setdefault("Content-Type", "application/x-www-form-urlencoded")
        connection = self.connect()
        connection.request(method, path + ("?" + urlencode(query) if query else ""), body, headers)
        return connection.getresponse()

    def call(self, method, path, /, body=None, headers=None, **query):
        with self.open(method, path, body, headers, **query) as response:
            reply = Reply(response.status, response.headers, response.read())
        contract.check_reply(method, path, reply)
        return reply

    def get(self, path, **query):
        reply = self.call("GET", path, **query)
        assert reply.status == 200, reply.body[:300]
        return reply

    def output(self, job, name, **query):
        """The reply for "deviations", "model.step" and so on."""
        return self.get(f"/v1/jobs/{job['id']}/{name}", **query)

    def preview(self, body, **query):
        reply = self.call("POST", "/v1/preview", body, **query)
        assert reply.status == 200, reply.body[:300]
        return reply.json()

    def store_nominal(self, name, content, **options):
        reply = self.call("PUT", f"/v1/nominals/{name}", content, **options)
        assert reply.status in (200, 201), reply.body[:300]
        return reply.json()

    def submit(self, body, headers=None, **query):
        reply = self.call("POST", "/v1/jobs", body, headers, **query)
        assert reply.status == 201, reply.body[:300]
        return reply.json()

    def wait(self, job):
        """The job once it has ended, in whichever state."""
        deadline = time.monotonic() + PATIENCE
        while job["state"] in ("queued", "running"):
            assert time.monotonic() < deadline, f"the job is still {job['state']}"
            job = self.get(f"/v1/jobs/{job['id']}", wait=10).json()
        return job

    def finish(self, job):
        job = self.wait(job)
        assert job["state"] == "succeeded", job["error"]
        return job

    def upload(self, content, headers=None, **options):
        """The succeeded job for a body, with options in the query."""
        return self.finish(self.submit(content, headers, wait=30, **options))

    def fit(self, kind, points, **options):
        """The succeeded job for a JSON request."""
        return self.upload({"kind": kind, "points": points, **options})


class Daemon(Client):
    """A running daemon; leaving its `with` block stops it and checks how it ended.

    `env` adds environment variables, `headers` go with every request, `database` is a URL to
    use as it is (False forces SQLite), and `popen` holds further arguments for Popen.
    """

    def __init__(self, *flags, env=None, headers=None, database=None, popen=None):
        super().__init__(0, headers)
        self.folder = tempfile.TemporaryDirectory(prefix="batten-test-")
        self.data = Path(self.folder.name) / "data"
        self.log_path = Path(self.folder.name) / "log"
        self.data.mkdir()
        self.flags = [str(flag) for flag in flags]
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("BATTEN_")}
        self.env.update(env or {})
        self.popen = popen or {}
        self.own_database = None
        if database is None and os.environ.get("BATTEN_TEST_DATABASE"):
            self.own_database, database = create_database(os.environ["BATTEN_TEST_DATABASE"])
        self.database = database or None
        self.start()

    def start(self):
        """Starts, or starts again on the same store and a new port."""
        store = ["--database", self.database] if self.database else []
        for _ in range(3):  # another process may take the port first
            self.port = free_port()
            command = [BINARY, "--listen", f"127.0.0.1:{self.port}", "--data", self.data]
            with open(self.log_path, "ab") as log:
                self.process = subprocess.Popen(command + store + self.flags, stdout=log,
                                                stderr=log, env=self.env, **self.popen)
            self.ended_by_test = False
            try:
                eventually(lambda: self.process.poll() is not None or self.is_ready(), 60)
            except BaseException:
                self.kill()
                raise
            if self.process.poll() is None:
                return
        raise AssertionError("the daemon exited at start:\n" + self.log())

    def is_ready(self):
        try:
            with self.open("GET", "/readyz") as response:
                return response.status == 200
        except (OSError, http.client.HTTPException):
            return False

    def log(self):
        return self.log_path.read_text(errors="replace")

    def peak_mib(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024

    def kill(self):
        self.ended_by_test = True
        self.process.kill()
        self.process.wait()

    def stop(self):
        """Sends SIGTERM and returns the exit status."""
        self.ended_by_test = True
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.kill()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            status = 0 if self.ended_by_test else self.stop()
            log = self.log()
            report = SANITIZER_REPORT.search(log)
            assert not report, log[max(0, report.start() - 200):][:6000]
            assert status == 0, f"the daemon ended with status {status}:\n{log[-3000:]}"
        finally:
            self.folder.cleanup()
            if self.own_database:
                run_sql(os.environ["BATTEN_TEST_DATABASE"],
                        f"DROP DATABASE {self.own_database} WITH (FORCE)")
