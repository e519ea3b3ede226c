"""A site with buses, a pump and a locomotive, and files to import into it."""

import io
import json
from collections import Counter, defaultdict

import openpyxl

from services.imports import records
from services.imports.importer import import_file, ingest_files
from services.imports.target import Target
from services.ledger.events import every_event
from services.periods import Period
from services.pipeline.process import Pipeline
from services.pipeline.publish import publish_sites
from services.queries import rejects
from services.queries.peaks import peaks
from services.queries.selection import Selection
from services.queries.totals import totals
from services.readers.inputs import Input
from services.site.build import build_site
from tests.support.sites import HEADER

SITE = f"""{HEADER}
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
notches = ["idle", "low", "low", "medium", "medium", "high", "high", "full", "full"]

[vehicles]
"АВ 1234-7" = "bus"
"АК 5678-7" = "bus"
"0412" = "bus"
"844" = "shunter"

[sources.yard]
type = "parking"
storage = "open"
exit_km = 0.2
entry_km = 0.2

[sources.pump]
type = "fleet_fuel"

[sources.traction]
type = "locomotives"
"""


FUEL = 'source = "pump"\ntype = "fuel_dispensed"\nfuel = "diesel"\n'
A, B = "АВ 1234-7", "АК 5678-7"


class Depot:
    """A ledger and a site to import into. A `mapping` is the body of an [imports] table."""

    def __init__(self, ledger, text=SITE):
        self.ledger, self.text = ledger, text

    def publish(self, mapping=None, called="m"):
        site = build_site(self.text if mapping is None else f"{self.text}\n[imports.{called}]\n{mapping}")
        publish_sites(self.ledger, [site])
        return site

    def load(self, content, mapping=None, name="log.csv"):
        site = self.publish(mapping)
        return import_file(
            name, stream(content), site, None if mapping is None else "m", Pipeline(self.ledger)
        )

    def ingest(self, *contents, mapping=None, called="m", name="log.csv", **options):
        target = Target.choose([self.publish(mapping, called)], "test", None if mapping is None else called)
        return ingest_files(self.ledger, [Input(name, stream(each)) for each in contents], target, **options)

    def undo(self, number, **options):
        return records.undo(self.ledger, number, **options)

    def read(self, function, *arguments, **options):
        with self.ledger.reading() as db:
            found = function(db, *arguments, **options)
            return list(found) if hasattr(found, "__next__") else found

    def query(self, sql):
        return self.read(lambda db: db.run(sql))

    @property
    def stored(self):
        return sorted(self.read(every_event), key=lambda each: (each.starts, each.id))

    @property
    def events(self):
        return [json.loads(each.raw) for each in self.stored]

    def field(self, name):
        return [event.get(name) for event in self.events]

    @property
    def litres(self):
        return sum(filter(None, self.field("litres")))

    @property
    def passages(self):
        """Those that count, such as "exit 15 06:42"."""
        counted = (json.loads(each.raw) for each in self.stored if each.share)
        return [
            f"{each['type'].removeprefix('parking_')} {each['time'][8:10]} {each['time'][11:16]}"
            for each in counted
        ]

    @property
    def seconds(self):
        """A recorder's, by minute and mode."""
        found = defaultdict(Counter)
        for each, fields in zip(self.stored, self.events, strict=True):
            found[fields["time"][14:16]] += Counter(
                {m: s * each.share for m, s in fields["mode_seconds"].items()}
            )
        return {
            minute: {mode: round(s, 6) for mode, s in modes.items()}
            for minute, modes in found.items()
            if modes
        }

    def grams(self, period=None, by=None):
        found = self.read(totals, Selection(period=Period.select(period), by=by))
        return {
            (row["source"], row["period"], row["pollutant"]): row["grams"]
            for row in found
            if abs(row["grams"]) > 1e-9
        }

    @property
    def peaks(self):
        return {
            (row["source"], row["pollutant"]): row["grams_per_second"]
            for row in self.read(peaks, Selection())
        }

    @property
    def rejects(self):
        found = self.read(rejects.rejects, rejects.RejectFilter())
        return sorted((row["place"], row["code"], row["reason"]) for row in found)


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def table(header, *rows):
    return "".join(f"{line}\n" for line in (header, *rows))


def event(number, **fields):
    """A bus leaves, as a line of JSON."""
    basics = {"id": f"e{number}", "site": "test", "source": "yard", "type": "parking_exit"}
    return json.dumps(
        {**basics, "time": "2026-01-15T06:42:00", "vehicle": "АВ 1234-7", **fields}, ensure_ascii=False
    )


def workbook(formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, form in (formats or {}).items():
            sheet[cell].number_format = form
    book.save(content := io.BytesIO())
    return content.getvalue()


def counts(summary):
    return tuple(summary.counts.values())
