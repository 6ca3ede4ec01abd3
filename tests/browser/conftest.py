"""One browser and one daemon serve most tests. Any error in the console fails its test."""
import pytest
from browser import Page, start_chromium
from harness import Daemon


@pytest.fixture(scope="session")
def daemon():
    with Daemon("--workers", "2") as running:
        yield running


@pytest.fixture(scope="session")
def chromium():
    driver = start_chromium()
    yield driver
    driver.quit()


@pytest.fixture
def page(daemon, chromium, tmp_path):
    """Asks for the daemon so that it outlives the page."""
    visit = Page(chromium, tmp_path)
    yield visit
    errors = visit.console()
    chromium.get("about:blank")
    assert errors == []


@pytest.fixture
def guarded_daemon(tmp_path):
    """A daemon that wants the token "open-sesame-0123456789"."""
    tokens = tmp_path / "tokens"
    tokens.write_text("open-sesame-0123456789\n")
    with Daemon("--token-file", tokens) as running:
        yield running
