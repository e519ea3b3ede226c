"""Seeded events of several depots, with repeats, late arrivals, corrections and voids; and their results."""

import json
from hashlib import sha256
from itertools import islice
from random import Random

import pytest

from services.ledger.events import every_event
from services.ledger.ledger import Ledger
from services.pipeline.process import BATCH_EVENTS, Pipeline
from services.pipeline.publish import SiteFiles
from services.queries.peaks import peaks
from services.queries.selection import Selection
from services.queries.totals import totals

SITES = [f"depot-{number}" for number in range(8)]
START = 1_735_678_800  # The start of 2025 in Minsk.
SITE_FILE = """
[site]
id = "{}"
timezone = "Europe/Minsk"
monthly_mean_c = [-6.9, -6.4, -2.2, 5.3, 12.6, 16.0, 17.8, 16.2, 11.6, 5.6, 0.0, -4.5]
[fuels.diesel]
density_kg_per_l = 0.84
sulphur_pct = 0.001
[groups.bus]
category = "bus"
design = "cis"
size = 4
engine = "diesel"
[groups.shunter]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "duty_log"
[sources.yard]
type = "parking"
storage = "open"
exit_km = 0.2
entry_km = 0.2
[sources.bay]
type = "service_bay"
layout = "dead_end"
distance_km = 0.03
[sources.traction]
type = "locomotives"
[sources.pump]
type = "fleet_fuel"
"""


def write_sites(folder):
    folder.mkdir(exist_ok=True)
    for site in SITES:
        (folder / f"{site}.toml").write_text(SITE_FILE.format(site), encoding="utf-8")
    return folder


def event(name, **fields):
    usual = {"site": SITES[0], "source": "yard", "type": "parking_exit", "time": START, "group": "bus"}
    return json.dumps({"id": name, **usual, **fields}).encode()


def feed(count, seed=1):
    """Every one is valid."""
    random, recent = Random(seed), []
    for number in range(count):
        chance = random.random() if recent else 1
        if chance < 0.05:
            fields = random.choice(recent)
        elif chance < 0.051:
            fields = {**random.choice(recent), "revision": number}
            fields["time"] -= 60
        elif chance < 0.052:
            old = random.choice(recent)
            fields = {"id": old["id"], "site": old["site"], "type": "void", "revision": number}
        else:
            time = START + 10 * number - (random.randrange(7 * 86_400) if chance > 0.98 else 0)
            fields = {"id": f"{number:07}", "site": random.choice(SITES), "time": time, **_work(random, time)}
            recent = [*recent[-200:], fields]
        yield json.dumps(fields).encode()


def _work(random, time):
    bus, shunter = {"group": "bus"}, {"group": "shunter", "source": "traction", "type": "loco_duty"}
    return random.choice(
        [
            {**bus, "source": "yard", "type": "parking_exit", "air_temp_c": random.randrange(-25, 25)},
            {**bus, "source": "yard", "type": "parking_entry"},
            {**bus, "source": "bay", "type": "service_visit"},
            {**bus, "source": "pump", "type": "fuel_dispensed", "fuel": "diesel", "litres": 1 + time % 199},
            {
                **shunter,
                "end": time + random.randrange(30, 900),
                "mode": random.choice(["idle", "low", "full"]),
            },
        ]
    )


def chunks(items, size):
    items = iter(items)
    while chunk := list(islice(items, size)):
        yield chunk


def undisturbed(raws, config, db):
    """The results of one process taking the events in order, with no broker."""
    with Ledger(db, create=True) as ledger:
        SiteFiles([config], ledger).refresh()
        pipeline = Pipeline(ledger)
        for chunk in chunks(raws, BATCH_EVENTS):
            pipeline.process(chunk)
    return results(db)


def results(location):
    """Each day's totals and peaks, which revision of each event stands, and the rejects."""
    with Ledger(location) as ledger, ledger.reading() as db:
        rows = [*totals(db, Selection(by="day")), *peaks(db, Selection(by="day"))]
        standing = sorted((each.site, each.device, each.id, each.revision) for each in every_event(db))
        rejects = sorted(db.run("SELECT code, raw FROM rejects"))
    figures = {}
    for row in rows:
        amount = row.pop("grams" if "grams" in row else "grams_per_second")
        figures[tuple(row.values())] = amount
    events = (len(standing), sha256(repr(standing).encode()).hexdigest())
    return {"figures": figures, "events": events, "rejects": rejects}


def assert_same(found, expected):
    assert expected["figures"]
    assert found["events"] == expected["events"]
    assert found["rejects"] == expected["rejects"]
    assert found["figures"] == pytest.approx(expected["figures"], rel=1e-9, abs=0)
