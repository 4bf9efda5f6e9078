"""Fixtures for all tests. Browser tests use `page` and `server`; see tests/browser.py for their helpers."""

import os
import re
import sys

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from benchmarks.app.chromium import launch
from tests.browser import serving
from wayshare.cli import main

NO_BROWSER = "NO CHROMIUM, SO THE BROWSER TESTS WERE SKIPPED. Install Chromium, or run `playwright install chromium`."


def pytest_configure(config):
    """The tests start many processes. Each would otherwise compile our source anew, and start BLAS's threads."""
    config.addinivalue_line("markers", "browser: opens Chromium; set on every test that uses the fixture")
    config.addinivalue_line("markers", "slow: takes seconds, mostly to start processes; `make test-quick` skips it")
    config.addinivalue_line("markers", "long: a long tour in the browser, which `make test` leaves to `make test-long`")
    sys.dont_write_bytecode = False
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    """Browser tests are marked, and go first: they are the longest, and their waits leave a core to the others.

    A busy machine can lose a click to a redraw, so each has a second try, which the summary lists.
    """
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("browser")
            item.add_marker(pytest.mark.flaky(reruns=1))
    items.sort(key=lambda item: not item.get_closest_marker("browser"))


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """No test reads the user's settings or folder, and none can reach a real service by default."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("WAYSHARE_")]:
            patch.delenv(name)
        patch.setenv("WAYSHARE_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("WAYSHARE_TILES", "none")
        patch.setenv("WAYSHARE_OVERPASS_URL", "http://127.0.0.1:9")
        patch.setenv("WAYSHARE_NOMINATIM_URL", "http://127.0.0.1:9")
        yield


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs `wayshare` in this process, and gives its exit status, standard output and standard error."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["wayshare", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=120_000)  # without `wayshare prepare`, a proof waits for the compiler
    with sync_playwright() as playwright:
        try:
            chromium = launch(playwright)
        except Error as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{NO_BROWSER} ({error.message.splitlines()[0]})")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server_folder(tmp_path_factory):
    """Holds the home and the log of `server`."""
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="session")
def server(browser, server_folder):
    """The URL of one app that the tests share. Each test is a visitor of its own."""
    with serving(server_folder) as url:
        yield url


@pytest.fixture
def new_page(browser):
    """Makes pages, each in a browser profile of its own. A request beyond loopback or a script error fails the test."""
    contexts = []
    faults = []

    def abort(route):
        faults.append(f"asked for {route.request.url}")
        route.abort()

    def make(width=1440, height=900, **options):
        options.setdefault("reduced_motion", "reduce")  # without a graphics card, a spinner takes much of a core
        context = browser.new_context(viewport={"width": width, "height": height}, **options)
        context.set_default_timeout(60_000)
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), abort)
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(f"script error: {error.stack or error.message}"))
        return page

    yield make
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(new_page):
    return new_page()


def pytest_terminal_summary(terminalreporter):
    skipped = [report for report in terminalreporter.stats.get("skipped", []) if NO_BROWSER in str(report.longrepr)]
    if skipped:
        terminalreporter.write_sep("!", f"{len(skipped)} TESTS DID NOT RUN", red=True, bold=True)
        terminalreporter.write_line(NO_BROWSER, red=True, bold=True)
