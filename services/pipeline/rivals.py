"""Deliveries under one identity: telling whether two are the same event, and keeping those that lose."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import islice

from services.ledger import aside, rejects
from services.ledger.aside import SetAside, name_of
from services.ledger.blocks import StoredEvent
from services.ledger.database import Database
from services.ledger.identities import APART
from services.pipeline.assess import content_hash, content_of, is_date
from services.pipeline.delivery import Delivery, revision_in
from services.readers.messages import decode
from services.site.row_ids import is_format_1, is_made, vehicle_key
from services.site.site import Site

_MOST_COMPARED = 8
"""Only voids can be set aside in numbers under one revision, and those need no telling apart."""


class Content:
    """What a raw event says. `event_id` is the id that it is kept under."""

    def __init__(self, raw: bytes, event_id: str, site: Site) -> None:
        self.raw, self._id, self._site = raw, event_id, site
        self._fields = decode(raw)
        self.rank = revision_in(self._fields), self._fields.get("type") == "void"
        """The higher wins."""
        self._is_row = is_made(str(self._fields.get("id"))) and not any(self.rank)
        self._timing = is_date(self._fields.get("time")), self._fields.get("repeat_s")

    def repeats(self, other: "Content", exactly: bool = False) -> bool:
        """A row's made id says all that the row says, so two such rows are the same however spelt."""
        if self.rank != other.rank:
            return False
        if exactly:
            return self._timing == other._timing and self._said == other._said
        both_rows = self._is_row and (other._is_row or is_format_1(self._id))
        return both_rows or (other._is_row and is_format_1(self._id)) or self._said == other._said

    @cached_property
    def hash(self) -> bytes:
        """Of two different events of one rank, the smaller wins."""
        return content_hash(decode(self.raw), self._site)

    @cached_property
    def _said(self) -> dict[str, object]:
        said = content_of(dict(self._fields), self._site) | {"id": self._id}
        return said | {"vehicle": vehicle_key(str(said.get("vehicle", "")))}


class Contents:
    """Each worked out once in a batch."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._known: dict[bytes, Content] = {}

    def of(self, raw: bytes, key: str) -> Content:
        if raw not in self._known:
            self._known[raw] = Content(raw, key.split(APART)[1], self._site)
        return self._known[raw]

    def repeats(self, delivery: Delivery, raw: bytes, exactly: bool = False) -> bool:
        key = delivery.key
        return delivery.raw == raw or self.of(delivery.raw, key).repeats(self.of(raw, key), exactly)


class Losers:
    """The events set aside that one batch meets or makes."""

    def __init__(self, db: Database, contents: Contents) -> None:
        self._db, self._contents = db, contents
        self._by_name: defaultdict[str, dict[bytes, SetAside]] = defaultdict(dict)
        self._changes: dict[tuple[str, bytes], SetAside | None] = {}

    def load(self, names: Iterable[str]) -> None:
        for each in aside.named(self._db, list(set(names))):
            if (each.name, each.digest) not in self._changes:
                self._by_name[each.name][each.digest] = each

    def twin(self, delivery: Delivery) -> SetAside | None:
        """The same event as this."""
        if not (rows := self._by_name.get(name_of(delivery.key, delivery.revision))):
            return None
        some = islice(rows.values(), _MOST_COMPARED)
        alike = (each for each in some if self._contents.repeats(delivery, each.raw, exactly=True))
        return rows.get(rejects.digest(delivery.raw)) or next(alike, None)

    def add(self, key: str, event: StoredEvent, withdrawn: bool = False) -> None:
        about = event.site, None if event.type == "void" else event.starts, event.received, event.holders
        self.keep(SetAside(key, event.revision, rejects.digest(event.raw), *about, withdrawn, event.raw))

    def keep(self, each: SetAside) -> None:
        name = each.name
        self._by_name[name][each.digest] = self._changes[name, each.digest] = each

    def take(self, each: SetAside | None) -> None:
        if each is not None:
            self._by_name[each.name].pop(each.digest, None)
            self._changes[each.name, each.digest] = None

    def store(self) -> bool:
        """Returns whether anything changed."""
        changes, self._changes = self._changes, {}
        if changes:
            gone = [names for names, each in changes.items() if each is None]
            aside.save(self._db, [each for each in changes.values() if each], gone)
        return bool(changes)
