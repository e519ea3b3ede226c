"""Each doubt with its fuel and the grams at stake, and what to tell a reader of the figures."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple, get_args

from calculators.traction.group import Locomotive
from calculators.traction.profiles import fuel_profile
from factors.names import by_look
from phrases import Message, joined, msg
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version, stored_sites
from services.periods import EARLIEST, LATEST, Period, first_of, local_day, month_number
from services.queries.fuel import fuel_series
from services.queries.fuel_doubts.clashes import clashes
from services.queries.fuel_doubts.records import Finding, Kind, Part, units_in
from services.queries.fuel_doubts.unlogged import Balances, balances, unlogged
from services.queries.selection import Selection, summaries_by
from services.site.errors import SiteError
from services.site.site import Site
from services.units import mass

KINDS: tuple[Kind, ...] = get_args(Kind)
FIELDS = (
    "site",
    "source",
    "period",
    "kind",
    "vehicle",
    "group",
    "fuel_kg",
    "grams",
    "on_site",
    "events",
    "message",
)

_MOST_NAMED = 5
_RECENT = timedelta(31)
# Reading a busy month takes a second, so what it showed is kept a while, unless its sums change.
_BUSY, _KEPT_S, _MOST_KEPT = 5000, 120, 512


@dataclass(frozen=True)
class FuelDoubt:
    """One kind of doubt about one locomotive in one month."""

    site: str
    source: str
    period: str
    kind: Kind
    vehicle: str | None
    group: str
    fuel_kg: float
    grams: dict[str, float]
    """What that fuel gives: missing for the first two kinds, and otherwise in excess."""
    on_site: bool
    events: list[str]
    """The ids of the first few events concerned."""
    message: Message


class _Month(NamedTuple):
    balances: Balances
    clashes: list[Finding]


_kept: dict[tuple[object, ...], tuple[float, _Month]] = {}


def fuel_doubts(db: Database, selection: Selection, vehicle: str | None = None) -> list[FuelDoubt]:
    """Whole months are judged, and each row holds the part that falls in the period."""
    rows = [
        row for site in stored_sites(db, selection.site) for row in site_doubts(db, site, selection.period)
    ]
    return [
        row
        for row in rows
        if selection.source in (None, row.source)
        and (vehicle is None or by_look(vehicle) == by_look(row.vehicle or ""))
    ]


def recent_doubts(db: Database, stored: StoredSite, now: float) -> list[FuelDoubt]:
    """Those of the last 31 days."""
    today = local_day(now, stored.timezone)
    return site_doubts(db, stored, Period(today - _RECENT, today + timedelta(1)))


def site_doubts(db: Database, stored: StoredSite, period: Period) -> list[FuelDoubt]:
    if period.start >= period.stop or not (wanted := fuel_series(stored)):
        return []
    try:
        site = site_version(db, stored.id, stored.version)
    except SiteError:
        return []
    first, last = month_number(period.start), month_number(period.stop - timedelta(1))
    around = Period(max(first_of(first - 1), EARLIEST), min(first_of(last + 2), LATEST))
    sums = {
        month_number(each.start): summary.totals[0]
        for each, summary in summaries_by(db, stored, around, "month").items()
    }
    read: dict[int, _Month] = {}

    def month(number: int) -> _Month:
        if number not in read:
            has_fuel = number in sums and sums[number][wanted].any()
            read[number] = (
                _read(db, stored, site, first_of(number), sums[number].tobytes())
                if has_fuel
                else _Month({}, [])
            )
        return read[number]

    low, high = period.instants(stored.timezone)
    rows: list[FuelDoubt] = []
    for number in sorted(each for each in sums if first <= each <= last):
        own = month(number)
        findings = list(unlogged(own.balances, {}, {}))
        if findings:
            findings = list(unlogged(own.balances, month(number - 1).balances, month(number + 1).balances))
        for finding in (*findings, *own.clashes):
            rows += _rows(site, f"{first_of(number):%Y-%m}", finding, low, high)
    return rows


def notices_of(doubts: list[FuelDoubt], takes: Callable[[str], bool] = bool) -> Iterator[Message]:
    """Each is coded with its kind. `takes` chooses the pollutants whose mass is told."""
    for kind in KINDS:
        own = [each for each in doubts if each.kind == kind]
        grams: Counter[str] = Counter()
        for doubt in own:
            grams.update({name: amount for name, amount in doubt.grams.items() if takes(name)})
        if grams:
            names = list(dict.fromkeys(each.vehicle or each.group for each in own))
            who = ", ".join(names[:_MOST_NAMED]) + "…" * (len(names) > _MOST_NAMED)
            yield _message(kind, who, sum(each.fuel_kg for each in own), grams)


def kind_name(kind: Kind) -> Message:
    return {
        "unlogged_fuel": msg("fuel with no duty logs"),
        "uncounted_logs": msg("duty logs with no fuel"),
        "test_counted_twice": msg("test counted twice"),
        "overlapping_duty": msg("overlapping duty logs"),
        "excess_fuel": msg("fuel beyond the engine"),
        "main_line_on_site": msg("main-line fuel on site"),
    }[kind]


def _read(db: Database, stored: StoredSite, site: Site, month: date, sums: bytes) -> _Month:
    key, now = (site.digest, month, sums), time.monotonic()
    if (kept := _kept.get(key)) and now - kept[0] < _KEPT_S:
        return kept[1]
    low, high = Period.around(month, "month").instants(stored.timezone)
    units = units_in(db, stored, month)
    found = _Month(
        balances(site, units, low, high),
        [each for unit in units for each in clashes(site, unit, units, low, high)],
    )
    if sum(len(unit.fills) + len(unit.logs) for unit in units) > _BUSY:
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        _kept[key] = now, found
    return found


def _rows(site: Site, month: str, finding: Finding, low: float, high: float) -> Iterator[FuelDoubt]:
    by_source: dict[str, list[Part]] = {}
    for part in finding.parts:
        if part.kg_between(low, high):
            by_source.setdefault(part.source, []).append(part)
    for name, parts in sorted(by_source.items()):
        kg, depot = sum(part.kg_between(low, high) for part in parts), site.at(parts[0].starts).depot
        group, source = depot.groups.get(finding.group), depot.sources.get(name)
        if kg <= 0 or not isinstance(group, Locomotive):
            continue
        work = "rheostat_test" if finding.kind == "test_counted_twice" else group.work
        sulphur = depot.fuels[group.fuel].sulphur_pct if group.fuel in depot.fuels else None
        factors = fuel_profile(group, depot, work, sulphur or 0.0).grams
        grams = {pollutant: float(each) * kg for pollutant, each in factors.items() if each}
        yield FuelDoubt(
            site=site.id,
            source=name,
            period=month,
            kind=finding.kind,
            vehicle=finding.vehicle or None,
            group=finding.group,
            fuel_kg=kg,
            grams=grams,
            on_site=source is None or source.on_site,
            events=list(dict.fromkeys(part.id for part in parts))[:_MOST_NAMED],
            message=_message(finding.kind, finding.vehicle or finding.group, kg, grams),
        )


def _message(kind: Kind, who: str, kg: float, grams: Mapping[str, float]) -> Message:
    largest = sorted(grams, key=lambda name: -grams[name])[:3]
    stake = joined(msg("{mass} of {pollutant}", mass=mass(grams[name]), pollutant=name) for name in largest)
    facts = {"fuel": mass(kg * 1000), "who": who, "stake": stake}
    texts = {
        "unlogged_fuel": msg(
            "{fuel} of fuel dispensed to {who} has no duty logs, so the figures leave out about {stake}. "
            'Load the logs, or give the group basis = "fuel" for that time.',
            **facts,
        ),
        "uncounted_logs": msg(
            "{who} is counted by fuel and has none, so the figures leave out the {fuel} that its duty logs "
            'account for, about {stake}. Load the fuel, or give it basis = "duty_log".',
            **facts,
        ),
        "test_counted_twice": msg(
            "Rheostat tests of {who} may count twice, at the stand and in the locomotive's own records: "
            '{fuel} of fuel, about {stake}. Mark those records with work = "rheostat_test" or test_kg '
            "(0 if they leave tests out).",
            **facts,
        ),
        "overlapping_duty": msg(
            "Duty logs of {who} overlap in time, so {fuel} of fuel counts twice, about {stake}. "
            "Cancel the repeated logs, or give each its section.",
            **facts,
        ),
        "excess_fuel": msg(
            "{who}: the records hold {fuel} of fuel beyond what the engine could burn at full power, "
            "about {stake}. Check their units, times and vehicle.",
            **facts,
        ),
        "main_line_on_site": msg(
            "{fuel} of fuel of the main-line {who} counts on site, and so against the site's limits: about "
            "{stake}. Send it to a source with on_site = false, or give this one on_site = true if it is "
            "burnt here.",
            **facts,
        ),
    }
    return texts[kind].coded(kind)
