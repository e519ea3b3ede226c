"""Stand-in events for a gap: copies of like days, or the plan's own."""

import time
from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from random import Random
from typing import Any

from factors.names import suggest
from phrases import msg, render
from services.errors import CannotRun
from services.imports.activity import Days
from services.imports.extent import DAY_S
from services.imports.gaps import Basis, Gap, gaps, has_plan, surroundings, working_weekdays
from services.imports.made_events import import_events
from services.imports.summary import Summary
from services.imports.target import Target
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_between
from services.ledger.imports import Cover
from services.ledger.ledger import Ledger
from services.ledger.sites import one_site
from services.periods import Period, midnight, month_number
from services.queries.selection import current_site
from services.readers.messages import decode
from services.site.event_fields import is_amount
from services.site.site import Site

Fields = dict[str, Any]
_DAY = timedelta(1)
_LIKE_DAYS = 3
_NOT_COPIED = ("revision", "reason", "meta", "repeat_s", "air_temp_c", "end")
_SIZES = ("count", "area_m2", "volume_m3")


def fill_gaps(
    ledger: Ledger,
    site: str | None,
    period: Period,
    source: str | None = None,
    basis: Basis | None = None,
    *,
    dry_run: bool = False,
    clock: Callable[[], float] = time.time,
) -> list[tuple[Gap, Summary]]:
    """Each gap's stand-ins become an import marked `estimated`. `basis` overrides the gaps' own."""
    with ledger.reading() as db:
        file = current_site(db, site)
        if source is not None and not any(source in epoch.depot.sources for epoch in file.epochs):
            advice = suggest(source[:80], file.depot.sources)
            raise CannotRun(
                msg("unknown source {name}; {advice}", name=msg("{text!r}", text=source), advice=advice)
            )
        found = gaps(db, file.id, period, source, clock())
        proposals = [
            (gap, list(stand_ins(db, file, gap, basis or gap.basis))) for gap in found if basis or gap.basis
        ]
    if not any(events for _, events in proposals):
        if found:
            raise CannotRun(
                msg("there are neither like days nor a plan to make stand-ins from; give the source a plan")
            )
        raise CannotRun(msg("there is no gap in these days"))
    return [(gap, _store(ledger, file, gap, events, dry_run, clock)) for gap, events in proposals if events]


def _store(
    ledger: Ledger, site: Site, gap: Gap, events: list[Fields], dry_run: bool, clock: Callable[[], float]
) -> Summary:
    low, high = Period(gap.first, gap.last + _DAY).instants(site.timezone)
    cover = Cover(low, high, frozenset({(gap.source, gap.device or "")}))
    name = msg("stand-ins for {source}, {first} to {last}", source=gap.source, first=gap.first, last=gap.last)
    target = Target.choose([site], site.id)
    return import_events(
        ledger, render(name), events, target, kind="estimated", cover=cover, dry_run=dry_run, clock=clock
    )


def stand_ins(db: Database, site: Site, gap: Gap, basis: Basis | None) -> Iterator[Fields]:
    made = _from_the_plan(site, gap) if basis == "plan" else _from_like_days(db, site, gap)
    for number, fields in enumerate(made, 1):
        name = f"stand-in {gap.source[:100]} {(gap.device or '')[:80]} {gap.first}+{number}"
        yield fields | {"id": name, "site": site.id, "source": gap.source}


def _from_the_plan(site: Site, gap: Gap) -> Iterator[Fields]:
    why = render(msg("from the plan"))
    planned = has_plan(site, gap.source, gap.last) and not gap.device
    for day in Period(gap.first, gap.last + _DAY).days() if planned else ():
        depot, start = site.on(day).depot, midnight(day, site.timezone)
        for draft in depot.sources[gap.source].simulate(depot, day, Random(f"{gap.source}/{day}")):
            times = {key: start + draft[key] for key in ("time", "end") if key in draft}
            yield (
                _of_its_group(draft, depot.member(draft["vehicle"]) if "vehicle" in draft else None)
                | times
                | {"estimated": why}
            )


def _of_its_group(fields: Fields, member: tuple[str, str] | None) -> Fields:
    """A stand-in is no vehicle's own."""
    if member is None or not member[1]:
        return fields
    return {"group": member[1]} | {name: value for name, value in fields.items() if name != "vehicle"}


def _from_like_days(db: Database, site: Site, gap: Gap) -> Iterator[Fields]:
    whole = Period(gap.first, gap.last + _DAY)
    real = surroundings(db, one_site(db, site.id), whole).real[gap.source, gap.device or ""]
    if weekdays := working_weekdays(real):
        pairs = [
            (Period.around(day, "day"), Period.around(model, "day"))
            for day in whole.days()
            if (model := _like_day(day, real, weekdays))
        ]
    else:
        nearest = min(
            real, key=lambda day: (abs(month_number(day) - month_number(gap.first)), day), default=None
        )
        pairs = [(whole, Period.around(nearest, "month"))] if nearest else []
    copied: dict[Period, list[StoredEvent]] = {}
    for period, like in pairs:
        if like not in copied:
            low, high = like.instants(site.timezone)
            pages = events_between(db, site.id, low, high, gap.source)
            copied[like] = [
                event
                for page in pages
                for event in page
                if event.source == gap.source
                and event.share
                and not event.meter
                and gap.device in (None, event.device)
            ]
        for event in sorted(copied[like], key=lambda each: (each.starts, each.id)):
            if fields := _moved(event, like, period, site):
                yield fields | {"estimated": render(msg("as on {day}", day=like.start))}


def _like_day(day: date, real: Days, weekdays: set[int]) -> date | None:
    """Of the nearest same weekdays, the middling one. Days next to a silence may be cut short."""
    same = [each for each in real if each.weekday() == day.weekday()]
    if day.weekday() not in weekdays:
        return None
    whole = [
        each
        for each in same or real
        if all(other in real or other.weekday() not in weekdays for other in (each - _DAY, each + _DAY))
    ]
    nearest = sorted(whole or same or real, key=lambda each: (abs(each - day), each))[:_LIKE_DAYS]
    return sorted(nearest, key=lambda each: real[each])[(len(nearest) - 1) // 2]


def _moved(event: StoredEvent, like: Period, period: Period, site: Site) -> Fields | None:
    """A short event keeps its time of day. A long one gives its share."""
    fields, zone = decode(event.raw), site.timezone
    (low, high), (start, stop) = like.instants(zone), period.instants(zone)
    if fields.get("estimated") is not None:
        return None
    kept = _of_its_group(
        {k: v for k, v in fields.items() if k not in _NOT_COPIED}, (event.vehicle, event.vehicle_group)
    )
    if (seconds := event.ends - event.starts) > DAY_S:
        inside = min(high, event.ends) - max(low, event.starts)
        share = inside / seconds * (stop - start) / (high - low)
        return _scaled(kept, share) | {"time": start, "end": start + share * seconds} if inside > 0 else None
    if not low <= event.starts < high:
        return None
    then = datetime.fromtimestamp(event.starts, zone)
    day = min(period.start + (then.date() - like.start), period.stop - _DAY)
    moved = datetime.combine(day, then.timetz()).timestamp()
    return kept | {"time": moved} | ({"end": moved + seconds} if seconds else {})


def _scaled(fields: Fields, share: float) -> Fields:
    amounts = [name for name in fields if (is_amount(name) and name not in _SIZES) or name == "amount"]
    scaled = fields | {name: fields[name] * share for name in amounts if fields[name] is not None}
    if isinstance(modes := fields.get("mode_seconds"), dict):
        scaled["mode_seconds"] = {mode: seconds * share for mode, seconds in modes.items()}
    if not amounts and fields.get("count"):
        scaled["count"] = max(1, round(fields["count"] * share))
    return scaled
