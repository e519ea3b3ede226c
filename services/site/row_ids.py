"""The id of a table's row that has none: from the event that it says, and its occurrence among equal ones.

Nothing here may change between releases, or a file that is imported again would count twice.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

import msgspec

from factors.names import by_look

PREFIX = "row-"
_MADE = re.compile(r"row-[0-9a-f]{24}-[0-9]+")
_FORMAT_1 = re.compile(r"[0-9a-f]{24}-[0-9]+")
_FLEET_NUMBER = re.compile(r"0*([0-9]+?)(?:[.,]0+)?")
_UNSAID = frozenset({"id", "site", "time", "end", "revision", "reason", "meta", "repeat_s"})
_EPOCH, _SECOND = datetime(1970, 1, 1), timedelta(seconds=1)


def is_made(event_id: str) -> bool:
    return event_id.startswith(PREFIX) and _MADE.fullmatch(event_id) is not None


def is_format_1(event_id: str) -> bool:
    """Whether it was made for a ledger of format 1, from all of a row's cells and its mapping's name."""
    return _FORMAT_1.fullmatch(event_id) is not None


@lru_cache(maxsize=16384)
def vehicle_key(name: str) -> str:
    """Equal for the spellings of one plate, and for 0412, 412 and 412.0."""
    look = by_look(name)
    return number[1] if len(look) < 40 and (number := _FLEET_NUMBER.fullmatch(look)) else look


def wall_seconds(moment: datetime, zone: ZoneInfo) -> int:
    """What the site's clocks showed, in whole seconds since they showed 1970."""
    local = moment.astimezone(zone).replace(tzinfo=None) if moment.tzinfo else moment
    return (local - _EPOCH) // _SECOND


def said(fields: Mapping[str, Any]) -> dict[str, Any]:
    """What an event says apart from its times, in one spelling."""
    content = {name: _plain(value) for name, value in fields.items() if name not in _UNSAID}
    if "vehicle" in fields:
        content["vehicle"] = vehicle_key(str(fields["vehicle"]))
    if content.get("count") == "1":
        del content["count"]
    return content


def _plain(value: Any) -> Any:
    if type(value) is str:
        return by_look(value)
    if type(value) is float or (type(value) is int and abs(value) < 1e15):
        return f"{value + 0.0:.12g}"
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, list) else str(value)


def digest(fields: Mapping[str, Any]) -> str:
    return _hashed(msgspec.json.encode(said(fields), order="sorted"))


def _hashed(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=8).hexdigest()[:15]


def stem(start: int, end: int | None, content: str) -> str:
    """An id without its occurrence. The times are `wall_seconds`, and an end's last day is as written."""
    if end is not None and end != start:
        content = _hashed(f"{content} {end}".encode())
    return f"{PREFIX}{start & 0xFFFFFFFFF:09x}{content}-"


def successors(rows: Iterable[tuple[str, bytes]], zone: ZoneInfo) -> Iterator[tuple[str, str]]:
    """For ids of format 1 with their raw events: the id that each one's row gets now, and the old id."""
    stems: dict[str, str] = {}
    for old, raw in rows:
        try:
            fields = msgspec.json.decode(raw, type=dict[str, Any])
            start = wall_seconds(datetime.fromisoformat(fields["time"]), zone)
            end = wall_seconds(datetime.fromisoformat(fields["end"]), zone) if "end" in fields else None
        except (msgspec.DecodeError, KeyError, TypeError, ValueError, OverflowError):
            continue
        # A later revision of the id is not what the row said.
        if fields.get("type") != "void" and (old not in stems or not fields.get("revision")):
            stems[old] = stem(start, end, digest(fields))
    occurrences = Counter[str]()
    for old in sorted(stems, key=lambda each: (len(each), each)):
        occurrences[stems[old]] += 1
        yield f"{stems[old]}{occurrences[stems[old]]}", old
