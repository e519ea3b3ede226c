import io
import json

import pytest

from services.imports.importer import import_file
from services.ledger.events import every_event
from services.ledger.ledger import Ledger
from services.pipeline.process import Pipeline
from services.pipeline.publish import publish_sites
from services.site.build import build_site
from tests.support.imports import SITE


class Depot:
    """A ledger and a site to import into."""

    def __init__(self, ledger):
        self.ledger = ledger

    def load(self, content, mapping=None, name="log.csv"):
        """`mapping` is the body of an [imports] table."""
        site = build_site(SITE if mapping is None else f"{SITE}\n[imports.m]\n{mapping}")
        publish_sites(self.ledger, [site])
        stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
        return import_file(name, stream, site, None if mapping is None else "m", Pipeline(self.ledger))

    def query(self, sql):
        with self.ledger.reading() as db:
            return db.run(sql)

    @property
    def events(self):
        with self.ledger.reading() as db:
            return [json.loads(each.raw) for each in sorted(every_event(db), key=lambda e: (e.starts, e.id))]

    def field(self, name):
        return [event.get(name) for event in self.events]

    @property
    def rejects(self):
        return self.query("SELECT place, code, reason FROM rejects ORDER BY place")


@pytest.fixture
def depot(tmp_path):
    with Ledger(tmp_path / "ledger.db", create=True) as ledger:
        yield Depot(ledger)
