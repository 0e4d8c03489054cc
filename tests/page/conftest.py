"""One server and one browser for all the page's tests, since starting them is most of the time."""

import os
import shutil

import pytest
from user import User

from tools import browser as real


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page") / "Kv. Älgen 1"
    with real.served(folder) as address:
        yield folder, address


@pytest.fixture
def folder(server):
    """The folder that is served, emptied."""
    shutil.rmtree(server[0], ignore_errors=True)
    server[0].mkdir()
    return server[0]


@pytest.fixture(scope="session")
def browser():
    if not real.installed():
        stop = pytest.fail if os.environ.get("RISKCORE_NEEDS_BROWSER") else pytest.skip
        stop("neither Chromium nor Edge is installed, and the page's tests need one")
    with real.browser() as launched:
        yield launched


@pytest.fixture
def tab(browser, server, folder):
    """Opens the page in a new tab. No tab may have a script error, or ask another server."""
    context = browser.new_context(viewport=real.LAPTOP)
    context.set_default_timeout(60_000)
    wrong = []
    context.on("weberror", lambda error: wrong.append(error.error))
    own = (server[1], "data:")
    context.on("request", lambda request: request.url.startswith(own) or wrong.append(request.url))

    def opened():
        page = context.new_page()
        page.goto(server[1])
        page.wait_for_function("window.did_handshake")
        return User(page, folder)

    yield opened
    context.close()
    assert not wrong
