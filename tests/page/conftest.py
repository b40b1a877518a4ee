import pytest

from tools import page_driver


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("Мои проекты")


@pytest.fixture(scope="session")
def client(home):
    with page_driver.served(home) as running:
        yield running
