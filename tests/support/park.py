"""A small bus park whose grams are easy to work out, and a ledger that holds it."""

import json
from datetime import datetime

from services.ledger.ledger import Ledger
from services.periods import Period
from services.pipeline.process import Pipeline
from services.pipeline.publish import publish_sites
from services.queries.peaks import peaks
from services.queries.rejects import RejectFilter, rejects
from services.queries.selection import Selection
from services.queries.totals import totals
from services.site.build import build_site

PARK = """
[site]
id = "park"
timezone = "Europe/Minsk"
monthly_mean_c = [-6.9, -6.4, -2.2, 5.3, 12.6, 16.0, 17.8, 16.2, 11.6, 5.6, 0.0, -4.5]

[fuels.diesel]
density_kg_per_l = 0.84

[groups.bus]
category = "bus"
design = "cis"
size = 4
engine = "diesel"

[vehicles]
"АВ 1234-7" = "bus"

[sources.yard]
type = "parking"
storage = "open"
exit_km = 0.2
entry_km = 0.2

[sources.terminus]
type = "parking"
storage = "open"
exit_km = 0.2
entry_km = 0.2
on_site = false

[sources.to]
type = "service_bay"
layout = "dead_end"
distance_km = 0.03

[sources.pump]
type = "fleet_fuel"
"""
# CO of a large diesel bus in the warm season, NIIAT tables 2.13-2.15:
# 4.6 g/min warming up, 5.1 g/km, 3.5 g/min idling.
ENTRY_CO = 5.1 * 0.2 + 3.5 * 1
VISIT_CO = 2 * 5.1 * 0.03 + 4.6 * 1.5


def at(text):
    return datetime.fromisoformat(text + "+03:00").timestamp()


NOW = at("2026-06-15T12:00:30")


def entry(id="1", time="2026-01-15T08:00:00", **more):
    event = {"id": id, "site": "park", "source": "yard", "type": "parking_entry", "time": time}
    return {**event, "vehicle": "АВ 1234-7", **more}


def void(id="1", **more):
    return {"id": id, "site": "park", "type": "void", **more}


def raw(event):
    return event if isinstance(event, bytes) else json.dumps(event, ensure_ascii=False).encode()


class Park:
    def __init__(self, db, text=PARK):
        self.now = NOW
        self.ledger = Ledger(db, create=True)
        self.pipeline = Pipeline(self.ledger, lambda: self.now)
        if text:
            self.publish(text)

    def publish(self, text):
        publish_sites(self.ledger, [build_site(text)])

    def send(self, *events):
        """The counts: accepted, duplicates, rejected."""
        self.outcome = self.pipeline.process([raw(event) for event in events])
        return self.outcome.accepted, self.outcome.duplicates, self.outcome.rejected

    def ask(self, query, *arguments):
        with self.ledger.reading() as db:
            return query(db, *arguments)

    def totals(self, period=None, **filters):
        return self.ask(totals, Selection(period=Period.select(period), **filters))

    def peaks(self, period=None, **filters):
        return self.ask(peaks, Selection(period=Period.select(period), **filters))

    def co(self, period=None):
        return sum(row["grams"] for row in self.totals(period, pollutant="CO"))

    def rejects(self):
        return self.ask(rejects, RejectFilter())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.ledger.close()
