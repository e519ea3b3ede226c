"""What other parts of the product know to be missing from a period's figures, or counted in them twice."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from factors.substances import substances
from phrases import Message, joined, msg, msgn
from services.imports.completeness import covered_note
from services.imports.gaps import Gap, gaps
from services.imports.records import imports
from services.ledger.database import Database
from services.ledger.sites import StoredSite
from services.periods import Period
from services.queries.fuel_doubts.doubts import FuelDoubt, notices_of, site_doubts
from services.queries.inventory import Inventory
from services.queries.kafka_gaps import kafka_gaps
from services.report.terms import source_name

_MOST_SPANS = 6


class Omission(NamedTuple):
    code: str
    text: str
    sources: tuple[str, ...] = ()
    grams: float | None = None
    """The mass at stake, where it is known."""
    hinders: bool = True
    """False for what a reader should know, and nobody need mend."""

    @property
    def source(self) -> str | None:
        """The only one that it is about."""
        return self.sources[0] if len(self.sources) == 1 else None

    def said_of(self, inventory: Inventory) -> str:
        names = joined(source_name(inventory, each) for each in self.sources)
        return names + ": " + self.text if self.sources else self.text


def omissions_of(db: Database, stored: StoredSite, period: Period, now: float) -> list[Omission]:
    return [
        *_of_fuel(db, stored, period),
        *_of_gaps(db, stored, period, now),
        *_of_stand_ins(db, stored, period),
        *_of_kafka(db, stored, period),
    ]


def _of_gaps(db: Database, stored: StoredSite, period: Period, now: float) -> Iterator[Omission]:
    by_sender: defaultdict[tuple[str, str | None], list[Gap]] = defaultdict(list)
    for gap in gaps(db, stored.id, period, now=now):
        by_sender[gap.source, gap.device].append(gap)
    # Where many fell silent together, as before the first import, one line tells of them all.
    alike: defaultdict[Message, list[str]] = defaultdict(list)
    for (source, device), found in by_sender.items():
        spans = joined((_days(each.first, each.last) for each in found[:_MOST_SPANS]), "; ")
        text = msgn(
            "no data for {count:,} day on which there should be some: {spans}.",
            "no data for {count:,} days on which there should be some: {spans}.",
            sum(each.days for each in found),
            spans=spans + "; …" * (len(found) > _MOST_SPANS),
        )
        alike[msg("device {device}: {text}", device=device, text=text) if device else text].append(source)
    yield from (Omission("gap", text, tuple(sources)) for text, sources in alike.items())


def _of_stand_ins(db: Database, stored: StoredSite, period: Period) -> Iterator[Omission]:
    for each in imports(db, stored.id):
        if each.estimated and each.state == "done" and each.first and each.last:
            # A span that ends at midnight has nothing in the day that follows.
            first, end = (datetime.fromisoformat(text) for text in (each.first, each.last))
            last = max(first, end - timedelta(seconds=1)).date()
            if first.date() < period.stop and last >= period.start:
                text = msg(
                    "Import {number} holds stand-ins, not records, for {days}.",
                    number=each.number,
                    days=_days(first.date(), last),
                )
                yield Omission("estimated", text, hinders=False)
                if each.covered:
                    yield Omission("covered", covered_note(each.number))


def _days(first: date, last: date) -> Message:
    return joined((msg("{day}", day=each) for each in dict.fromkeys((first, last))), " – ")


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
        yield Omission(kind, joined(notices_of(doubts), " "), (source,), grams)
