"""Events calculated in bulk, as twins, equal those calculated one by one from their models."""

import json
from datetime import date

import msgspec
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from calculators.core.model import Invalid
from calculators.registry import SOURCES
from services.figures.packing import CELL
from services.figures.series import Catalogue
from services.pipeline import twins
from services.pipeline.entries import Calculation
from services.pipeline.process import Arrivals
from services.pipeline.twins import twins_in
from services.readers.messages import decode
from services.reference.sources import example_events, example_site
from services.simulation.days import simulated
from services.site.build import build_site
from tests.support.park import ENTRY_CO, Park, entry

RECEIVED = 2_000_000_000.0
TWINNED = [model for model in SOURCES if model.TAKES_TWINS]
every_twinned = pytest.mark.parametrize("model", TWINNED, ids=lambda model: model.TYPE)

SITE = build_site("""
[site]
id = "depot"
timezone = "Europe/Berlin"
monthly_mean_c = [-7, -6, -2, 5, 13, 16, 18, 16, 12, 6, 0, -5]

[fuels]
diesel = { density_kg_per_l = 0.84, sulphur_pct = 0.001 }

[groups]
bus = { category = "bus", design = "cis", size = 4, engine = "diesel" }
van = { category = "truck", design = "cis", size = 1, engine = "petrol" }
hauler = { category = "locomotive", series = "2М62", diesel = "14Д40", work = "freight", basis = "fuel" }
shunter = { category = "locomotive", series = "ЧМЭ3", work = "yard_shunting", basis = "duty_log" }

[vehicles]
"АВ 1-7" = "bus"
"0412" = "van"
"М62" = "hauler"
"ЧМЭ3-1" = "shunter"

[sources]
yard = { type = "parking", storage = "open", exit_km = 0.2, entry_km = 0.2, devices = ["north"] }
hall = { type = "parking", storage = "closed_heated", exit_km = 0, entry_km = 0.1, capture = 0.9 }
bay = { type = "service_bay", layout = "dead_end", distance_km = 0.03, default_group = "van" }
pump = { type = "fleet_fuel" }
line = { type = "locomotives", on_site = false }

[[changes]]
from = 2026-02-10
sources.yard.exit_km = 0.5
vehicles."АВ 1-7" = "van"
""")
PLAIN = [
    {"source": "yard", "type": "parking_exit", "vehicle": "АВ 1-7", "air_temp_c": -12.5},
    {"source": "yard", "type": "parking_exit", "vehicle": "AB1-7", "warmup_min": 7, "device": "north"},
    {"source": "yard", "type": "parking_exit", "group": "bus", "idle_min": 2.5, "device": "south"},
    {"source": "yard", "type": "parking_entry", "vehicle": "412", "count": 3, "repeat_s": 60},
    {"source": "hall", "type": "parking_entry", "vehicle": "0412", "group": "bus", "meta": {"a": [1]}},
    {"source": "hall", "type": "parking_warmup", "group": "bus", "end": 900, "cleaner_off": True},
    {"source": "bay", "type": "service_visit", "vehicle": "a guest", "end": 7200, "revision": 2},
    {"source": "pump", "type": "fuel_dispensed", "fuel": "diesel", "litres": 95.5},
    {"source": "pump", "type": "fuel_dispensed", "fuel": "diesel", "kg": -3, "vehicle": "АВ 1-7"},
    {"source": "line", "type": "fuel_dispensed", "fuel": "diesel", "litres": 3200, "vehicle": "М62"},
    {"source": "line", "type": "loco_duty", "vehicle": "ЧМЭ3-1", "end": 600, "load": 0.3, "fuel_kg": 4},
    {
        "source": "line",
        "type": "loco_duty",
        "group": "shunter",
        "end": 60,
        "mode_seconds": {"idle": 9, "low": 1},
    },
]
# Around the end of January, and the site's change.
MOMENTS = [1_769_900_399, 1_769_900_400, 1_770_677_999, 1_770_678_000.5]


def placed(fields, time, number=0):
    ending = {"end": time + fields["end"]} if "end" in fields else {}
    return {"id": f"e{number}", "site": "depot", **fields, "time": time, **ending}


def in_bulk(site, raws):
    """The positions of those that were taken as plain, once each has been compared with its own entry."""
    calculation = Calculation(site, 1, Catalogue())
    deliveries = Arrivals(raws, RECEIVED).by_site[site.id]
    calculation.prepare(deliveries, (0,))
    plain = {each.position: each.event for each in deliveries if each.event and each.event.cells}
    for position, event in plain.items():
        alone, verdict = calculation.entry(decode(raws[position]), raws[position], RECEIVED, (0,))
        assert verdict is None
        assert msgspec.structs.replace(event, cells=b"") == msgspec.structs.replace(alone, cells=b"")
        cells, expected = (np.frombuffer(each.cells, CELL) for each in (event, alone))
        assert cells["series"].tolist() == expected["series"].tolist()
        assert cells["amount"] == pytest.approx(expected["amount"], rel=1e-13, abs=0)
    return set(plain)


@every_twinned
def test_a_types_example_and_simulated_days(model):
    site = build_site(example_site(model))
    raws = [line.encode() for line in example_events(model)]
    raws += [raw for _, raw in simulated([site], 1, date(2025, 3, 30), date(2025, 4, 3))]
    assert len(in_bulk(site, raws)) == len(raws)


def test_plain_events_across_a_month_and_a_change():
    events = [placed(each, time) for time in [*MOMENTS, *reversed(MOMENTS)] for each in PLAIN]
    assert len(in_bulk(SITE, [json.dumps(each).encode() for each in events])) == len(events)


ODD = [
    *(None, True, 0, -1, 1, 2.0, 0.5, 1e-320, 1e9, 10**400, float("nan"), float("inf")),
    *(
        "",
        "7",
        "bus",
        "north",
        "diesel",
        "idle",
        "freight",
        "rheostat_test",
        "a\nb",
        "a\0",
        "я" * 256,
        "я" * 257,
    ),
    *("2026-01-15", "2026-03-29T02:30:00", "2026-01-15T06:00:00.250Z", "2999-01-01T00:00:00", 1_770_000_000),
    *([], [1], {}, {"idle": 0}, {"idle": -1}, {"turbo": 1}, {"a": {"b": {"c": 1}}}),
]
KEYS = sorted({key for model in TWINNED for each in model.EVENTS.values() for key in each.model_fields})
changed = st.tuples(
    st.sampled_from(PLAIN),
    st.sampled_from(MOMENTS),
    st.dictionaries(st.sampled_from([*KEYS, "refused", "colour"]), st.sampled_from(ODD), max_size=2),
)


@settings(derandomize=True, max_examples=150, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(changed, min_size=1, max_size=20))
def test_no_mixture_of_odd_events_is_taken_otherwise(events):
    in_bulk(SITE, [json.dumps(placed(each, time) | odd).encode() for each, time, odd in events])


@pytest.mark.parametrize("fields", PLAIN, ids=lambda fields: fields["type"])
def test_no_odd_value_in_any_field_is_taken_otherwise(fields):
    event = placed(fields, MOMENTS[0])
    raws = [json.dumps(event | {key: value}).encode() for key in KEYS for value in ODD]
    assert 0 < len(in_bulk(SITE, raws)) < len(raws) / 4


@pytest.mark.parametrize(
    "more",
    [
        b'"meta":{"a":"\xff"}',
        b'"meta":{"a":"\\ud800"}',
        b'"meta":{"a":%b%b}' % (b"[" * 40, b"]" * 40),
        b'"meta":{"a":%b}' % (b"9" * 5000),
        b'"meta":{"a":"%b"}' % (b"x" * 70_000),
    ],
    ids=["not UTF-8", "half a character", "deep", "digits", "long"],
)
def test_what_cannot_be_decoded_has_no_twin(more):
    good = json.dumps(placed(PLAIN[0], MOMENTS[0])).encode()
    bad = b"%b,%b}" % (good[:-1], more)
    with pytest.raises(Invalid):
        decode(bad)
    assert [each is None for each in twins_in([good, bad, good])] == [False, True, False]


def test_a_repeated_key_means_its_last_value():
    good = json.dumps(placed(PLAIN[3], MOMENTS[0])).encode()
    endings = b'"type":"parking_exit"', b'"count":5', b'"site":"depot"', b'"source":"hall"'
    assert in_bulk(SITE, [b"%b,%b}" % (good[:-1], each) for each in endings]) >= {1, 2, 3}


def test_events_count_even_if_no_model_can_have_a_twin(monkeypatch, tmp_path):
    monkeypatch.setattr(twins, "twin_of", lambda model, kind: None)
    monkeypatch.setattr(twins, "_any_twin", twins._any_twin.__wrapped__)
    with Park(tmp_path / "ledger.db") as park:
        assert park.send(entry(), b"null") == (1, 0, 1)
        assert park.co() == pytest.approx(ENTRY_CO)
