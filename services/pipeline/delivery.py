"""One event as it arrived, before its site is known to exist."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

import msgspec

from calculators.core.model import Invalid
from phrases import message_of
from services.ledger.blocks import StoredEvent
from services.ledger.imports import Holders
from services.ledger.rejects import Reject
from services.pipeline.assess import instant, name_in
from services.pipeline.twins import Twin, twins_in
from services.readers.messages import decode


class Delivery(msgspec.Struct, gc=False):
    position: int
    raw: bytes
    decoded: dict[str, Any] | None
    """Its fields. One that has a twin is surely JSON, and is decoded only if they are needed."""
    received: float
    twin: Twin | None = None
    holders: Holders | None = None
    """Given when the ledger itself offers again what it has kept."""
    key: str = ""
    """Its identity, once it has been worked out."""
    event: StoredEvent | None = None
    """Once it has been calculated in bulk."""

    @property
    def fields(self) -> dict[str, Any]:
        if self.decoded is None:
            self.decoded = decode(self.raw)
        return self.decoded

    def name(self, field: str) -> str:
        """As `key_in`: its "site", "id", "device" or "type"."""
        return getattr(self.twin, field) if self.twin else key_in(self.fields, field)

    @property
    def revision(self) -> int:
        return self.twin.revision if self.twin else revision_in(self.fields)

    def rename(self, event_id: str) -> None:
        self.fields["id"] = event_id
        if self.twin:
            self.twin.id = event_id


def again(kept: Iterable[Any]) -> list[Delivery]:
    """From stored events or rejects. What is not even JSON cannot gain from another try."""
    kept, deliveries = list(kept), []
    for each, twin in zip(kept, twins_in([each.raw for each in kept]), strict=True):
        with suppress(Invalid):
            fields = None if twin else decode(each.raw)
            deliveries.append(Delivery(-1, each.raw, fields, each.received, twin, each.holders))
    return deliveries


def rejection(delivery: Delivery, error: Invalid, zone: ZoneInfo | None = None) -> Reject:
    fields = delivery.fields
    about = key_in(fields, "site"), key_in(fields, "id"), error.code, message_of(error)
    return Reject(delivery.position, *about, delivery.raw, delivery.received, None, time_in(fields, zone))


def time_in(fields: dict[str, Any], zone: ZoneInfo | None) -> float | None:
    """The time that unchecked input gives, if it can be read."""
    if zone is None or fields.get("time") is None:
        return None
    try:
        return instant(fields["time"], zone)
    except Invalid:
        return None


def revision_in(fields: dict[str, Any]) -> int:
    revision = fields.get("revision", 0)
    return int(revision) if type(revision) in (int, float) and 0 <= revision <= 2**53 else -1


def key_in(fields: dict[str, Any], field: str) -> str:
    """A name that has not been validated yet, made safe for a database's keys."""
    if type(name := fields.get(field)) is not str:
        name = name_in(fields, field)
    if len(name) <= 256 and "\0" not in name and "\x1f" not in name:
        return name
    return name[:255].replace("\0", "\ufffd").replace("\x1f", "\ufffd") + "…"
