"""Jobs and probes that the tests of running the service share."""
import contextlib
import json
import re
import socket
import subprocess
from pathlib import Path

import numpy as np

import shapes
from harness import BINARY, PATIENCE, Client, eventually

PROFILE = shapes.scan(shapes.car_profile(120), 0.1, 1)
SMALL = {"kind": "curve", "method": "fixed", "control_points": 12, "points": PROFILE}
# Runs for hours unless it is stopped, or given a time_limit.
ENDLESS = {"kind": "curve", "method": "firefly", "control_points": 12, "points": PROFILE,
           "runs": 100, "search": {"iterations": 100_000, "population": 50}}
IS_SANITIZED = bool(re.search(rb"__[at]san_init", Path(BINARY).read_bytes()))


def helix(count):
    turn = np.linspace(0, 6, count)
    return np.column_stack([np.cos(turn), np.sin(turn), turn])


def path_of(job):
    return f"/v1/jobs/{job['id']}"


def read(daemon, job):
    return daemon.get(path_of(job)).json()


def await_state(daemon, job, state):
    eventually(lambda: read(daemon, job)["state"] == state)
    return job


def start_endless(daemon, **options):
    return await_state(daemon, daemon.submit({**ENDLESS, **options}), "running")


def metrics(daemon):
    """Every sample by its name and labels, without the prefix."""
    samples = re.findall(r"^batten_(\S+) (\S+)$", daemon.get("/metrics").body.decode(), re.M)
    return {name: float(value) for name, value in samples}


def await_metric(daemon, name, value):
    eventually(lambda: metrics(daemon).get(name) == value)


def log_lines(daemon, event):
    lines = [json.loads(line) for line in daemon.log().split("\n")[:-1] if line.startswith("{")]
    return [line for line in lines if line["event"] == event]


def command(folder, *flags):
    return [BINARY, "--listen", "127.0.0.1:0", "--data", folder, *flags]


@contextlib.contextmanager
def launched(folder, *flags, prefix=(), scheme="http"):
    """A client of a daemon that picks its own port, for starts that Daemon cannot make."""
    with subprocess.Popen([*prefix, *command(folder, *flags)], stdout=subprocess.PIPE,
                          text=True) as process:
        try:
            yield Client(int(re.fullmatch(rf"batten listening on {scheme}://127.0.0.1:(\d+)\n",
                                          process.stdout.readline())[1]))
        finally:
            process.terminate()
    assert process.returncode == 0


def send_raw(daemon, data):
    """A socket on which those bytes have been sent."""
    client = socket.create_connection(("127.0.0.1", daemon.port), timeout=PATIENCE)
    client.sendall(data)
    return client


def get_head(path):
    return f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()


def upload_head(length, extra=""):
    return (f"POST /v1/jobs?kind=line HTTP/1.1\r\nHost: localhost\r\n{extra}"
            f"Content-Length: {length}\r\n\r\n").encode()
