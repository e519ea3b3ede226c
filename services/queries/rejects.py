"""The input that was kept and not counted."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

from services.ledger import rejects as stored
from services.ledger.database import Database
from services.ledger.rejects import RejectsWanted
from services.ledger.sites import stored_sites
from services.periods import Period, local_time
from services.queries.selection import Row

FIELDS = ("site", "id", "reason", "received", "raw", "code", "place")
CAUSE_FIELDS = ("site", "code", "count", "example", "advice")

_UTC = ZoneInfo("UTC")
_RESEND = "Correct the event and send it again."
_RECALCULATE = "then run `depotair recalculate`."
_ADVICE = {
    "unknown_vehicle": f"Add the vehicles to the register, {_RECALCULATE}",
    "unknown_group": f"Add the group to the site file, {_RECALCULATE}",
    "unknown_source": f"Add the source to the site file, {_RECALCULATE}",
    "unknown_fuel": f"Add the fuel to the site file, {_RECALCULATE}",
    "unknown_substance": f"Add the substance to the site file, {_RECALCULATE}",
    "unknown_site": f"Correct the sender's site id, or load that site's file, {_RECALCULATE}",
    "missing_factor": f"Correct the name, or give the factor under [[overrides]], {_RECALCULATE}",
    "calculation_failed": f"Report this to depotair's developers. Upgrade, {_RECALCULATE}",
    "unreadable_row": "Correct the row, the mapping or the site file, and import the file again.",
    "unmapped_value": "Add the words to the mapping's `values` or `skip`, and import the file again.",
    "wrong_site": "Import these rows for their own site.",
    "conflict": "Send the right event with a higher revision, or give each event its own id.",
    "broken_clock": "Set the device's clock, and send the event again with its true time.",
}


def advice(code: str) -> str:
    """What to do about a reject."""
    return _ADVICE.get(code, _RESEND)


@dataclass(frozen=True)
class RejectFilter:
    site: str | None = None
    """As the event named it, so it need not exist."""
    code: str | None = None
    period: Period = Period()  # noqa: RUF009
    """By the event's own time where that could be read, else by its receipt."""

    def wanted(self, db: Database) -> RejectsWanted:
        if self.period == Period():
            return RejectsWanted(self.site, self.code)
        return RejectsWanted(self.site, self.code, *self.period.instants(_zone(_zones(db), self.site)))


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
        }
        for each in stored.kept_rejects(db, which.wanted(db), limit, offset)
    ]


def causes(db: Database, which: RejectFilter) -> list[Row]:
    """The rejects counted by site and code, commonest first, each with one reason and what to do."""
    return [
        dict(zip(CAUSE_FIELDS, (site or None, code, count, reason, advice(code)), strict=True))
        for site, code, count, reason in stored.reject_causes(db, which.wanted(db))
    ]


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
