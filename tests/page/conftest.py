import pytest

from tests.page.browser import Phone, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def phone(browser, service):
    with Phone(browser, service[0]) as own:
        yield own
