"""The tables load, cite their source, agree with themselves, and explain a failed look-up."""

import math
import re
from itertools import pairwise
from typing import get_args

import pytest

from factors import documents, table
from factors.names import by_sound
from factors.substances import Kind, substances
from factors.table import LOST, NONE, Factor, MissingFactor, load_table, table_files

TABLES = list(table_files())
DOCUMENTS = {"niiat": documents.NIIAT, "rail": documents.RAIL, "labs": documents.LABS}
DOCUMENTS |= {
    "boilers": "Method for boilers under 30 t/h (1999)",
    "generators": "Method for stationary diesel units (2001)",
    "tanks": "Guidelines for emissions from tanks (1997)",
    "welding": "Method for welding (1997)",
}
HEAD = "# document: Test\n# table: 1\n# title: Test\n# unit: g\n"


def is_number(cell):
    try:
        return math.isfinite(float(cell))
    except ValueError:
        return False


def numbers(row, columns):
    return [float(row.cells[column]) for column in columns if row.cells[column] != NONE]


@pytest.fixture
def load_text(tmp_path, monkeypatch):
    def load(text):
        path = tmp_path / "1.csv"
        path.write_text(HEAD + text, encoding="utf-8")
        monkeypatch.setattr(table, "table_files", lambda: {"test 1": path})
        return load_table.__wrapped__("test 1")

    return load


def test_every_method_has_tables():
    assert {name.split()[0] for name in TABLES} == set(DOCUMENTS)


def test_no_table_of_the_railway_code_is_missing():
    assert {f"rail B.{number}" for number in range(1, 40)} <= set(TABLES)


@pytest.mark.parametrize("name", TABLES)
def test_a_table_loads_and_cites_its_source(name):
    found = load_table(name)
    assert found.id == name
    assert found.rows
    assert found.columns
    assert found.about["document"] == DOCUMENTS[name.split()[0]]
    assert all(found.about.get(line) for line in ("table", "title", "unit"))
    with_units = {line.removeprefix("unit ") for line in found.about if line.startswith("unit ")}
    assert with_units <= set(found.columns)


@pytest.mark.parametrize("name", TABLES)
def test_a_column_of_numbers_holds_no_misprint(name):
    found = load_table(name)
    for column in found.columns:
        cells = [row.cells[column] for row in found.rows.values() if row.cells[column] not in (NONE, LOST)]
        if sum(map(is_number, cells)) > len(cells) / 2:
            assert [cell for cell in cells if not all(map(is_number, cell.split()))] == [], column


@pytest.mark.parametrize("name", TABLES)
def test_a_restored_doubtful_or_lost_cell_says_why(name):
    for row in load_table(name).rows.values():
        if LOST in row.cells.values() or set(row.statuses.values()) & {"restored", "unresolved"}:
            assert row.note, row.key


# Б.21 names the washing agent, which several rows share; its rows are chosen by temperature.
@pytest.mark.parametrize("name", [name for name in TABLES if name != "rail B.21"])
def test_a_name_leads_to_its_own_row(name):
    found = load_table(name)
    for row in found.rows.values():
        for spelling in (row.key, *row.names):
            assert found.row(spelling).key == row.key
            assert found.row(by_sound(spelling).lower()).key == row.key


@pytest.mark.parametrize("name", [name for name in TABLES if "substance" in load_table(name).columns])
def test_a_table_names_only_known_substances(name):
    assert {row.cells["substance"] for row in load_table(name).rows.values()} <= set(substances())


@pytest.mark.parametrize("name", ["rail B.4", "rail B.39", "labs 1.4"])
def test_shares_add_up_to_100(name):
    found = load_table(name)
    for row in found.rows.values():
        assert sum(numbers(row, found.columns)) == pytest.approx(100), row.key


@pytest.mark.parametrize("number", range(28, 34))
def test_sleeper_operations_add_up_to_the_printed_total(number):
    found = load_table(f"rail B.{number}")
    operations = ("drying", "final_vacuum", "draining", "unloading", "cooling")
    for prefix in ("", "rate_") if number <= 30 else ("",):
        for row in found.rows.values():
            parts = numbers(row, [prefix + operation for operation in operations])
            total = float(row.cells[prefix + "total"])
            assert sum(parts) == pytest.approx(total, rel=1e-4, abs=6e-4), row.key


def test_a_paint_is_whole():
    paints = load_table("niiat 3.4.2")
    solvents = [column for column in paints.columns if column in substances()]
    for row in paints.rows.values():
        assert sum(numbers(row, ["volatile_pct", "dry_pct"])) == pytest.approx(100), row.key
        if LOST not in row.cells.values():
            assert sum(numbers(row, solvents)) == pytest.approx(100), row.key


@pytest.mark.parametrize("name", ["niiat 3.6.1", "niiat 3.6.3"])
def test_welding_aerosol_is_the_sum_of_its_solids(name):
    found = load_table(name)
    solids = [each.id for each in substances().values() if each.kind == "solid" and each.id in found.columns]
    for row in found.rows.values():
        assert sum(numbers(row, solids)) == pytest.approx(float(row.cells["aerosol"])), row.key


def test_the_temperature_factor_rises_with_every_degree():
    rows = load_table("rail B.38").rows
    assert [int(key.replace("minus_", "-")) for key in rows] == list(range(-30, 41))
    for product in ("crude_oil", "fuel_oil"):
        values = [value for row in rows.values() for value in numbers(row, [product])]
        assert all(colder < warmer for colder, warmer in pairwise(values))


@pytest.mark.parametrize(
    ("name", "row", "column", "value", "status"),
    [
        ("rail B.29", "naphthalene", "drying", 79.5, "restored"),
        ("rail B.32", "naphthalene", "cooling", 2800, "restored"),
        ("rail B.33", "aminoethanol", "draining", 851, "restored"),
        ("rail B.33", "aminoethanol", "drying", 28900, "read"),
        ("rail B.38", "23", "crude_oil", 0.523, "unresolved"),
        ("rail B.38", "38", "fuel_oil", 0.877, "unresolved"),
        ("rail B.38", "38", "crude_oil", 0.877, "read"),
        ("rail 5.2.11.6", "over_50", "Kt", 0.18, "read"),
        ("labs A.1", "motorcycle CO", "100", 23.2, "restored"),
        ("labs A.1", "city_bus CO", "10", 8.14, "unresolved"),
    ],
)
def test_misprints_are_marked_cell_by_cell(name, row, column, value, status):
    factor = load_table(name).factor(row, column)
    assert (factor.value, factor.status) == (value, status)


def test_a_factor_says_where_it_comes_from():
    assert load_table("rail Б.1").factor("ТЭП70", "rated") == Factor(
        166,
        "g/s",
        "ТКП 17.08-12-2008",
        "Б.1",
        "ТЭП70",
        "rated",
        note=load_table("rail B.1").row("ТЭП70").note,
    )


def test_a_column_or_a_row_may_have_its_own_unit():
    assert load_table("rail B.1").factor("ТЭП70", "power_kw").unit == "kW"
    assert load_table("rail B.7").factor("refrigerator_car", "NO2").unit == "g/(kW·h)"


@pytest.mark.parametrize(
    ("typed", "key"),
    [("чмэ 3", "ЧМЭ3"), ("chme-3", "ЧМЭ3"), ("TEP70", "ТЭП70"), ("TЭM2", "ТЭМ2"), ("ТГМ6A", "ТГМ6А")],
)
def test_a_name_may_be_russian_transliterated_or_mixed(typed, key):
    assert load_table("rail B.1").row(typed).key == key


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("rail B.11", "Щебнь", "Щебень"),
        ("rail B.11", "crushed_ston", "crushed_stone"),
        ("rail B.11", "shcheben1", "Щебень"),
        ("rail B.11", "pesok2", "Песок"),
        ("rail B.1", "ТЭП71", "ТЭП70"),
        ("rail B.1", "TEP71", "ТЭП70"),
    ],
)
def test_a_near_miss_is_refused_with_the_likeliest_name_first(name, typed, meant):
    with pytest.raises(MissingFactor, match=f"table {name} has no '{typed}'; the nearest are {meant},"):
        load_table(name).row(typed)


def test_a_short_table_lists_all_its_rows():
    with pytest.raises(MissingFactor, match="choose from peat_briquettes, firewood, coal"):
        load_table("rail B.8").row("gas")


def test_an_unknown_table_suggests_others():
    with pytest.raises(MissingFactor, match=r"there is no table 'rail Б\.388'; the nearest are rail B\.38,"):
        load_table("rail Б.388")


def test_a_lost_cell_is_an_error_that_says_how_to_supply_it():
    ramps = load_table("niiat 2.21").overridden("petrol-up", {"CH": LOST}, "torn")
    advice = '[[overrides]] with table = "niiat 2.21", row = "petrol-up", values = { "CH" = ... }'
    with pytest.raises(MissingFactor, match="illegible.*" + re.escape(advice)):
        ramps.factor("petrol-up", "CH")
    with pytest.raises(MissingFactor, match="illegible"):
        ramps.factors("petrol-up")


def test_a_dash_is_left_out_and_never_read_as_zero():
    tanks = load_table("rail B.18")
    assert list(tanks.factors("dark")) == ["alkanes"]
    with pytest.raises(MissingFactor, match="gives no value for 'dark', benzene"):
        tanks.factor("dark", "benzene")


def test_an_override_changes_one_cell_of_a_copy():
    ramps = load_table("niiat 2.21")
    own = ramps.overridden("petrol-up", {"CH": 2.5}, "measured")
    factor = own.factor("petrol-up", "CH")
    assert (factor.value, factor.status, factor.note) == (2.5, "overridden", "measured")
    assert own.factor("petrol-up", "CO") == ramps.factor("petrol-up", "CO")
    assert ramps.factor("petrol-up", "CH").status == "from_memory"


def test_a_cell_carries_only_its_own_note():
    table = load_table("niiat 2.13")
    monoxide, lead = (table.factor("3-carburettor-warm", column) for column in ("CO", "Pb_A92"))
    assert (monoxide.status, monoxide.note) == ("read", "")
    assert lead.status == "restored" and "low confidence" in lead.note


@pytest.mark.parametrize(
    ("table", "row", "column", "value"),
    [
        ("2.13", "4-diesel-cold", "CO", 8.2),
        ("2.13", "4-diesel-heated", "CO", 5.3),
        ("2.15", "4-diesel", "NOx", 0.8),
    ],
)
def test_a_damaged_cell_that_a_second_copy_prints_is_confirmed(table, row, column, value):
    factor = load_table(f"niiat {table}").factor(row, column)
    assert (factor.value, factor.status) == (value, "confirmed")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("key,CO\na,1,2\n", "row 'a' is ragged or repeated"),
        ("key,CO\na,1\na,2\n", "row 'a' is ragged or repeated"),
        ("key,CO,status\na,1,guessed\n", "unreadable status 'guessed'"),
        ("key,CO,status\na,1,restored: NO\n", "unreadable status 'restored: NO'"),
    ],
)
def test_a_malformed_file_is_refused(load_text, text, message):
    with pytest.raises(ValueError, match=message):
        load_text(text)


def test_the_main_substances_have_their_official_codes():
    codes = {
        "CO": "0337",
        "NO2": "0301",
        "NO": "0304",
        "SO2": "0330",
        "soot": "0328",
        "Pb": "0184",
        "alkanes": "0401",
        "alkenes": "0550",
        "aromatics": "0655",
        "BaP": "0703",
        "petrol": "2704",
        "kerosene": "2732",
        "methane": "0410",
        "CO2": None,
    }
    assert {name: substances()[name].code for name in codes} == codes


def test_codes_are_four_digits_and_unique():
    codes = [each.code for each in substances().values() if each.code]
    assert all(re.fullmatch(r"\d{4}", code) for code in codes)
    assert len(codes) == len(set(codes))


def test_every_substance_is_well_formed():
    for each in substances().values():
        assert each.name, each.id
        assert re.search("[а-я]", each.name_ru), each.id
        assert each.kind in get_args(Kind), each.id
        assert each.hazard_class in (None, 1, 2, 3, 4), each.id
        if each.limit_once_ug_m3 and each.limit_daily_ug_m3:
            assert each.limit_daily_ug_m3 < each.limit_once_ug_m3, each.id


@pytest.mark.parametrize(
    ("name", "printed"), [("NO2", (2, 250, 100)), ("NH3", (4, 200, None)), ("BaP", (1, None, 0.005))]
)
def test_hazard_classes_and_air_limits_follow_the_railway_code(name, printed):
    each = substances()[name]
    assert (each.hazard_class, each.limit_once_ug_m3, each.limit_daily_ug_m3) == printed
