"""Several daemons on one PostgreSQL server, of which parts are killed, frozen and restarted."""
import collections
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import create_database, events, eventually, refused
from operating import (ENDLESS, SMALL, await_metric, log_lines, metrics, path_of, read,
                       start_endless)


@pytest.fixture
def start_node(postgresql, start_daemon):
    url = create_database(postgresql.url)[1]
    return lambda *flags: start_daemon(*flags, database=url)


def test_any_node_answers_for_a_job_that_another_runs(start_node):
    with ThreadPoolExecutor() as pool:  # both find the database empty
        front, worker = pool.map(lambda count: start_node("--workers", count), (0, 1))
    done = front.submit(SMALL, wait=200)
    assert done["state"] == "succeeded" and read(worker, done) == done
    assert front.output(done, "deviations").body == worker.output(done, "deviations").body

    job = start_endless(front)
    eventually(lambda: read(front, job)["progress"]["iteration"] > 0)
    for name, data in events(front.open("GET", path_of(job) + "/events", model="true")):
        if "model" in data:
            front.call("POST", path_of(job) + "/cancel")
    assert (name, data["state"]) == ("done", "cancelled")
    await_metric(worker, "workers_busy", 0)


def test_a_node_that_stops_passes_its_job_on_at_once(start_node):
    first = start_node("--workers", 1, "--lease", 3600)
    start_endless(first)
    second = start_node("--workers", 1, "--lease", 3600)
    assert first.stop() == 0
    await_metric(second, "workers_busy", 1)


def test_the_loss_of_the_database_is_waited_out(postgresql, start_node):
    front, worker = start_node("--workers", 0), start_node("--workers", 1)
    job = start_endless(front, time_limit=1)
    stream = front.open("GET", path_of(job) + "/events")
    postgresql.crash()
    try:
        refused(front.call("POST", "/v1/jobs", SMALL), 503, "store")
        eventually(lambda: not worker.is_ready())
        assert metrics(worker)["store_up"] == 0
        assert not front.is_ready()
    finally:
        postgresql.start()
    name, data = list(events(stream))[-1]
    assert (name, data["state"]) == ("done", "succeeded")
    eventually(lambda: front.is_ready() and worker.is_ready())
    front.upload(SMALL)


def test_a_daemon_may_start_before_its_database(postgresql, start_node):
    postgresql.crash()
    restart = threading.Timer(0.5, postgresql.start)
    restart.start()
    try:
        start_node().upload(SMALL)
    finally:
        restart.join()


def test_every_job_ends_exactly_once(postgresql, start_node):
    killed, frozen = [start_node("--workers", 1, "--lease", 2) for _ in range(2)]
    jobs = [node.submit({**ENDLESS, "time_limit": 4}) for node in (killed, frozen)]
    for node in killed, frozen:
        await_metric(node, "workers_busy", 1)
    killed.kill()
    frozen.process.send_signal(signal.SIGSTOP)
    try:
        survivor = start_node("--workers", 3, "--lease", 2)
        jobs += [survivor.submit(SMALL) for _ in range(20)]
        postgresql.crash()
        postgresql.start()
        eventually(survivor.is_ready)
        ended = [survivor.finish(job) for job in jobs]
    finally:
        frozen.process.send_signal(signal.SIGCONT)
    assert len(log_lines(survivor, "job_recovered")) >= 2

    # The thawed node still believes that it holds its job.
    eventually(frozen.is_ready)
    await_metric(frozen, "workers_busy", 0)
    assert [read(frozen, job) for job in jobs] == ended
    endings = collections.Counter(line["job"] for node in (killed, frozen, survivor)
                                  for line in log_lines(node, "job"))
    assert set(endings.values()) == {1}
    # A commit whose answer the database's crash swallowed is not logged: one a worker at most.
    assert len(endings) >= len(jobs) - 3
    survivor.stop()
    frozen.upload(SMALL)
