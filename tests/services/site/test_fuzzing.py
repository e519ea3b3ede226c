"""Whatever a site file holds, it loads or its faults are named."""

import os
import tomllib
from datetime import date, datetime, time
from random import Random

import pytest

from calculators.registry import SOURCE_TYPES
from phrases import render
from services.editing.faults import faults_of
from services.editing.rewriting import rewritten
from services.site.build import build_site, with_overlay
from services.site.errors import SiteError
from services.site.estimate import plan_faults, warnings
from tests.support.park import PARK

ROUNDS = int(os.environ.get("DEPOTAIR_FUZZ_ROUNDS", 8))
HEADER = PARK[: PARK.index("[fuels")]
WHOLE = (
    PARK.replace("[site]", '[site]\ncountry = "RU"\nhydrocarbons = { diesel = "0401" }').replace(
        "[vehicles]", '[vehicles]\nb = { model = "МАЗ-203", euro = 5, fleet_number = 4, since = 2026-01-01 }'
    )
    + """
[substances.own]
name = "Own"
[[overrides]]
table = "niiat 2.15"
row = "4-diesel"
values = { CO = 2.0 }
origin = "measured"
[[limits]]
pollutant = "CO"
source = "yard"
tonnes_per_year = 1
[imports.gate]
source = "yard"
only_lines = "^a"
type = { column = "way", values = { in = "parking_entry" } }
time = { column = ["day", "time"], format = "%d.%m.%Y %H:%M" }
[[changes]]
from = 2026-02-01
sources.yard.exit_km = 0.3
sources.pump = false
groups.bus.size = 3
vehicles.c = "bus"
"""
)
EXAMPLES = [HEADER + model.EXAMPLE for methods in SOURCE_TYPES.values() for model in methods.values()]
ODD = [
    *(0, -1, 1, 5, 0.5, 1e-320, 1e308, 2**63 - 1, float("nan"), float("inf"), True, False),
    *(
        "",
        " ",
        "-",
        "\0",
        "../..",
        "{x}",
        "я" * 300,
        "bus",
        "yard",
        "CO",
        "NOx",
        "a{99999999999999999999}",
        "%Y%Y",
    ),
    *(
        date.min,
        date.max,
        datetime(2026, 1, 1),
        time(1),
        [],
        [[]],
        [{}],
        [0],
        ["a"],
        {},
        {"a": {}},
        {"type": []},
    ),
]


def _places(tree):
    for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], dict | list):
            yield from _places(tree[key])


def spoilt(text, random):
    document = tomllib.loads(text)
    for parent, key in random.choices(list(_places(document)), k=random.choice([1, 1, 2])):
        odd = random.choice(ODD)
        if isinstance(parent, list) or random.random() < 0.75:
            parent[key] = odd
        elif (value := parent.pop(key, None)) is not None and isinstance(odd, str):
            parent[odd] = value
    return document


def loads(make):
    try:
        site = make()
        for said in (*plan_faults(site), *warnings(site)):
            render(said, "ru")
    except SiteError as error:
        assert all(render(fault.message, "ru") for fault in faults_of(error))
        return False
    return True


def test_any_value_at_any_key():
    random = Random(1)
    texts = (EXAMPLES + [WHOLE] * 40) * ROUNDS
    sound = [loads(lambda text=text: build_site(rewritten("", spoilt(text, random)))) for text in texts]
    assert 0 < sum(sound) < len(sound)


def test_any_overlay():
    random, site = Random(2), build_site(WHOLE)
    overlay = WHOLE[WHOLE.index("[fuels") : WHOLE.index("[imports")]
    sound = [loads(lambda: with_overlay(site, spoilt(overlay, random))) for _ in range(15 * ROUNDS)]
    assert 0 < sum(sound) < len(sound)


def test_any_slip_of_the_pen():
    random = Random(3)
    for _ in range(30 * ROUNDS):
        at = random.randrange(len(WHOLE))
        text = (
            WHOLE[:at]
            + random.choice(["", *"\"'[]{}.,=#\\\n\r\0«0-", '"""'])
            + WHOLE[at + random.choice([0, 1, 30]) :]
        )
        loads(lambda text=text: build_site(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = " + "9" * 5000, "too many digits"),
        ("x = 0x" + "f" * 5000, "too many digits"),
        ("x = " + "[" * 5000, "deep"),
        ("a" + ".a" * 200_000 + " = 1", "deep"),
        ("#" * 8_000_001, "longer than"),
        (
            PARK
            + "".join(
                f"[fuels.f{n}]\n[[changes]]\nfrom = {2000 + n}-01-01\nsite.category = 1\n" for n in range(500)
            ),
            "too many",
        ),
        (PARK + "".join(f"[sources.s{n}]\n" for n in range(5000)), "only the first 200"),
        (WHOLE.replace("^a", "a{99999999999999999999}"), "imports.gate"),
    ],
    ids=range(8),
)
def test_what_is_past_a_limit_is_refused(text, words):
    with pytest.raises(SiteError, match=words):
        build_site(text)
