"""Measures the service itself, on loopback: throughput, latency, open streams and memory.

Prints one Markdown table, with a column for each store. Both flush to disk before a job's 201. The
load generator and PostgreSQL share the machine's cores with the daemon.
"""
import argparse
import json
import os
import re
import resource
import socket
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import shapes
from harness import Daemon, binary_ply, eventually
from postgresql import Postgresql

STATIONS = 16
STREAMS = 1000
# A hundred points and one linear solve, so that the time is the service's and not a search's.
POINTS = shapes.scan(shapes.car_profile(100), 0.1, 1).round(4).tolist()
JOB = json.dumps({"kind": "curve", "method": "fixed", "control_points": 12,
                  "points": POINTS}).encode()


class Station:
    """One kept-alive connection; http.client would take more time than the daemon does."""

    def __init__(self, daemon):
        self.socket = socket.create_connection(("127.0.0.1", daemon.port), timeout=120)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.reader = self.socket.makefile("rb")

    def send(self, request_line, body=b""):
        head = f"{request_line} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
        self.socket.sendall(head.encode() + body)

    def fit(self, body=JOB, query=""):
        """Seconds from the first byte sent to the finished job."""
        start = time.perf_counter()
        self.send(f"POST /v1/jobs?wait=100{query}", body)
        while (line := self.reader.readline()).strip():
            if line.startswith(b"Content-Length"):
                length = int(line[15:])
        answer = self.reader.read(length)
        assert b'"state":"succeeded"' in answer[:100], answer[:300]
        return time.perf_counter() - start


def resident_mib(daemon):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s*(\d+)", status)[1]) / 1024


def cpu_seconds(daemon):
    fields = Path(f"/proc/{daemon.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def latency(database, count):
    with Daemon(database=database) as daemon:
        station = Station(daemon)
        cuts = statistics.quantiles([station.fit() for _ in range(count)], n=100)
    yield ("Upload to finished job, one client",
           f"{1e3 * cuts[49]:.2f} ms median, {1e3 * cuts[98]:.2f} ms at the 99th percentile")


def throughput(database, count):
    rounds = 10
    each = count // (rounds * STATIONS)
    with Daemon(database=database) as daemon, ThreadPoolExecutor(STATIONS) as pool:
        stations, memory = [Station(daemon) for _ in range(STATIONS)], []
        start, cpu = time.perf_counter(), cpu_seconds(daemon)
        for _ in range(rounds):
            list(pool.map(lambda station: [station.fit() for _ in range(each)], stations))
            memory.append(resident_mib(daemon))
        seconds, cpu = time.perf_counter() - start, cpu_seconds(daemon) - cpu
    done = rounds * STATIONS * each
    yield f"Jobs stored and finished, {STATIONS} clients", f"{done / seconds:.0f} a second"
    yield "The daemon's processor time a job", f"{1e3 * cpu / done:.2f} ms"
    yield (f"Resident memory after {done // rounds:,} and {done:,} jobs",
           f"{memory[0]:.1f} and {memory[-1]:.1f} MiB")


def streams(database):
    with Daemon("--workers", 0, database=database) as daemon:
        path = f"/v1/jobs/{daemon.submit(JOB)['id']}"
        before = resident_mib(daemon)
        watchers = [Station(daemon) for _ in range(STREAMS)]
        for watcher in watchers:
            watcher.send(f"GET {path}/events")
        eventually(lambda: b"batten_event_streams %d\n" % STREAMS in daemon.get("/metrics").body)
        grown = resident_mib(daemon) - before
        start = time.perf_counter()
        daemon.open("POST", path + "/cancel").read()
        for watcher in watchers:
            assert any(line.startswith(b"event: done") for line in watcher.reader)
        seconds = time.perf_counter() - start
    yield (f"{STREAMS:,} open event streams",
           f"{grown:.0f} MiB; all have `done` {1e3 * seconds:.0f} ms after a cancel")


def large_upload(database, count):
    body = binary_ply(shapes.hills(shapes.scatter(count, 1)))
    with Daemon(database=database) as daemon:
        seconds = statistics.median(Station(daemon).fit(body, "&kind=plane") for _ in range(3))
        yield (f"A plane through {count:,} points (binary PLY), upload to reply",
               f"{seconds:.2f} s, {daemon.peak_mib():.0f} MiB at the peak")


def measure(new_store, quick):
    """`new_store` gives an empty database's URL, or False for SQLite."""
    return [*latency(new_store(), 100 if quick else 2000),
            *throughput(new_store(), 1600 if quick else 40_000), *streams(new_store()),
            *large_upload(new_store(), 100_000 if quick else 1_000_000)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it runs")
    quick = parser.parse_args().quick
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    on_sqlite = measure(lambda: False, quick)
    with Postgresql(durable=True) as server:
        on_postgresql = measure(server.new_schema, quick)
    print("| Measure | SQLite | PostgreSQL |\n|---|---|---|")
    for (name, first), (_, second) in zip(on_sqlite, on_postgresql):
        print(f"| {name} | {first} | {second} |")


if __name__ == "__main__":
    main()
