"""A stores write-off, as it comes."""

import pytest

from calculators.core.model import Invalid
from calculators.materials import recognise, write_off
from tests.support import sites

SHOPS = """
[sources.welding]
type = "welding"
[sources.paint]
type = "painting"
application = "pneumatic"
densities_kg_per_l = { "Уайт-спирит" = 0.79 }
[sources.copper]
type = "soldering"
method = "rail"
operation = "heated_iron"
[sources.boiler]
type = "boiler"
fuel = "fuel_oil"
sulphur_pct = 2
max_fuel_per_hour = 100
"""
SITE = sites.site(SHOPS)


@pytest.mark.parametrize(
    ("name", "source", "row"),
    [
        ("Электроды МР-3 ф4", "welding", "МР-3"),
        ("электрод MP3ф3,0 (5кг)", "welding", "МР-3"),
        ("Electrodes MR-3", "welding", "МР-3"),
        ("Электроды Э50А-УОНИИ-13/55-4,0-УД ГОСТ 9467-75", "welding", "УОНИ 13/55"),
        ("Электроды ESAB OK 46.00 d3", "welding", "ОК 46.00"),
        ("ОК-46 3мм", "welding", "ОК 46.00"),
        ("Электроды АНО-21", "welding", "АНО-21"),
        ("Проволока сварочная СВ08Г2С-О ф1,2", "welding", "Св-08Г2С"),
        ("Пропан технический", "welding", "propane_butane"),
        ("Эл-ды МР-3 д.4мм", "welding", "МР-3"),
        ("Эл. МР-3д4", "welding", "МР-3"),
        ("Э46-МР-3-4,0-УД", "welding", "МР-3"),
        ("Сварочные электроды МР-3/4мм", "welding", "МР-3"),
        ("Пров. свар. Св08Г2С", "welding", "Св-08Г2С"),
        ("Св.проволока СВ-08Г2С", "welding", "Св-08Г2С"),
        ("Эмаль ПФ-115", "paint", "ПФ-115"),
        ("Э/м ПФ-115серая", "paint", "ПФ-115"),
        ("Автоэмаль МЛ-12", "paint", "МЛ-12"),
        ("Гр-ка ГФ-О21", "paint", "ГФ-021"),
        ("Р-ль 646", "paint", "646"),
        ("БП-00001234 Уайт-спирит", "paint", "Уайт-спирит"),
        ("Нефрас А-130/150", "paint", "Сольвент"),
        ("Топливо мазут", "boiler", "fuel_oil"),
        ("ЭМАЛЬ пф 115 серая ГОСТ 6465-76", "paint", "ПФ-115"),
        ("Грунтовка ГФ-021 красно-коричневая", "paint", "ГФ-021"),
        ("Уайт-спирит", "paint", "Уайт-спирит"),
        ("Нефрас С4-155/200 (уайт спирит)", "paint", "Уайт-спирит"),
        ("Растворитель № 646", "paint", "646"),
        ("Припой ПОС-40", "copper", "POS-40"),
        ("Баббит БК2", "copper", "babbitt"),
        ("Мазут топочный М-100", "boiler", "fuel_oil"),
    ],
)
def test_a_name_finds_its_source_and_gives_a_job_that_counts(name, source, row):
    assert [(each.source, each.row) for each in recognise(SITE.depot, name)] == [(source, row)]
    assert sum(sites.grams(SITE, **write_off(SITE.depot, name, 2, "кг")).values()) > 0


def code_of(site, *arguments):
    with pytest.raises(Invalid) as caught:
        write_off(site.depot, *arguments)
    return caught.value.code


@pytest.mark.parametrize(
    "name",
    [
        "Электроды МР-3С",
        "Электроды ОК 46.30",
        "Эмаль ПФ-1151",
        "Эмаль ПФ-266",
        "Фильтр МС-17",
        "646 болт",
        "Электрододержатель МР-3",
        "Редуктор газовый пропан БПО-5",
        "Газовый редуктор пропан",
        "Растворитель для эмали ПФ-115",
        "Эмаль ПФ-266 (разбавитель уайт-спирит)",
        "Краска водоэмульсионная арт. 646",
        "",
        "Ветошь",
    ],
)
def test_a_like_name_is_not_guessed(name):
    assert code_of(SITE, name, 1) == "unknown_material"


def test_units():
    assert write_off(SITE.depot, "Эмаль ПФ-115", 0.02, "т") == {
        **{"source": "paint", "type": "job", "paint": "ПФ-115", "paint_kg": 20}
    }
    assert write_off(SITE.depot, "Эмаль ПФ-115 (2,7 кг)", 3, "шт.")["paint_kg"] == 8.1
    assert write_off(SITE.depot, "Уайт-спирит", -10, "л")["solvent_kg"] == -7.9
    assert code_of(SITE, "Ацетон", 10, "л") == code_of(SITE, "Электроды МР-3", 10, "шт") == "unknown_unit"


def test_a_unit_may_end_the_name():
    assert write_off(SITE.depot, "Уайт-спирит, л", 10)["solvent_kg"] == 7.9
    assert write_off(SITE.depot, "Электроды МР-3 (т)", 0.01)["kg"] == 10
    assert write_off(SITE.depot, "Уайт-спирит, л", 10, "кг")["solvent_kg"] == 10
    assert write_off(SITE.depot, "Эмаль ПФ-115, серая", 10)["paint_kg"] == 10
    assert code_of(SITE, "Электроды МР-3, шт.", 10) == "unknown_unit"


def test_the_source_must_be_beyond_doubt():
    assert code_of(SITE, "Уголь ДПК", 1) == "no_source_for_material"
    two = sites.site(SHOPS + '[sources.post]\ntype = "welding"\nelectrode = "АНО-4"')
    assert code_of(two, "Электроды МР-3", 1) == "ambiguous_material"
    assert write_off(two.depot, "Электроды АНО-4", 1)["source"] == "post"
    assert write_off(two.depot, "Электроды МР-3", 1, "кг", "welding")["source"] == "welding"
    one = sites.site(SHOPS + '[sources.post]\ntype = "welding"\ntakes_materials = false')
    assert write_off(one.depot, "Электроды МР-3", 1)["source"] == "welding"
