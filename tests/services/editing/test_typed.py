"""Every setting can be typed as text, in the Russian way."""

import tomllib
from datetime import date, datetime

import pytest

from calculators.registry import SOURCE_TYPES
from factors.substances import substances
from services.editing.substance_names import SubstanceNames
from services.editing.trees import differences
from services.editing.typed import Typist, number
from services.simulation import DEMO_SITES


def as_typed(value):
    match value:
        case dict():
            return {key: as_typed(each) for key, each in value.items()}
        case list():
            return list(map(as_typed, value))
        case bool():
            return "да" if value else "нет"
        case int() | float():
            return str(value).replace(".", ",")
        case datetime():
            return f"{value:%d.%m.%Y %H:%M}"
        case date():
            return f"{value:%d.%m.%Y}"
    return value


def test_every_example_and_demo_reads_back_from_text():
    texts = [model.EXAMPLE for methods in SOURCE_TYPES.values() for model in methods.values()]
    texts += [path.read_text(encoding="utf-8") for path in DEMO_SITES.glob("*.toml")]
    texts.append(
        """
        requisites.inn = "0274062111"
        air = { a = 160, wind_m_per_s = 7.5 }
        receptors.school.at = [130, -40.5]
        adverse_weather.periods = [{ start = 2026-01-15T08:00:00, end = 2026-01-16T20:00:00, degree = 2 }]
        changes = [{ from = 2026-02-01, sources.yard.exit_km = 0.3, site.category = 2 }]
        """
    )
    for document in map(tomllib.loads, texts):
        document.pop("imports", None)  # A mapping's constants may be of any kind.
        types = {"yard": "parking"} | {
            name: each["type"] for name, each in document.get("sources", {}).items()
        }
        assert list(differences(document, Typist(substances(), types).document(as_typed(document), {}))) == []


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,2", 0.2),
        ("1\xa0200", 1200),
        ("−6,9", -6.9),
        (",5", 0.5),
        ("5E-06", 5e-6),
        ("1,234.5", None),
        ("1 2", None),
        ("nan", None),
        ("-", None),
    ],
)
def test_a_number(text, value):
    assert number(text) == value


@pytest.mark.parametrize(
    ("text", "substance"),
    [
        ("301", "NO2"),
        ("0337 Углерода оксид", "CO"),
        ("со", "CO"),
        ("Азота диоксид (Двуокись азота)", "NO2"),
        ("оксид", None),
        ("9999", None),
        ("Сера диоксид", "SO2"),
        ("Азот (II) оксид", "NO"),
        ("Хром (III)", None),
        ("Пыль неорганическая", None),
    ],
)
def test_a_substance(text, substance):
    assert SubstanceNames(substances()).find(text) == substance
