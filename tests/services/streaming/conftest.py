import pytest

from tests.support import feed


@pytest.fixture
def config(tmp_path):
    return feed.write_sites(tmp_path / "sites")
