import pytest

from tests.browser import LAPTOP, chromium, running_app


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def idle_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("idle")


@pytest.fixture(scope="session")
def idle_app(idle_folder):
    with running_app(idle_folder, "--sim") as app:
        yield app


@pytest.fixture
def context(browser):
    """It fails the test if a page raises an error, or asks for anything from elsewhere."""
    made, wrong = browser.new_context(viewport=LAPTOP), []
    own = ("http://127.0.0.1:", "data:", "blob:")
    made.on("request", lambda request: request.url.startswith(own) or wrong.append(request.url))
    made.on("weberror", lambda error: wrong.append(error.error))
    yield made
    made.close()
    assert wrong == []
