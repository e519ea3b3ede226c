"""Reports on today's fleets."""

from pytest import approx

from tests.support.park import ENTRY_CO
from tests.support.report import DEPOT, depot_at, entry, report_of, row_with


def test_an_electric_group_needs_no_size_and_adds_nothing(tmp_path):
    text = DEPOT + '[groups."электробус"]\ncategory = "bus"\nengine = "electric"\n'
    with depot_at(str(tmp_path / "ledger.db"), text) as park:
        assert park.send(entry("quiet", vehicle="Э1", group="электробус", count=7)) == (1, 0, 0)
        book = report_of(park)
    assert row_with(book["Summary"], "0337")[5] == approx(16 * ENTRY_CO / 1e6)
