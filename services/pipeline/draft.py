"""The changes that one batch makes to the events that stand at a site, before they are stored."""

from collections.abc import Iterable

from services.ledger.blocks import StoredEvent
from services.ledger.database import Database, Record
from services.ledger.events import events_between, events_of
from services.ledger.identities import Identity, key_of
from services.pipeline.entries import Entry


class Draft:
    """Everything is by key."""

    def __init__(self, db: Database, site: str) -> None:
        self.db, self.site = db, site
        self.old: dict[str, StoredEvent] = {}
        """The stored events that go."""
        self.new: dict[str, StoredEvent] = {}
        self.checks: dict[str, Record | None] = {}
        """The verdicts that change."""
        self._stored: dict[str, StoredEvent] = {}

    def load(self, wanted: Iterable[Identity]) -> None:
        unread = [each for each in wanted if each.key not in self._stored and each.key not in self.old]
        self._stored |= events_of(self.db, self.site, unread)

    def between(self, low: float, high: float) -> dict[str, StoredEvent]:
        """The stored events of that time that the draft has left alone."""
        found: dict[str, StoredEvent] = {}
        for page in events_between(self.db, self.site, low, high):
            found |= {key_of(self.site, each.id, each.device): each for each in page}
        self._stored |= found
        return {key: event for key, event in found.items() if key not in self.old}

    def standing(self, key: str) -> StoredEvent | None:
        """Among those that have been loaded."""
        return self.new.get(key) or (None if key in self.old else self._stored.get(key))

    def put(self, key: str, entry: Entry) -> None:
        self.amend(key, entry[0])
        self.checks[key] = entry[1]

    def amend(self, key: str, event: StoredEvent) -> None:
        """Its verdict stays."""
        if key in self._stored:
            self.old.setdefault(key, self._stored[key])
        self.new[key] = event

    def remove(self, key: str, event: StoredEvent) -> None:
        if self.new.pop(key, None) is None:
            self.old.setdefault(key, event)
        self.checks[key] = None
