"""Registers that name models and series, and need no groups."""

import tomllib
from datetime import date
from random import Random
from types import SimpleNamespace

import jsonschema
import pytest
from pytest import approx

from calculators.core.model import Invalid
from calculators.core.trace import Basis
from phrases import render
from services.ledger.ledger import Ledger
from services.pipeline.process import Pipeline
from services.reference.schemas import site_schema
from services.site.errors import SiteError
from services.site.files import read_site
from tests.calculators.road.fleet import JULY, yard
from tests.calculators.road.test_models import NEW_BUS, OLD_BUS
from tests.support.imports import workbook
from tests.support.service import client_of
from tests.support.sites import HEADER, calculate, estimate, grams, site


@pytest.fixture
def load(tmp_path):
    def loaded(register, more=""):
        content = register.encode("cp1251") if isinstance(register, str) else register
        (tmp_path / "fleet").write_bytes(content)
        text = HEADER.replace("[site]", '[site]\nvehicles_file = "fleet"') + yard() + more
        (tmp_path / "site.toml").write_text(text, encoding="utf-8")
        return read_site(tmp_path / "site.toml")[0]

    return loaded


def faults(load, register):
    with pytest.raises(SiteError) as error:
        load(register)
    return error.value.faults


def leaving(loaded, vehicle, time=JULY):
    return grams(loaded, source="yard", type="parking_exit", vehicle=vehicle, time=time)["CO"]


def test_three_columns_are_enough(load):
    loaded = load(
        "Госномер;Марка;Экологический класс\nА1;МАЗ 203;Евро-5\nА2;maz-203;V\nА3;маз203;пятый\n"
        "А4;ЛиАЗ-5256;0\nА5;ЛиАЗ-5256;не установлен\nИтого;;5\n"
    )
    assert list(loaded.depot.vehicles.values()) == [*["МАЗ-203 Euro-5"] * 3, "ЛиАЗ-5256 Euro-0", "ЛиАЗ-5256"]
    assert [leaving(loaded, name) for name in ("a 1", "А4", "А5")] == approx([NEW_BUS, OLD_BUS, OLD_BUS])


def test_a_passport_s_columns_in_a_workbook(load):
    rows = [
        ["Гос. номер", "Марка", "Модель", "Вид топлива", "Длина, мм", "Грузоподъёмность, кг", "Эко класс"],
        ["А1", "МАЗ", 203065, "ДТ", 12000, None, 4],
        ["А2", "ПАЗ", "ПАЗ-32053", "пропан", None, None, "Euro 3"],
        ["А3", "КАМАЗ", "65115", "дизельное", 6900, 17500, "К5"],
        ["А4", "Икарус", "260", "дизель", "11,0", None, 0],
        ["А5", "ЛиАЗ", "5292.67", "газ", None, None, 5],
    ]
    depot = load(workbook(Парк=rows)).depot
    lines = [tuple(depot.groups[group].line(depot)) for group in depot.vehicles.values()]
    assert lines == [
        ("bus", "modern", 4, "diesel"),
        ("bus", "cis", 2, "carburettor"),
        ("truck", "modern", 5, "diesel"),
        ("bus", "cis", 4, "diesel"),
        ("truck", "cis", 3, "cng"),
    ]


def test_a_fleet_number_passes_from_one_vehicle_to_the_next(load):
    loaded = load(
        "Госномер;Гаражный №;Марка;Евро;Дата ввода;Дата списания\n"
        "А1;0412;ЛиАЗ-5256;0;2004;30.06.2026\nА2;0412;МАЗ-203;5;01.07.2026;\n"
    )
    assert len(loaded.epochs) == 1
    assert leaving(loaded, "0412", "2026-06-30T23:59:00") == approx(OLD_BUS)
    assert [
        leaving(loaded, name, "2026-07-01T00:00:00") for name in ("0412", "412", "412.0", "А2")
    ] == approx([NEW_BUS] * 4)
    with pytest.raises(Invalid, match="not in service"):
        leaving(loaded, "А1")


@pytest.mark.parametrize(
    "day",
    [
        *(
            "30.01.2019",
            "30.01.19 г.",
            "2019-01-30 00:00:00",
            "2019/01/30",
            "43495",
            "30/01/2019",
            "1/30/2019",
        ),
        *("30 января 2019 г.", "30-Jan-19", "30.01.2019 0:00:00", "20190130"),
    ],
)
def test_cells_as_a_spreadsheet_saves_them(load, day):
    register = f"Госномер;Гаражный номер;Марка;Длина;Дата ввода\n-;-;;-;\nА1;101.0;МАЗ-203;1,2E+01;{day}\n"
    fields = {"fleet_number": "101", "model": "МАЗ-203", "length_m": 12, "since": "2019-01-30"}
    assert load(register).register == {"А1": fields}


def test_a_simulated_day_uses_only_the_vehicles_in_service(load):
    depot = load("Госномер;Марка;Дата списания\nА1;МАЗ-203;30.06.2026\nА2;МАЗ-203;\n").depot
    for day, names in ((date(2026, 6, 30), {"А1", "А2"}), (date(2026, 7, 1), {"А2", None})):
        assert {
            each.get("vehicle") for each in depot.sources["yard"].simulate(depot, day, Random(1))
        } == names


def test_one_vehicle_may_change_its_engine(load):
    loaded = load("vehicle,model,euro,since,until\nА1,ЛиАЗ-5256,0,,2026-06-30\nА1,ЛиАЗ-5256,3,2026-07-01,\n")
    assert [leaving(loaded, "А1", time) for time in ("2026-06-15T08:00:00", JULY)] == approx(
        [OLD_BUS, NEW_BUS]
    )


def test_a_number_that_two_vehicles_could_have_is_unknown():
    depot = site('[vehicles]\n"0412" = { model = "МАЗ-203" }\n"00412" = { model = "МАЗ-206" }').depot
    assert [depot.registered(name) for name in ("412", "0412")] == [None, "0412"]


def test_an_unknown_model_is_named_once_with_its_count(load):
    register = "Госномер;Марка\nА1;Икарус-280\nА2;икарус 280\nА3;МАЗ-203\nА4;Икарус-280\n"
    (fault,) = faults(load, register)
    assert "3 vehicles" in fault and "'Икарус-280'" in fault and "length" in fault
    assert "3 ТС" in render(fault, "ru")
    group = '[groups."Икарус-280"]\nlength_m = 11\nengine = "diesel"\neuro = 0\n'
    assert leaving(load(register, group), "А2") == approx(OLD_BUS)


def test_the_site_file_adds_to_a_made_group_and_has_the_last_word(load):
    more = '[groups."МАЗ-203 Euro-5"]\neco_control = true\n[vehicles]\n"а-2" = false\n'
    loaded = load("Госномер;Марка;Евро\nА1;МАЗ-203;5\nА2;МАЗ-203;5\n", more)
    assert list(loaded.depot.vehicles) == ["А1"]
    assert leaving(loaded, "А1") == approx(0.9 * 1.49 * 4 + 4.9 * 0.2 + 0.9 * 0.93)


def test_locomotives_go_by_series_and_number(load):
    register = "Серия;Номер;Род работы;Учёт\nЧМЭ3Т;6542;;\nТЭМ2;77;горочная;по режимам\nТЭМ18ДМ;77;;\n"
    depot = load(register, "[fuels.diesel]\nsulphur_pct = 0.001\n").depot
    assert [depot.registered(name) for name in ("6542", "тэм2 77", "77")] == ["ЧМЭ3Т-6542", "ТЭМ2-77", None]
    kinds = [(depot.groups[name].work, depot.groups[name].basis) for name in depot.vehicles.values()]
    assert kinds == [("yard_shunting", "fuel"), ("hump_shunting", "duty_log"), ("yard_shunting", "fuel")]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("А1;МАЗ-203;Евро-9;;;", "line 2: Евро: 'Евро-9' is not understood"),
        ("А1;ПАЗ-3205;;газ;;", "methane or propane"),
        ("А1;МАЗ-203;;;;31.02.2020", "such as 31.12.2025"),
        ("А1;;5;;;", "has no model"),
        ("А1;МАЗ-203;;;;\nа 1;МАЗ-206;;;;", "line 3: 'а 1' is described otherwise on line 2"),
        ("А1;МАЗ-203;;;7;\nА2;МАЗ-206;;;7;", "'7' names both 'А1' and 'А2'"),
    ],
)
def test_what_would_need_a_guess_is_asked(load, rows, words):
    (fault,) = faults(load, f"Госномер;Марка;Евро;Топливо;Гаражный номер;Дата ввода\n{rows}\n")
    assert words in fault


def test_a_register_of_groups_keeps_loading_whatever_else_it_holds(load):
    register = "Госномер;Группа;Марка;Гаражный номер;Дата ввода\nА1;g;???;7;давно\nА2;g;Икарус;7;\n"
    depot = load(register, '[groups.g]\nmodel = "МАЗ-203"\n').depot
    assert dict(depot.vehicles) == {"А1": "g", "А2": "g"} and depot.registered("7") is None


def test_the_routes_list_match_and_read(tmp_path):
    with Ledger(tmp_path / "ledger.db", create=True) as ledger:
        client = client_of(SimpleNamespace(ledger=ledger, pipeline=Pipeline(ledger)))
        names = [row["name"] for row in client.get("/v1/models", params={"q": "tem 18"}).json()]
        assert names == ["ТЭМ18", "ТЭМ18Д", "ТЭМ18ДМ"]
        asked = {"names": ["маз 203", {"model": "ЧМЭ3"}, "МАЗ-2003", {"euro": 7}]}
        bus, shunter, typo, wrong = client.post("/v1/models/match?language=ru", json=asked).json()
        assert (bus["group"], shunter["settings"]["series"]) == ("МАЗ-203", "ЧМЭ3")
        assert "автобус" in bus["description"] and "МАЗ-203" in typo["nearest"] and wrong["fault"]
        read = client.post("/v1/register", content="Госномер\tМарка\nА1\tМАЗ-203\nА2\t\n".encode()).json()
        assert read["vehicles"] == {"А1": {"model": "МАЗ-203"}}
        assert [bool(row["match"]["fault"]) for row in read["rows"]] == [False, True]
        assert client.post("/v1/register", content=b"a,b\n1,2").status_code == 400


@pytest.mark.parametrize(
    ("cells", "since", "until"),
    [
        ("2019;2025 г.", "2019-01-01", "2025-12-31"),
        ("март 2019;02.2024", "2019-03-01", "2024-02-29"),
        ("15.06.98;15.06.28", "1998-06-15", "2028-06-15"),
        ("03/04/2019;30/06/2026", "2019-04-03", "2026-06-30"),
        ("03/04/2019;06/30/2026", "2019-03-04", "2026-06-30"),
    ],
)
def test_dates_in_service_are_read_together(load, cells, since, until):
    loaded = load(f"Госномер;Марка;Дата ввода;Дата списания\nА1;МАЗ-203;{cells}\n")
    assert loaded.register["А1"] == {"model": "МАЗ-203", "since": since, "until": until}


def test_a_date_that_reads_both_ways_is_asked_about(load):
    (fault,) = faults(load, "Госномер;Марка;Дата ввода\nА1;МАЗ-203;03.04.2019\nА2;МАЗ-203;03/04/2019\n")
    assert "line 3" in fault and "3 April 2019 or 4 March 2019" in fault and "31.12.2025" in fault


TRACTION = """
[fuels.diesel]
sulphur_pct = 0.1
[sources.pump]
type = "locomotives"
"""


def basis_of_fill(loaded, vehicle, **more):
    fill = {"source": "pump", "type": "fuel_dispensed", "fuel": "diesel", "kg": 1, "vehicle": vehicle}
    ((profile, _),) = calculate(loaded, **fill, **more).terms
    assert profile.grams["NO2"] == approx(63.5)
    return profile.basis


def test_a_guessed_work_or_basis_marks_the_results_until_it_is_given(load):
    register = (
        "Номер;Серия;Род работы;Учёт\n1;ЧМЭ3;;\n2;ЧМЭ3;маневровая;\n3;ЧМЭ3;;топливо\n4;ЧМЭ3;маневры;топливо\n"
    )
    loaded = load(register, TRACTION + 'plan = [{ group = "ЧМЭ3 fuel", fuel_t_per_year = 1 }]')
    assert [basis_of_fill(loaded, name) for name in "1234"] == [*[Basis.ASSUMED] * 3, 0]
    assert basis_of_fill(loaded, "3", work="yard_shunting") == 0
    assert [each.basis for each in estimate(loaded, "pump")["NO2"]] == [Basis.ASSUMED] * 2
    assert "groups ЧМЭ3, ЧМЭ3 fuel: the register gives no kind of work" in loaded.depot.fleet_warnings()[0]

    settled = 'groups."ЧМЭ3" = { work = "yard_shunting", basis = "fuel" }'
    loaded = load(register, f"{TRACTION}[[changes]]\nfrom = 2026-02-01\n{settled}")
    assert basis_of_fill(loaded, "1") == Basis.ASSUMED
    assert basis_of_fill(loaded, "1", time="2026-02-15T08:00") == 0


def test_the_schema_for_editors_takes_each_way_of_writing_a_vehicle(load):
    vehicles = """
[vehicles]
1 = false
2 = { model = "МАЗ-103", euro = 0 }
3 = [{ model = "МАЗ-103", until = "2025-12-31" }, { model = "МАЗ-203", euro = 5, since = "2026-01-01" }]
"""
    loaded = load("Госномер;Марка\n1;МАЗ-103\n", vehicles)
    assert set(loaded.depot.vehicles) == {"2", "3"}
    validator = jsonschema.Draft202012Validator(site_schema())
    assert validator.is_valid(tomllib.loads(loaded.text))
    assert not validator.is_valid(tomllib.loads(loaded.text.replace("euro = 0", "evro = 0")))


def test_a_missing_register_is_told_of_in_russian(tmp_path):
    (path := tmp_path / "site.toml").write_text(HEADER.replace("[site]", '[site]\nvehicles_file = "fleet"'))
    with pytest.raises(SiteError) as error:
        read_site(path)
    assert render(error.value.faults[0], "ru") == "не удаётся прочитать: Нет такого файла или папки"


def test_a_cell_may_be_broken_over_two_lines(load):
    loaded = load('Госномер;Марка;Евро\n"А001АА\n77";"МАЗ\n203";5\n')
    assert loaded.depot.vehicles == {"А001АА 77": "МАЗ-203 Euro-5"}
