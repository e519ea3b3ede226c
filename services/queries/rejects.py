"""The input that was kept and not counted."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from calculators.core.model import Invalid
from phrases import msg
from services.errors import CannotRun
from services.ledger import rejects as stored
from services.ledger.database import Database
from services.ledger.rejects import RejectsWanted
from services.ledger.sites import stored_sites
from services.periods import Period, local_time
from services.queries.reject_words import advice, headline, title
from services.queries.selection import Row
from services.readers.messages import decode
from services.site.row_ids import vehicle_key

__all__ = ["RejectFilter", "advice", "causes", "dismiss", "purge", "rejects", "title"]

FIELDS = ("site", "id", "reason", "received", "raw", "code", "place", "time", "key", "import_number")
CAUSE_FIELDS = ("site", "code", "count", "example", "advice", "title", "headline")
VEHICLE_FIELDS = ("vehicle", "count", "first", "last")
MATERIAL_FIELDS = ("material", "count", "first", "last")

_UTC = ZoneInfo("UTC")
_MATERIAL_CODES = ("unknown_material", "no_source_for_material", "ambiguous_material", "unknown_unit")
_PAGE = 20_000


@dataclass
class UnknownVehicle:
    vehicle: str
    count: int
    first: str
    last: str
    """The local days of its first and last rejects."""


@dataclass
class UnknownMaterial:
    material: str
    count: int
    first: str
    last: str


@dataclass(frozen=True)
class RejectFilter:
    site: str | None = None
    """As the event named it, so it need not exist."""
    code: str | None = None
    period: Period = Period()  # noqa: RUF009
    """By the event's own time where that could be read, else by its receipt."""

    key: str | None = None
    import_number: int | None = None

    def wanted(self, db: Database) -> RejectsWanted:
        low, high = (
            (None, None) if self.period == Period() else self.period.instants(_zone(_zones(db), self.site))
        )
        return RejectsWanted(self.site, self.code, low, high, key=self.key, import_number=self.import_number)


def rejects(db: Database, which: RejectFilter, limit: int | None = None, offset: int = 0) -> list[Row]:
    """In order of receipt. Bytes that are not UTF-8 appear in `raw` as \\xNN."""
    zones = _zones(db)
    return [
        {
            "site": each.site or None,
            "id": each.id or None,
            "reason": each.reason,
            "received": local_time(each.received, _zone(zones, each.site)),
            "raw": each.raw.decode(errors="backslashreplace"),
            "code": each.code,
            "place": each.place,
            "time": None if each.time is None else local_time(each.time, _zone(zones, each.site)),
            "key": each.key,
            "import_number": each.import_number,
        }
        for each in stored.kept_rejects(db, which.wanted(db), limit, offset)
    ]


def causes(db: Database, which: RejectFilter) -> list[Row]:
    """The rejects counted by site and code, commonest first, each with one reason and what to do."""
    return [
        dict(
            zip(
                CAUSE_FIELDS,
                (site or None, code, count, reason, advice(code), title(code), headline(code, count)),
                strict=True,
            )
        )
        for site, code, count, reason in stored.reject_causes(db, which.wanted(db))
    ]


def unknown_vehicles(db: Database, which: RejectFilter) -> list[UnknownVehicle]:
    """The commonest first, each in the spelling in which it first came."""
    return [UnknownVehicle(*each) for each in _named(db, which, ("unknown_vehicle",), "vehicle", vehicle_key)]


def unknown_materials(db: Database, which: RejectFilter) -> list[UnknownMaterial]:
    """Of the write-offs that went to no source, the commonest first."""
    return [UnknownMaterial(*each) for each in _named(db, which, _MATERIAL_CODES, "material", str.casefold)]


def _named(
    db: Database, which: RejectFilter, codes: Sequence[str], field: str, key_of: Callable[[str], str]
) -> list[tuple[str, int, str, str]]:
    found: dict[str, tuple[str, int, float, float]] = {}
    for code in codes:
        wanted, offset = replace(which, code=code).wanted(db), 0
        while page := stored.kept_rejects(db, wanted, _PAGE, offset):
            offset += len(page)
            for reject in page:
                with suppress(Invalid):
                    if name := str(decode(reject.raw).get(field) or ""):
                        time = reject.time or reject.received
                        name, count, first, last = found.get(key_of(name), (name, 0, time, time))
                        found[key_of(name)] = (name, count + 1, min(first, time), max(last, time))
    zone = _zone(_zones(db), which.site)
    return [
        (name, count, local_time(first, zone)[:10], local_time(last, zone)[:10])
        for name, count, first, last in sorted(found.values(), key=lambda each: (-each[1], each[0]))
    ]


def dismiss(db: Database, which: RejectFilter, keys: Sequence[str] = ()) -> int:
    """Hide those with these keys, or else all of them, until an explicit import brings them again."""
    if not keys:
        return stored.dismiss(db, which.wanted(db))
    for key in dict.fromkeys(keys):
        if not stored.dismiss(db, replace(which, key=key).wanted(db)):
            raise no_such_reject(key)
    return len(set(keys))


def no_such_reject(key: str) -> CannotRun:
    return CannotRun(
        msg("there is no reject with the key {key!r}; `depotair rejects` lists them", key=key[:80])
    )


def purge(db: Database, which: RejectFilter) -> int:
    """Delete these rejects for good, and return how many there were."""
    return stored.purge(db, which.wanted(db))


def _zones(db: Database) -> dict[str, ZoneInfo]:
    return {site.id: site.timezone for site in stored_sites(db)}


def _zone(zones: dict[str, ZoneInfo], site: str | None) -> ZoneInfo:
    """The site's zone, else the one that all sites share, else UTC."""
    if site in zones:
        return zones[site]
    shared = set(zones.values())
    return shared.pop() if len(shared) == 1 else _UTC
