"""Series that table Б.1 lacks."""

import pytest
from pytest import approx

from calculators.core.trace import Basis, inputs, origin_of
from factors.table import load_table
from factors.traction import SERIES, WORKS
from tests.calculators.traction.test_groups import DUTY, FUEL, depot
from tests.support.sites import calculate, estimate, grams, site


def test_all_listed_series_load_in_every_work_on_either_basis():
    rows = load_table(SERIES).rows
    groups = [(name, work, basis) for name in rows for work in WORKS for basis in ("fuel", "duty_log")]
    text = "".join(
        f'[groups.g{n}]\nseries = "{s}"\nwork = "{w}"\nbasis = "{b}"\n' for n, (s, w, b) in enumerate(groups)
    )
    loaded = site("[fuels.diesel]\nsulphur_pct = 0.1\n" + text).depot
    assert len(rows) == 55 + 2
    for group in loaded.groups.values():
        assert group.resolved(loaded).engine.key == rows[group.series].cells["row"]


@pytest.mark.parametrize(
    ("series", "work", "more", "no2", "basis", "words"),
    [
        ("ЧМЭ3Т", "yard_shunting", "", 63.5, Basis.ONE_SOURCE, "taken with K6S310DR"),
        ("ChME3T", "yard_shunting", 'diesel = "K6S310DR"', 63.5, 0, "has its engine"),
        ("ТМЭ1", "yard_shunting", "", 63.5, Basis.BORROWED | Basis.FROM_MEMORY, "an analogue, ЧМЭ3"),
        ("2ТЭ10М", "freight", "", 46.3, Basis.ASSUMED | Basis.FROM_MEMORY, "taken with 10Д100"),
        ("2М62У", "freight", "", 37.6, Basis.ASSUMED | Basis.FROM_MEMORY, "taken with 14Д40"),
        ("М62", "freight", "", 37.6, Basis.ASSUMED | Basis.FROM_MEMORY, "taken with 14Д40"),
        ("2M62", "freight", "", 37.6, Basis.ASSUMED | Basis.FROM_MEMORY, "taken with 14Д40"),
        ("2ТЭ10М(У)", "freight", "", 46.3, Basis.ASSUMED | Basis.FROM_MEMORY, "taken with 10Д100"),
        ("М62", "freight", 'diesel = "14Д40"', 37.6, 0, ""),
        ("2М62У", "freight", 'diesel = "Д49"', 52.3, 0, "М62 2-2Д49"),
    ],
)
def test_a_series_takes_its_row_and_says_how(series, work, more, no2, basis, words):
    loaded = depot(series, work, more=more)
    found = calculate(loaded, **FUEL).terms[0][0].grams["NO2"]
    assert (found, found.basis) == (approx(no2), basis)
    assert words in " ".join(loaded.depot.fleet_warnings())


def test_work_that_table_b5_lacks_takes_formula_4():
    loaded = depot("ТЭМ7")
    burnt = {"idle": 4.17 * 68, "low": 0.18 * 89.1 * 25, "medium": 0.38 * 89.1 * 6, "high": 0.63 * 89.1 * 1}
    factors = {mode: load_table("rail B.3").factor(f"М62 2-2Д49/{mode}", "CO").value for mode in burnt}
    assert grams(loaded, **FUEL)["CO"] == approx(
        sum(factors[m] * burnt[m] for m in burnt) / sum(burnt.values())
    )
    assert "formula 4" in " ".join(loaded.depot.fleet_warnings())


def test_a_train_has_the_list_s_engines_unless_it_already_borrowed_a_series():
    def idling(more):
        return grams(depot("ДР1А", "suburban", "duty_log", more), **DUTY, mode="idle")["SO2"]

    one = 0.02 * 0.1 * 1.67 * 3600
    assert idling("") == approx(2 * one)
    assert idling("sections = 1") == idling('like = { series = "ДР1" }\norigin = "x"') == approx(one)


@pytest.mark.parametrize(
    ("series", "more", "origin"),
    [
        ("2М62У", "", "depotair's default; the series' leading digit"),
        ("ДР1А", "", "rows for other series, row ДР1А, column sections"),
        ("2М62У", "sections = 2", "the event or the site file"),
    ],
)
def test_a_trace_says_whence_the_sections_come(series, more, origin):
    loaded = depot(series, "freight", "duty_log", more)
    ((profile, _),) = calculate(loaded, **DUTY, mode="idle").terms
    (sections,) = (each for each in inputs(profile.grams["CO"]) if each.symbol == "sections")
    assert sections == 2 and origin in origin_of(sections)


@pytest.mark.parametrize(
    ("more", "origin"), [("", "depotair's default"), (", units_in_peak = 1", "the event or the site file")]
)
def test_a_trace_tells_a_default_from_the_same_number_given(more, origin):
    loaded = depot(plan=f'{{ group = "g", fuel_t_per_year = 1{more} }}')
    _, peak = estimate(loaded, DUTY["source"])["CO"]
    assert [origin_of(each) for each in inputs(peak) if each.symbol == "units"] == [origin]
