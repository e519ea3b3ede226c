import pytest

from services.ledger.ledger import Ledger
from tests.support.imports import Depot


@pytest.fixture
def depot(tmp_path):
    with Ledger(tmp_path / "ledger.db", create=True) as ledger:
        yield Depot(ledger)


@pytest.fixture
def stored(db):
    """A depot on each of the stores."""
    with Ledger(db, create=True) as ledger:
        yield Depot(ledger)
