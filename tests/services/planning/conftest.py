import pytest

from tests.support.park import Park


@pytest.fixture
def park(tmp_path):
    with Park(str(tmp_path / "ledger.db")) as park:
        yield park
