"""What every source type promises, checked on its own example."""

import json
import math
import re
import tomllib
from datetime import date
from pathlib import Path

import jsonschema
import pytest

from calculators.core.events import Event
from calculators.registry import SOURCES
from factors.table import unit_name
from phrases import localised
from services.queries.check_names import finding_name
from services.reference.pages import reference_files
from services.reference.schemas import event_schema, site_schema
from services.reference.sources import details, example_events, example_site, source_types
from services.simulation.days import simulated
from services.site.build import build_site
from services.site.estimate import estimate_rows
from tests.support import sites
from tests.support.park import Park, at

every_type = pytest.mark.parametrize("model", SOURCES, ids=lambda model: f"{model.TYPE}-{model.METHOD}")
CHECKS = ("labs 2", "labs 3", "labs 4", "labs 6", "labs 7")
# A fault or a warning may name a key of the site file, or a table.
_KEYS = re.compile(r"\w*_\w+|\(\w+\)|\[\w+\]|(?:rail|niiat|labs) \w")


@pytest.fixture
def park(model, tmp_path):
    with Park(tmp_path / "ledger.db", example_site(model)) as park:
        park.now = at("2040-01-01T00:00")
        yield park


@pytest.fixture(scope="module")
def validators():
    return [jsonschema.Draft202012Validator(schema) for schema in (site_schema(), event_schema())]


@every_type
def test_its_example_works_when_pasted(model, park):
    events = [line.encode() for line in example_events(model)]
    assert park.send(*events) == (len(events), 0, 0), park.outcome.rejects
    if model.GIVES_VERDICTS:
        assert park.ask(lambda db: db.run("SELECT * FROM verdicts"))
    else:
        estimated = {row["pollutant"] for row in estimate_rows(build_site(example_site(model)), date.today())}
        assert estimated & {row["pollutant"] for row in park.totals()}


@every_type
def test_its_simulated_days_are_all_accepted(model, park):
    days = simulated([build_site(example_site(model))], 1, date(2025, 1, 1), date(2025, 1, 11))
    events = [raw for _, raw in days]
    assert events
    assert park.send(*events) == (len(events), 0, 0), park.outcome.rejects[0]


def with_each_number(value, absurd):
    """Copies of a JSON value, each with one of its numbers replaced, however deep."""
    if type(value) in (int, float):
        yield absurd
    elif isinstance(value, dict):
        yield from (value | {key: new} for key in value for new in with_each_number(value[key], absurd))
    elif isinstance(value, list):
        for place, each in enumerate(value):
            yield from ([*value[:place], new, *value[place + 1 :]] for new in with_each_number(each, absurd))


def numeric_fields(event_model):
    properties = event_model.model_json_schema()["properties"]
    return [
        name
        for name, field in properties.items()
        if name not in Event.model_fields
        and {each.get("type") for each in field.get("anyOf", [field])} - {"null"} in ({"number"}, {"integer"})
    ]


@every_type
def test_no_absurd_number_in_an_event_is_counted(model, park):
    """In each number of an example, and in each numeric field that it leaves out."""
    absurd = []
    for event in map(json.loads, example_events(model)):
        left_out = [name for name in numeric_fields(model.EVENTS[event["type"]]) if name not in event]
        for value in (-1e9, 1e15, math.nan):
            absurd += [*with_each_number(event, value), *(event | {name: value} for name in left_out)]
    assert absurd
    assert park.send(*(event | {"id": str(n)} for n, event in enumerate(absurd))) == (0, 0, len(absurd))
    assert {each.code for each in park.outcome.rejects} == {"invalid_field"}


@every_type
def test_its_trace_is_in_russian(model):
    site = build_site(example_site(model))
    for event in map(json.loads, example_events(model)):
        result = sites.calculate(site, **event)
        profiles = [profile for profile, _ in result.terms]
        words = [text for each in profiles for text in (each.method, each.activity, unit_name(each.unit))]
        for finding in result.verdict.findings if result.verdict else ():
            words += [finding_name(finding.quantity), finding.limit, finding.rule]
        words += site.depot.sources[event["source"]].warnings(site.depot)
        english = [text for text in localised(words, "ru") if re.search("[a-z]{4}", _KEYS.sub("", text))]
        assert english == [] or model.METHOD == "own"


@every_type
def test_it_is_described_and_fits_the_schemas(model, validators):
    about = details(model)
    fields = [*about["settings"], *(row for event in about["events"].values() for row in event["fields"])]
    assert about["description"]
    assert [row["name"] for row in fields if not row["meaning"]] == []
    site, event = validators
    assert site.is_valid(tomllib.loads(about["example"]))
    assert not site.is_valid(tomllib.loads(about["example"].replace('type = "', 'tipe = "')))
    for example in map(json.loads, about["example_events"]):
        assert event.is_valid(example)
        assert not event.is_valid({**example, "misspelt": 1})


def test_every_section_of_the_methods_has_a_type():
    wanted = {
        "niiat 2",
        *(f"niiat 3.{number}" for number in range(1, 16)),
        *(f"rail 5.1.{number}" for number in range(1, 8)),
        *(f"rail 5.2.{number}" for number in range(1, 13)),
        "labs 1",
        *CHECKS,
    }
    assert wanted - {section for row in source_types() for section in row["sections"]} == set()


def test_the_generated_reference_is_current():
    folder = Path(__file__).parents[2] / "docs" / "reference"
    stored = {
        p.relative_to(folder).as_posix(): p.read_text("utf-8") for p in folder.rglob("*") if p.is_file()
    }
    fresh = reference_files()
    stale = sorted(name for name in {*stored, *fresh} if stored.get(name) != fresh.get(name))
    assert not stale, "run `make reference`"
