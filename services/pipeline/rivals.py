"""Deliveries under one identity: telling whether two are the same event, and keeping those that lose."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from typing import Any

from calculators.core.model import Invalid
from phrases import message_of
from services.ledger import aside, rejects
from services.ledger.aside import SetAside, name_of
from services.ledger.blocks import StoredEvent
from services.ledger.database import Database
from services.ledger.identities import APART
from services.pipeline.assess import is_date, parse_event, parse_void
from services.pipeline.delivery import Delivery, revision_in
from services.readers.messages import decode
from services.site.row_ids import is_format_1, is_made, vehicle_key
from services.site.site import Site

_UNREAD = {"meta", "repeat_s"}
_MOST_COMPARED = 8
"""Only voids can be set aside in numbers under one revision, and those need no telling apart."""


class Content:
    """What a raw event says. `event_id` is the id that it is kept under."""

    def __init__(self, raw: bytes, event_id: str, site: Site) -> None:
        self.raw, self._id, self._site = raw, event_id, site
        self._fields = fields = decode(raw)
        self.rank = revision_in(fields), fields.get("type") == "void"
        """The higher wins."""
        self._is_row = not any(self.rank) and is_made(str(fields.get("id")))
        self._timing = is_date(fields.get("time")), fields.get("repeat_s")
        self.fault: Invalid | None = None
        """Why it is invalid, if a comparison has found that."""
        self._parsed: dict[str, Any] | None = None

    def repeats(self, other: "Content", exactly: bool = False) -> bool:
        """A row's made id says all that the row says, so two such rows are the same however spelt."""
        if self.rank != other.rank:
            return False
        if exactly:
            return self._timing == other._timing and self._says_the_same(other)
        both_rows = self._is_row and (other._is_row or is_format_1(self._id))
        return both_rows or (other._is_row and is_format_1(self._id)) or self._says_the_same(other)

    @cached_property
    def hash(self) -> bytes:
        """Of two different events of one rank, the smaller wins."""
        return hashlib.sha256(json.dumps(self._content(), sort_keys=True).encode()).digest()

    def _says_the_same(self, other: "Content") -> bool:
        own = self._content()
        # An invalid event can only equal one with the same keys, which is quicker to see.
        if self.fault and not _UNREAD.issuperset(self._fields.keys() ^ other._fields.keys()):
            return False
        return self._said(own) == other._said(other._content())

    def _said(self, content: dict[str, Any]) -> dict[str, Any]:
        return content | {"id": self._id, "vehicle": vehicle_key(str(content.get("vehicle", "")))}

    def _content(self) -> dict[str, Any]:
        """Equal for two spellings of one event: parsed, times as instants, without `meta` or defaults."""
        if self._parsed is None:
            fields, site = dict(self._fields), self._site
            try:
                event = parse_void(fields, site) if self.rank[1] else parse_event(fields, site)[0]
            except Invalid as error:
                self.fault = error.with_traceback(None)
                self._parsed = {key: value for key, value in fields.items() if key not in _UNREAD}
            else:
                self._parsed = event.model_dump(mode="json", exclude=_UNREAD, exclude_defaults=True)
        return self._parsed


class Contents:
    """Each worked out once in a batch."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._known: dict[bytes, Content] = {}

    def of(self, raw: bytes, key: str) -> Content:
        if raw not in self._known:
            self._known[raw] = Content(raw, key.split(APART)[1], self._site)
        return self._known[raw]

    def check(self, raw: bytes) -> None:
        """Raise Invalid if a comparison has already found it so."""
        if (known := self._known.get(raw)) and known.fault:
            raise Invalid(known.fault.code, message_of(known.fault))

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
