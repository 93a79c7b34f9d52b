"""A real console on a free loopback port, and real browsers to look at it."""

from contextlib import ExitStack

import httpx
import pytest
from playwright.sync_api import expect

from tests.browser import chromium
from tests.monitor.web.office import PATIENCE_S, Office
from tests.monitor.web.screen import FLAGS, LISTEN_IN


@pytest.fixture
def office(tmp_path):
    with Office(tmp_path / "data") as running:
        yield running


@pytest.fixture
def client():
    with ExitStack() as ending:

        def make(url, **options):
            return ending.enter_context(httpx.Client(base_url=url, timeout=PATIENCE_S, trust_env=False, **options))

        yield make


@pytest.fixture
def api(office, client):
    return client(office.url)


# Not for the whole session: while Playwright runs, no other test in this thread can start an event loop.
@pytest.fixture(scope="module")
def browser(program):
    expect.set_options(timeout=PATIENCE_S * 1000)
    with chromium(program("chromium"), *FLAGS) as started:
        yield started


@pytest.fixture
def screen(browser):
    """Opens an address in a browser of its own. A script error on any page fails the test."""
    contexts, errors = [], []

    def open_page(url, *, sound=True, before=None, **options):
        context = browser.new_context(**{"viewport": {"width": 1440, "height": 900}} | options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_S * 1000)
        context.add_init_script(LISTEN_IN)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        if before:
            before(page)
        page.goto(url)
        if sound:
            page.keyboard.press("q")
            expect(page.locator("#muted")).to_be_hidden()
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []
