"""Fixtures that start daemons and, afterwards, fail the test if one crashed or leaked."""
import contextlib

import pytest

pytest.register_assert_rewrite("harness", "judge", "contract")

from harness import Daemon  # noqa: E402 (after the rewrite hook)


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
