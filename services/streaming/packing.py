"""Events into Kafka messages and out again: arrays by topic and site, with bad input kept apart."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import msgspec

from services.ledger.rejects import Reject
from services.readers.messages import MAX_EVENT_BYTES, split

ARRAY_BYTES = 128 * 1024
# Under Kafka's default limit of 1 MiB for a message with its key and headers.
MESSAGE_BYTES = 900 * 1024
KEY_BYTES = 256
# Marks a message as one piece of input. Unmarked, a bad row that looks like an array or holds line
# breaks would be read as several.
VERBATIM = ("depotair-verbatim", b"1")

_FAMILY_OF_TYPE = {
    "parking_exit": "gate",
    "parking_entry": "gate",
    "service_visit": "service",
    "fuel_dispensed": "fuel",
    "loco_duty": "duty",
}
_OTHER_FAMILY = "workshop"


class Packed(NamedTuple):
    family: str
    key: bytes | None
    value: bytes
    headers: tuple[tuple[str, bytes], ...] = ()


class _Address(msgspec.Struct, frozen=True, gc=False):
    site: str = ""
    type: str = ""


_read_address = msgspec.json.Decoder(_Address).decode


def site_key(site: Any) -> bytes | None:
    return site.encode(errors="replace")[:KEY_BYTES] if site and isinstance(site, str) else None


def pack(raws: Sequence[bytes]) -> Iterator[Packed]:
    """Messages from which `unpack` gives the same input back, valid or not.

    Only input too long for Kafka changes: it is cut, and is still far too long to be accepted.
    """
    groups: defaultdict[tuple[str, str], list[bytes]] = defaultdict(list)
    for raw in raws:
        if address := _address(raw):
            groups[_FAMILY_OF_TYPE.get(address.type, _OTHER_FAMILY), address.site].append(raw)
        else:
            yield Packed(_OTHER_FAMILY, None, raw[:MESSAGE_BYTES], (VERBATIM,))
    for (family, site), events in groups.items():
        for array in _arrays(events):
            yield Packed(family, site_key(site), array)


def unpack(value: bytes | None, headers: Sequence[tuple[str, bytes]] | None) -> list[bytes]:
    """The raw events in a message from any producer."""
    if value is not None and headers and VERBATIM in headers:
        return [value]
    return split(value)


def pack_rejects(rejects: Sequence[Reject]) -> Iterator[Packed]:
    """One message for each different reject. The ledger keeps more of an oversized one than this does."""
    for reject in {each.raw: each for each in rejects}.values():
        fields = {
            "site": reject.site or None,
            "id": reject.id or None,
            "code": reject.code,
            "reason": reject.reason[:MAX_EVENT_BYTES],
            "received": datetime.fromtimestamp(reject.received, UTC).isoformat(timespec="seconds"),
            "raw": reject.raw[:MAX_EVENT_BYTES].decode(errors="backslashreplace"),
            "truncated": len(reject.raw) > MAX_EVENT_BYTES,
        }
        yield Packed("rejected", site_key(reject.site), msgspec.json.encode(fields))


def _address(raw: bytes) -> _Address | None:
    """None for input that could not safely share an array."""
    if len(raw) > MAX_EVENT_BYTES:
        return None
    try:
        return _read_address(raw)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None


def _arrays(events: list[bytes]) -> Iterator[bytes]:
    start, size = 0, 1
    for index, event in enumerate(events):
        if size + len(event) + 1 > ARRAY_BYTES:
            yield b"[%b]" % b",".join(events[start:index])
            start, size = index, 1
        size += len(event) + 1
    yield b"[%b]" % b",".join(events[start:])
