import pytest

from tests.starpair.browser import phone


@pytest.fixture
def page(service):
    yield from phone(service[0])
