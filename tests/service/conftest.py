"""Fixtures that start daemons and, afterwards, fail the test if one crashed or leaked."""
import contextlib

import pytest

pytest.register_assert_rewrite("harness", "judge", "contract")

from harness import Daemon  # noqa: E402 (after the rewrite hook)
from postgresql import Postgresql  # noqa: E402


@pytest.fixture
def start_daemon():
    """Starts daemons with Daemon's arguments: start_daemon("--workers", "0", env={...})."""
    with contextlib.ExitStack() as stack:
        yield lambda *flags, **settings: stack.enter_context(Daemon(*flags, **settings))


@pytest.fixture
def daemon(start_daemon):
    """A daemon with default flags and an empty store."""
    return start_daemon()


@pytest.fixture(scope="module")
def shared_daemon():
    """One daemon for a whole file, for tests that look only at their own jobs."""
    with Daemon() as running:
        yield running


@pytest.fixture(scope="module")
def postgresql():
    with Postgresql() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def start(request, start_daemon):
    """Like start_daemon, but the test runs once on each kind of store."""
    shared = request.param == "postgresql"
    database = shared and request.getfixturevalue("postgresql").new_schema()
    return lambda *flags, **settings: start_daemon(*flags, database=database, **settings)
