"""Figures that have no device, typed in by the month: gas, electrodes, paint, fuel."""

import hashlib
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, NamedTuple

import msgspec

from calculators.core.depot import Depot
from calculators.core.model import Invalid
from calculators.core.result import emitted
from calculators.core.source import Source
from calculators.shapes.stocks import Stocked
from calculators.shapes.workshop import Workshop
from calculators.titles import choice_title, setting, title_of
from factors.bilingual import row_name
from phrases import joined, message_of, msg, render
from services.errors import CannotRun
from services.imports.activity import activity_of
from services.imports.made_events import import_events
from services.imports.summary import Summary
from services.imports.target import Target
from services.ledger.database import Database
from services.ledger.events import events_between
from services.ledger.imports import Cover
from services.ledger.ledger import Ledger
from services.ledger.sites import one_site
from services.periods import Period, local_day, midnight
from services.pipeline.assess import results
from services.queries.selection import current_site
from services.readers.messages import decode
from services.site.site import Site

_PREFIX = "typed-"
_TYPES = ("job", "fuel_dispensed", "fuel_delivered")
_AMOUNTS = {
    "job": ("m3", "tonnes", "kg", "litres", "paint_kg", "solvent_kg", "amount", "hours", "count", "days"),
    "fuel_dispensed": ("litres", "kg"),
    "fuel_delivered": ("litres", "m3", "tonnes"),
}
"""Of those that a job takes, the first is offered."""
_UNITS = {
    "m3": msg("m³"),
    "tonnes": msg("t"),
    "litres": msg("l"),
    "hours": msg("h"),
    "count": msg("pcs"),
    "days": msg("days"),
    "amount": msg("units"),
    **dict.fromkeys(("kg", "paint_kg", "solvent_kg"), msg("kg")),
}
_PACKAGING = ("id", "site", "time", "end", "meta")


@dataclass
class Figure:
    """One row of the grid."""

    key: str
    source: str
    label: str
    unit: str
    months: list[float | None] = field(default_factory=lambda: [None] * 12)
    measured: list[bool] = field(default_factory=lambda: [False] * 12)
    """The months in which its source has other events too, beside which a typed figure would count."""


class Entry(NamedTuple):
    key: str
    month: str
    """Such as "2026-01"."""
    value: float | None
    """None takes the figure away."""


class _Kind(NamedTuple):
    """An event without its times, and the field that its figure goes in."""

    fields: dict[str, Any]
    amount: str

    @property
    def key(self) -> str:
        return hashlib.blake2b(msgspec.json.encode(self, order="sorted"), digest_size=6).hexdigest()


def figures(db: Database, site: str | None, year: int) -> list[Figure]:
    """What the site's sources can take by the month, with what has been typed."""
    file = current_site(db, site)
    kinds, typed, fed = _grid(db, file, year)
    rows = {
        key: Figure(key, kind.fields["source"], _label(kind, file.epochs[-1].depot), _UNITS[kind.amount])
        for key, kind in kinds.items()
    }
    for (key, month), value in typed.items():
        rows[key].months[month - 1] = value
    for row in rows.values():
        row.measured = [(row.source, month) in fed for month in range(1, 13)]
    return list(rows.values())


def save_figures(
    ledger: Ledger,
    site: str | None,
    entries: Sequence[Entry],
    *,
    dry_run: bool = False,
    clock: Callable[[], float] = time.time,
) -> Summary:
    """One import, which replaces what was typed in those cells. A faulty entry stores none of them."""
    cells = {(entry.key, _month(entry.month)): entry.value for entry in entries}
    if not cells or len({month.start.year for _, month in cells}) > 3:
        raise CannotRun(msg("give the figures of one to three years"))
    with ledger.reading() as db:
        file = current_site(db, site)
        grids = {year: _grid(db, file, year) for year in {month.start.year for _, month in cells}}
    events, senders, notes = [], set(), []
    for (key, month), value in cells.items():
        kinds, _, fed = grids[month.start.year]
        if key not in kinds:
            raise CannotRun(msg("the site has no figure {key!r}; reload the grid", key=key[:80]))
        senders.add((source := kinds[key].fields["source"], ""))
        if value is not None:
            events.append(_checked(kinds[key], month, value, file, clock()))
            if (source, month.start.month) in fed:
                notes.append(
                    msg(
                        "{source} has other events in {month}, and they count too",
                        source=source,
                        month=month.name,
                    )
                )
    months = sorted({month for _, month in cells}, key=lambda each: each.start)
    low, high = midnight(months[0].start, file.timezone), midnight(months[-1].stop, file.timezone)
    cover = Cover(low, high, frozenset(senders), ids=frozenset(_id(key, month) for key, month in cells))
    name = render(
        msg("typed figures: {sources}", sources=", ".join(sorted(each for each, _ in senders))[:200])
    )
    target = Target.choose([file], file.id)
    summary = import_events(
        ledger, name, events, target, kind="typed", cover=cover, dry_run=dry_run, clock=clock
    )
    summary.notes += dict.fromkeys(notes)
    return summary


def _month(text: str) -> Period:
    month = Period.parse(text)
    if month != Period.around(month.start, "month"):
        raise CannotRun(msg("{text!r} is not a month; write 2026-01", text=text[:80]))
    return month


def _id(key: str, month: Period) -> str:
    return f"{_PREFIX}{month.name}-{key}"


def _event(kind: _Kind, month: Period, value: float, site: Site) -> dict[str, Any]:
    times = {"time": month.start.isoformat(), "end": month.stop.isoformat()}
    amount = {kind.amount: int(value) if abs(value) < 1e15 and value == int(value) else value}
    return {
        "id": _id(kind.key, month),
        "site": site.id,
        **kind.fields,
        **times,
        **amount,
        "meta": {"figure": kind.amount},
    }


def _checked(kind: _Kind, month: Period, value: float, site: Site, now: float) -> dict[str, Any]:
    try:
        if month.start > local_day(now, site.timezone):
            raise Invalid("broken_clock", msg("this month has not begun"))
        if not 0 <= value < 1e15:
            raise Invalid("invalid_field", msg("a month's figure must be a number, and not below zero"))
        results(dict(event := _event(kind, month, value, site)), site)
    except Invalid as error:
        where = joined([kind.fields["source"], _label(kind, site.on(month.start).depot), month.name or ""])
        raise CannotRun(joined([where, message_of(error)], ": ")) from None
    return event


def _grid(
    db: Database, site: Site, year: int
) -> tuple[dict[str, _Kind], dict[tuple[str, int], float], set[tuple[str, int]]]:
    """The kinds by key, what was typed by key and month, and the sources' months with other events."""
    period = Period.parse(f"{year:04}")
    days = [period.start, *(each.since for each in site.epochs if period.start < each.since < period.stop)]
    kinds = {
        kind.key: kind for day in days for kind in _offered(site, Period.around(day + timedelta(27), "month"))
    }
    typed: dict[tuple[str, int], float] = {}
    own: dict[tuple[str, int], int] = {}
    # A figure spans its month, so it is among the events of the month's second day.
    for month in range(1, 13):
        noon = midnight(date(year, month, 2), site.timezone) + 43_200
        for event in (each for page in events_between(db, site.id, noon, noon + 1) for each in page):
            fields = decode(event.raw) if event.id.startswith(_PREFIX) else {}
            if (amount := (fields.get("meta") or {}).get("figure")) in list(_UNITS) and amount in fields:
                kind = _Kind({k: v for k, v in fields.items() if k not in (*_PACKAGING, amount)}, amount)
                kinds.setdefault(kind.key, kind)
                typed[kind.key, month] = fields[amount]
                own[event.source, month] = own.get((event.source, month), 0) + 1
    counts: dict[tuple[str, int], float] = {}
    for (source, device), each in activity_of(db, one_site(db, site.id), period).real.items():
        for day, count in each.items() if not device else ():
            counts[source, day.month] = counts.get((source, day.month), 0) + count
    return kinds, typed, {key for key, count in counts.items() if count > own.get(key, 0) + 0.01}


def _offered(site: Site, month: Period) -> Iterator[_Kind]:
    """Found by trying, so that a new source type needs no code here."""
    depot = site.on(month.start).depot
    for name, source in depot.sources.items():
        for event_type in (each for each in _TYPES if each in source.EVENTS):
            if event_type == "fuel_dispensed" and source.shares_feed_of:
                continue
            head = {"source": name, "type": event_type}
            usual = [
                kind
                for choices in _choices(source, event_type, depot)
                for kind in _taken({**head, **choices}, site, month)
            ]
            yield from usual
            if not usual and isinstance(source, Stocked):
                for stock in filter(source.accepts, source.stocks(depot)):
                    if _counts(kind := _Kind(head | source.job_fields(stock), stock.mass_field), site, month):
                        yield kind


def _choices(source: Source, event_type: str, depot: Depot) -> Iterator[Mapping[str, Any]]:
    if event_type == "fuel_dispensed":
        for name, group in depot.groups.items():
            burns = group.burns(depot)
            yield from (
                {"group": name, "fuel": fuel}
                for fuel in depot.fuels
                if burns and fuel in (burns, getattr(group, "engine", None))
            )
        return
    names = list(source.SPEC.model_fields) if isinstance(source, Workshop) else []
    own = {name: value for name in names if (value := getattr(source, name, None)) is not None}
    seen = []
    for row in [None, *(plan if isinstance(plan := getattr(source, "plan", None), list) else ())]:
        choices = {
            name: value for name in names if (value := getattr(row, name, None)) not in (None, own.get(name))
        }
        # Named in full, so that the figure keeps its meaning when the source's defaults change.
        named = choices or {name: own[name] for name in source.MATERIALS if name in own}
        if named not in seen:
            seen.append(named)
            yield named


def _taken(fields: dict[str, Any], site: Site, month: Period) -> Iterator[_Kind]:
    for amount in _AMOUNTS[fields["type"]]:
        if _counts(kind := _Kind(fields, amount), site, month):
            yield kind
            if amount != "paint_kg":
                return
        if amount == "solvent_kg" and _counts(_Kind(fields, "paint_kg"), site, month):
            return


def _counts(kind: _Kind, site: Site, month: Period) -> bool:
    """Whether such an event is valid, and its figure makes a difference."""
    try:
        one, two = (results(_event(kind, month, value, site), site)[0].result for value in (1, 2))
    except Invalid:
        return False
    return emitted(one.terms) != emitted(two.terms) or one.tallies != two.tallies


def _in_words(name: str, value: Any, source: Source | None, depot: Depot) -> str:
    if not isinstance(value, str):
        title, unit, _ = setting(None, name)
        is_number = type(value) in (int, float)
        return joined(
            [title, *([msg("{number:g}", number=value)] if is_number else []), *([unit] if unit else [])], " "
        )
    if source and name in source.MATERIALS and (row := depot.table(source.MATERIALS[name]).find(value)):
        return row_name(row)
    return choice_title(value, name) if value.isascii() and name != "group" else value


def _label(kind: _Kind, depot: Depot) -> str:
    what = {
        "job": msg("Work") if kind.amount in ("hours", "days", "count") else msg("Consumption"),
        "paint_kg": setting(None, "paint").title,
        "solvent_kg": setting(None, "solvent").title,
    }
    title = what.get(kind.amount) or what.get(kind.fields["type"]) or title_of("event", kind.fields["type"])
    other = {"paint_kg": "solvent", "solvent_kg": "paint"}.get(kind.amount)
    chosen = {name: value for name, value in kind.fields.items() if name not in ("source", "type", other)}
    words = [
        _in_words(name, value, depot.sources.get(kind.fields["source"]), depot)
        for name, value in chosen.items()
    ]
    return joined([title, joined(words)], ": ") if words else title
