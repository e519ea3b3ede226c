"""Stored events under another site file, or changed at will, with no write to the ledger and no lock."""

import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import msgspec
import numpy as np

from factors.names import sparing_advice
from phrases import msg
from services.errors import CannotRun
from services.figures.cells import Cells
from services.figures.series import Catalogue
from services.ledger import aside, rejects
from services.ledger.aside import SetAside
from services.ledger.blocks import StoredEvent
from services.ledger.database import Database
from services.ledger.events import events_between, events_of
from services.ledger.identities import APART, identities, key_of
from services.ledger.imports import LIVE
from services.ledger.publications import publish
from services.ledger.rejects import Reject, StoredReject
from services.ledger.scratch import Rows, Scratch, forget_counts, site_alone
from services.ledger.sites import lock_sites, remember, stored_sites
from services.periods import Period
from services.pipeline.batch import SiteBatch, identify
from services.pipeline.changes import Grams
from services.pipeline.delivery import Delivery, again
from services.pipeline.entries import Calculation
from services.pipeline.recalculate import Changes
from services.pipeline.refusals import CODES
from services.pipeline.twins import twins_in
from services.site.site import Site

Fields = dict[str, Any]
Transform = Callable[[Fields], Fields | list[Fields] | None]
"""Given an event as it was sent: that same dict if it stays as it is, others in its place, or None."""

_LEAD_S = 3600
"""The longest window."""
_ANY_TIME = 1e11
"""As a receipt, it lets an event lie in the future."""
_BATCH = 20_000


@dataclass
class History:
    """A site's events of a period and of the hour before it. Read once, it can be replayed many times."""

    site: str
    period: Period
    low: float
    high: float
    events: list[StoredEvent] = field(default_factory=list)
    rejects: list[StoredReject] = field(default_factory=list)
    """Those that another file might count."""
    others: list[StoredEvent | SetAside] = field(default_factory=list)
    """Earlier revisions of the events, and what stands under the rejects' ids."""
    rows: Rows = field(default_factory=list)
    catalogue: Catalogue = field(default_factory=Catalogue)


@dataclass
class Replay:
    ledger: Scratch
    db: Database
    """A ledger that holds the result alone. Any query runs on it; ask for the history's period."""
    rejects: list[Reject]
    """The events that counted, or were added, and are now invalid."""
    changes: Changes
    """Its grams are those that fall within the period."""


def read_history(db: Database, site: str, period: Period = Period()) -> History:  # noqa: B008
    (stored,) = stored_sites(db, site)
    low, high = period.instants(stored.timezone)
    history = History(site, period, low, high, rows=site_alone(db, site), catalogue=stored.catalogue)
    history.events = [event for page in events_between(db, site, low - _LEAD_S, high) for event in page]
    history.rejects = rejects.with_digests(db, rejects.to_retry(db, site, low, high, ["conflict", *CODES]))
    keys = {key_of(site, each.id, each.device) for each in history.events}
    rivals = identities(db, list(set(identify(db, stored, again(history.rejects))) - keys))
    history.others = [*aside.under_any(db, site, keys), *events_of(db, site, rivals.values()).values()]
    return history


@contextmanager
def replay(
    history: History,
    site: Site,
    transform: Transform | None = None,
    extra: Iterable[Fields] = (),
    types: Collection[str] | None = None,
) -> Iterator[Replay]:
    """The history under `site`, with its events of these `types` transformed, and with `extra` events."""
    if site.id != history.site:
        raise CannotRun(
            msg("the events are of site {site!r}, not {other!r}", site=history.site, other=site.id)
        )
    with Scratch() as scratch:
        db = scratch.db
        scratch.fill(history.rows)
        forget_counts(db)
        publish(db, remember(site), time.time())
        stored = lock_sites(db, [site.id])[site.id]
        calculation, changes = Calculation(site, stored.version, stored.catalogue), Changes()

        def count(deliveries: list[Delivery]) -> SiteBatch:
            batch = SiteBatch(db, stored, calculation)
            with sparing_advice():
                batch.decide(deliveries, has_rejects=False)
            batch.store()
            _add_grams(changes.after, list(batch.draft.new.values()), calculation.catalogue, history)
            _add_grams(changes.after, list(batch.draft.old.values()), calculation.catalogue, history, -1)
            return batch

        def offered(kept: Iterable[Any]) -> list[Delivery]:
            return _deliveries(kept, transform, types)

        invalid: list[Reject] = []
        for offset in range(0, len(history.events), _BATCH):
            invalid += count(offered(history.events[offset : offset + _BATCH])).outcome.rejects
        fallen = {each.id for each in invalid}
        earlier = [e for e in history.others if isinstance(e, StoredEvent) or e.key.split(APART)[1] in fallen]
        count([*offered(earlier), *_readings_before(history.events)])
        retried = count(offered(history.rejects)).outcome
        added = [_made({"id": f"extra-{n}", "site": site.id, **each}) for n, each in enumerate(extra, 1)]
        invalid += count(added).outcome.rejects

        _add_grams(changes.before, history.events, history.catalogue, history)
        changes.recalculated = sum(each.ends >= history.low for each in history.events)
        changes.rejected, changes.recovered = len(invalid), retried.accepted
        changes.still_rejected = retried.rejected
        db.memo.clear()
        yield Replay(scratch, db, invalid, changes)


def _deliveries(
    kept: Iterable[Any], transform: Transform | None, types: Collection[str] | None
) -> list[Delivery]:
    deliveries = []
    for delivery in again(kept):
        delivery.holders = (LIVE,)
        if transform is None or (types is not None and delivery.name("type") not in types):
            deliveries.append(delivery)
            continue
        sent = dict(delivery.fields)
        result = transform(delivery.fields)
        if result == sent:
            deliveries.append(delivery)
            continue
        for number, fields in enumerate([result] if isinstance(result, dict) else result or ()):
            is_copy = number and fields.get("id") == sent.get("id")
            deliveries.append(_made({**fields, "id": f"{sent.get('id')}+{number}"} if is_copy else fields))
    return deliveries


def _made(fields: Fields) -> Delivery:
    raw = msgspec.json.encode(fields)
    return Delivery(-1, raw, msgspec.json.decode(raw), _ANY_TIME, twins_in([raw])[0], (LIVE,))


def _readings_before(events: list[StoredEvent]) -> list[Delivery]:
    """A meter's first reading in the history counts from one that is not in it."""
    readings = [each for each in events if each.meter is not None]
    missing = {each.previous for each in readings if each.previous} - {each.raw for each in readings}
    return [_made(msgspec.json.decode(raw)) for raw in missing]


def _add_grams(
    sums: Grams, events: list[StoredEvent], catalogue: Catalogue, history: History, sign: int = 1
) -> None:
    cells = Cells.of(events).between(history.low, history.high)
    amounts = np.bincount(cells.series, cells.amounts, len(catalogue.series)).tolist()
    for series, amount in zip(catalogue.series, amounts, strict=True):
        if amount and series.is_emitted:
            sums[series.source, series.pollutant] += sign * amount
