import pytest

from tests.support.report import depot_at, report_of


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def book(request, tmp_path_factory):
    """The English report of the first quarter."""
    if request.param == "sqlite":
        with depot_at(str(tmp_path_factory.mktemp("report") / "ledger.db")) as park:
            return report_of(park)
    with request.getfixturevalue("postgres_server").database() as url, depot_at(url) as park:
        return report_of(park)


@pytest.fixture
def depot(tmp_path):
    with depot_at(str(tmp_path / "ledger.db")) as park:
        yield park
