"""The forms that the page draws."""

import re

import jsonschema
import pytest

from calculators.registry import SOURCES
from phrases import localised
from services.reference.forms import forms, source_form
from tests.support.park import Park
from tests.support.service import client_of


def properties(schema):
    """Every property within, however deep."""
    if isinstance(schema, dict):
        yield from schema.get("properties", {}).items()
        for key, value in schema.items():
            for each in value.values() if key == "properties" else [value]:
                yield from properties(each)
    elif isinstance(schema, list):
        for each in schema:
            yield from properties(each)


@pytest.mark.parametrize("model", SOURCES, ids=lambda model: f"{model.TYPE}-{model.METHOD}")
def test_a_types_form_takes_its_example_and_is_titled_in_russian(model):
    form = localised(source_form(model.TYPE, model.METHOD), "ru")
    validator = jsonschema.Draft202012Validator(form["schema"])
    assert validator.is_valid(form["example"])
    assert not validator.is_valid(form["example"] | {"misspelt": 1})
    titles = [form["title"], form["family"], *(each["title"] for _, each in properties(form))]
    assert [title for title in titles if not re.search("[а-я]", title)] == []
    assert "$ref" not in str(form)


def test_a_setting_has_its_unit_labels_and_choices():
    parking = localised(source_form("parking").schema, "ru")["properties"]
    assert (parking["exit_km"]["title"], parking["exit_km"]["x-unit"]) == ("Пробег при выезде", "км")
    assert parking["storage"]["x-labels"]["open"] == "открытая"
    assert parking["plan"]["items"]["properties"]["group"]["x-refers"] == "group"
    assert parking["devices"]["x-rare"]

    welding = localised(source_form("welding").schema, "ru")["properties"]
    assert "МР-3" in [
        each["label"] for each in welding["plan"]["items"]["properties"]["electrode"]["x-choices"]
    ]
    assert welding["capture"]["anyOf"][1]["propertyNames"]["x-refers"] == "substance"


def test_substances_have_the_countrys_codes():
    codes = [{each.pollutant: each.code for each in forms(country).substances} for country in (None, "RU")]
    assert [each["paint_aerosol"] for each in codes] == [None, "2902"]


def test_the_routes_answer_in_the_language_asked(tmp_path):
    with Park(tmp_path / "ledger.db") as park:
        client = client_of(park)
        whole = client.get("/v1/forms?language=ru").json()
        assert whole["sections"]["site"]["properties"]["timezone"]["title"] == "Часовой пояс"
        assert {"pollutant": "NO2", "code": "0301", "name": "Азота диоксид"} in whole["substances"]
        forge = client.get("/v1/forms/sources/forge?method=rail").json()
        assert (forge["title"], forge["schema"]["properties"]["method"]["const"]) == ("Forge", "rail")
        assert client.get("/v1/forms/sources/smithy").status_code == 400
