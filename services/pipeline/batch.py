"""One site's share of a batch: deciding which revision of each identity stands, and storing it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from operator import itemgetter

from calculators.core.model import Invalid
from services.figures.cells import Cells
from services.ledger import rejects
from services.ledger.database import Database, Record
from services.ledger.events import StoredEvent
from services.ledger.figures import Figures
from services.ledger.sites import StoredSite
from services.pipeline.assess import content_hash
from services.pipeline.delivery import Delivery, key_in, rejection
from services.pipeline.entries import Calculation, Entry
from services.pipeline.outcome import Outcome
from services.readers.messages import decode

Identity = tuple[str, str]
"""Device and id."""

_BY_IDENTITY = "WHERE site = ? AND device = ? AND id = ?"
_RAW = StoredEvent._fields.index("raw")
_ID = itemgetter(StoredEvent._fields.index("id"))


def cells_of(events: Sequence[Record]) -> Cells:
    """What these rows of `events` add."""
    return Cells.of([event[-4:] for event in events if event[-1] is not None])


def _like_with_like(deliveries: Sequence[Delivery], identities: Sequence[Identity]) -> Iterator[int]:
    """An order in which to take the deliveries that keeps each identity's own.

    Events of one type run the same code, which the processor then runs a quarter faster.
    """
    by_type, seen, again = defaultdict(list), set(), []
    for place, identity in enumerate(identities):
        if identity not in seen and type(kind := deliveries[place].fields.get("type")) is str:
            by_type[kind].append(place)
        else:
            again.append(place)
        seen.add(identity)
    return chain(*by_type.values(), again)


class SiteBatch:
    """Use it inside one transaction that holds the site's lock."""

    def __init__(self, db: Database, stored: StoredSite, calculation: Calculation) -> None:
        self._db, self._stored, self._calculation = db, stored, calculation
        self.outcome = Outcome()
        self.added: dict[Identity, Entry] = {}
        self.withdrawn: list[StoredEvent] = []
        self._standing: dict[Identity, Record] = {}
        self._superseded: list[Record] = []
        self._forgiven: list[bytes] = []

    def withdraw(self, events: Sequence[StoredEvent]) -> None:
        """Take stored events out, as if they had never come."""
        self.withdrawn += events
        for table in ("events", "verdicts"):
            self._db.run_many(f"DELETE FROM {table} {_BY_IDENTITY}", [event[:3] for event in events])

    def decide(self, deliveries: Sequence[Delivery]) -> None:
        identities = [
            (key_in(each.fields, "device") if "device" in each.fields else "", key_in(each.fields, "id"))
            for each in deliveries
        ]
        self._load(identities)
        rejected_before = rejects.first_receipts(self._db, self._stored.id, [each for _, each in identities])
        standing, added, outcome, calculate = (
            self._standing,
            self.added,
            self.outcome,
            self._calculation.entry,
        )
        for place in _like_with_like(deliveries, identities):
            delivery, identity = deliveries[place], identities[place]
            raw, received = delivery.raw, delivery.received
            rival = standing.get(identity)
            if rival is not None and rival[_RAW] == raw:
                outcome.duplicates += 1
                continue
            earlier = rejected_before.get(identity[1])
            if earlier and (first := earlier.get(rejects.digest(raw))) is not None:
                received = first
                self._forgiven.append(rejects.digest(raw))
            try:
                entry = calculate(delivery.fields, raw, received)
                if rival is not None and not self._beats(StoredEvent(*entry[0]), StoredEvent(*rival)):
                    outcome.duplicates += 1
                    continue
            except Invalid as error:
                if rival is not None and self._was_counted(raw, StoredEvent(*rival)):
                    outcome.duplicates += 1
                else:
                    outcome.rejected += 1
                    outcome.rejects.append(rejection(delivery, error))
                continue
            if rival is not None and identity not in added:
                self.withdraw([StoredEvent(*rival)])
            standing[identity], added[identity] = entry[0], entry
            outcome.accepted += 1

    def _load(self, identities: list[Identity]) -> None:
        by_device = defaultdict(list)
        for device, event_id in identities:
            by_device[device].append(event_id)
        sql = "SELECT * FROM events WHERE site = ? AND device = ?"
        for device, ids in by_device.items():
            for record in self._db.look_up(sql, (self._stored.id, device), "id", ids):
                self._standing.setdefault((device, record[2]), record)

    def _beats(self, new: StoredEvent, old: StoredEvent) -> bool:
        """Whether the new event takes the old one's place. The loser is kept; a conflict's is a reject."""
        new_rank, old_rank = (new.revision, new.type == "void"), (old.revision, old.type == "void")
        if new_rank != old_rank:
            self._supersede(old if new_rank > old_rank else new)
            return new_rank > old_rank
        new_hash, old_hash = self._hash(new.raw), self._hash(old.raw)
        if new_hash == old_hash:
            return False
        if new.type == "void":
            self._supersede(old if new_hash < old_hash else new)
            return new_hash < old_hash
        conflict = Invalid(
            "conflict",
            f"another event with this id and revision {new.revision} has other content and counts instead; "
            "send the right one with a higher revision, or give each its own id",
        )
        if new_hash > old_hash:
            raise conflict
        fields = {"site": old.site, "id": old.id, "time": old.starts}
        self.outcome.displaced.append(rejection(Delivery(-1, old.raw, fields, old.received), conflict))
        return True

    def _hash(self, raw: bytes) -> bytes:
        return content_hash(decode(raw), self._calculation.site)

    def _supersede(self, event: StoredEvent) -> None:
        self._superseded.append(
            (*event[:3], rejects.digest(event.raw), event.revision, event.received, event.raw)
        )

    def _was_counted(self, raw: bytes, standing: StoredEvent) -> bool:
        """A repeat stays a duplicate even if the site file would now reject it."""
        kept = self._db.run(f"SELECT raw FROM superseded {_BY_IDENTITY}", *standing[:3])
        return self._hash(raw) in {self._hash(each) for each in (standing.raw, *(row[0] for row in kept))}

    def store(self) -> None:
        """Write the decisions, and bring the site's figures in step with them."""
        db, site, catalogue = self._db, self._stored.id, self._calculation.catalogue
        events = sorted((event for event, _ in self.added.values()), key=_ID)
        db.insert("events", events)
        db.insert("verdicts", [verdict for _, verdict in self.added.values() if verdict])
        db.run_many(
            "INSERT INTO superseded VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING", self._superseded
        )
        kept = [*self.outcome.rejects, *self.outcome.displaced]
        rejects.forget(db, list(set(self._forgiven) - {rejects.digest(each.raw) for each in kept}))

        counts = Counter({self._calculation.version: len(events)})
        counts.subtract(event.version for event in self.withdrawn)
        db.run_many(
            "UPDATE versions SET events = events + ? WHERE site = ? AND version = ?",
            [(count, site, version) for version, count in counts.items() if count],
        )
        if catalogue.text != self._stored.series_text:
            db.run("UPDATE sites SET series = ? WHERE id = ?", catalogue.text, site)
        figures = Figures(db, site, self._stored.timezone, catalogue)
        figures.add(cells_of(events))
        if self.withdrawn:
            figures.rebuild(figures.days_touched(cells_of(self.withdrawn)))
