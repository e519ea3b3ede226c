"""A program written against release 8a7e12a. It must never be edited: it runs unchanged on that release."""

import io
import json
import sys
import time
from datetime import date
from pathlib import Path

from fastapi.testclient import TestClient
from services.pipeline.messages import split
from services.queries.basis import basis_names

from calculators.core.result import emitted
from calculators.registry import SOURCE_TYPES
from factors.substances import substances
from factors.table import load_table
from services.api.app import create_app
from services.api.service import Service
from services.errors import CannotRun
from services.imports.importer import import_file
from services.ledger.backup import copy_ledger
from services.ledger.ledger import Ledger
from services.metrics.scrape import scrape
from services.periods import Period
from services.pipeline.assess import calculate, parse_event
from services.pipeline.process import Pipeline
from services.pipeline.publish import SiteFiles, publish_sites
from services.pipeline.recalculate import Recalculation
from services.queries.explain.event import explain_event
from services.queries.limits.usage import limits
from services.queries.notices import mixed_sites
from services.queries.peaks import peaks
from services.queries.rejects import RejectFilter, causes, rejects
from services.queries.selection import Selection
from services.queries.totals import totals
from services.report import filing, records
from services.report.facts import gather
from services.report.sheets import workbook
from services.site.build import build_site
from services.site.errors import SiteError
from services.site.estimate import estimate_rows
from services.site.files import load_sites

SITE = """
[site]
id = "park"
timezone = "Europe/Minsk"
monthly_mean_c = [-6.9, -6.4, -2.2, 5.3, 12.6, 16.0, 17.8, 16.2, 11.6, 5.6, 0.0, -4.5]
[groups.bus]
category = "bus"
design = "cis"
size = 4
engine = "diesel"
[vehicles]
"1" = "bus"
[sources.yard]
type = "parking"
storage = "open"
exit_km = 0.2
entry_km = 0.2
plan = [{ group = "bus", exits_per_day = 1, exits_in_peak = 1 }]
[[limits]]
pollutant = "CO"
tonnes_per_year = 0.001
[imports.gate]
source = "yard"
type = "parking_entry"
time = { column = "When" }
vehicle = { column = "Bus" }
"""


def entry(name, vehicle="1"):
    fields = {"site": "park", "source": "yard", "type": "parking_entry", "time": "2026-01-15T08:00:00"}
    return {"id": name, "vehicle": vehicle, **fields}


def main(folder):
    said, january = {}, Selection(pollutant="CO", period=Period.parse("2026-01"))
    (folder / "park.toml").write_text(SITE, encoding="utf-8")
    (site,) = load_sites([folder / "park.toml"])
    said["factors"] = [substances()["CO"].code, load_table("niiat 2.20").factor("bus", "from_5").value]
    said["type"] = [SOURCE_TYPES["parking"]["niiat"].TYPE, basis_names(0)]
    said["event"] = emitted(calculate(*parse_event(entry("0"), site)).terms)["CO"]
    said["plan"] = {r["pollutant"]: r["grams_per_second"] for r in estimate_rows(site, date(2026, 1, 1))}[
        "CO"
    ]
    try:
        build_site(SITE.replace('"open"', '"opn"'))
    except SiteError as error:
        said["fault"] = [isinstance(error, CannotRun), error.faults[0].startswith("sources.yard.storage: ")]

    with Ledger(folder / "a.db", create=True) as ledger:
        publish_sites(ledger, [site])
        pipeline = Pipeline(ledger)
        outcome = pipeline.process(split(json.dumps([entry("1"), entry("1"), entry("2", "77")]).encode()))
        said["outcome"] = [outcome.accepted, outcome.duplicates, outcome.rejected, outcome.rejects[0].code]
        table = io.BytesIO(b"When;Bus\n16.01.2026 9:00;1\n")
        said["file"] = import_file("gate.csv", table, site, "gate", pipeline).counts
        app = create_app(Service(ledger, pipeline, SiteFiles([], None)))
        client = TestClient(app, base_url="http://127.0.0.1:8000")
        said["posted"] = client.post("/v1/events", json=entry("3")).json()["accepted"]
        with ledger.reading() as db:
            said["grams"] = totals(db, january)[0]["grams"]
            said["peak"] = peaks(db, january)[0]["grams_per_second"]
            said["share"] = limits(db, january, time.time())[0]["share"]
            said["rejects"] = [rejects(db, RejectFilter())[0]["id"], causes(db, RejectFilter())[0]["count"]]
            said["explained"] = explain_event(db, "park", "1", None, None)["id"]
            facts = gather(db, "park", january.period, time.time())
        said["workbook"] = workbook(facts, "ru")[:2].decode()
        record = filing.record(ledger, facts, "en")

        edited = build_site(SITE.replace('"1" = "bus"', '"1" = "bus"\n"77" = "bus"'))
        changes = Recalculation(ledger, "park", edited).run()
        said["recalculated"] = [changes.recovered, changes.after["yard", "CO"] - changes.before["yard", "CO"]]
        with ledger.reading() as db:
            said["mixed"] = mixed_sites(db)
            said["changed"] = any(
                row["pollutant"] == "CO" for row in records.changes(db, record, time.time())
            )
        said["scraped"] = b"depotair_limit_grams{" in scrape(ledger, time.time(), 0)
        copy_ledger(ledger, str(folder / "b.db"))
    with Ledger(folder / "b.db") as copy, copy.reading() as db:
        said["copied"] = totals(db, january)[0]["grams"]
    print(json.dumps(said))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
