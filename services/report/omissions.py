"""What other parts of the product know to be missing from a period's figures, or counted in them twice."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from factors.substances import substances
from phrases import joined
from services.ledger.database import Database
from services.ledger.sites import StoredSite
from services.periods import Period
from services.queries.fuel_doubts.doubts import FuelDoubt, notices_of, site_doubts
from services.queries.inventory import Inventory
from services.queries.kafka_gaps import kafka_gaps


class Omission(NamedTuple):
    code: str
    text: str
    source: str | None = None
    grams: float | None = None
    """The mass at stake, where it is known."""
    hinders: bool = True
    """False for what a reader should know, and nobody need mend."""

    def said_of(self, inventory: Inventory) -> str:
        return joined([inventory.label(self.source), self.text], ": ") if self.source else self.text


def omissions_of(db: Database, stored: StoredSite, period: Period, now: float) -> list[Omission]:
    return [*_of_fuel(db, stored, period), *_of_kafka(db, stored, period)]


def _of_kafka(db: Database, stored: StoredSite, period: Period) -> Iterator[Omission]:
    """Nobody can say whose events were lost, so every site's report tells of them."""
    for gap in kafka_gaps(db, *period.instants(stored.timezone), stored.timezone):
        yield Omission("kafka_gap", gap.text, hinders=gap.acknowledged is None)


def _of_fuel(db: Database, stored: StoredSite, period: Period) -> Iterator[Omission]:
    by_kind: defaultdict[tuple[str, str], list[FuelDoubt]] = defaultdict(list)
    for doubt in site_doubts(db, stored, period):
        by_kind[doubt.source, doubt.kind].append(doubt)
    known = substances()
    for (source, kind), doubts in by_kind.items():
        each = (item for doubt in doubts for item in doubt.grams.items())
        grams = sum(own for name, own in each if name not in known or known[name].kind != "greenhouse")
        yield Omission(kind, joined(notices_of(doubts), " "), source, grams)
