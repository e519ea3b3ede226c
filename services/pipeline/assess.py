"""One event against its site: is it valid, and what did it emit?"""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from calculators.core.depot import Depot
from calculators.core.events import Event, Void
from calculators.core.model import Invalid
from calculators.core.result import Result, Timing
from calculators.core.source import Source
from factors.names import suggest
from factors.table import MissingFactor
from phrases import message_of, msg
from services.ledger.blocks import DAY
from services.periods import first_of, local_day, midnight, month_number
from services.pipeline.refusals import REFUSED, cause_of
from services.pipeline.validating import validated
from services.readers.messages import decode
from services.site.site import Site
from services.validation import shown

MAX_SPAN_DAYS = 370
READING = "meter_reading"
_YEAR_2000, _YEAR_3000 = 946_684_800, 32_503_680_000
_EPOCH, _NONE = datetime(1970, 1, 1), timedelta()
_from_iso = datetime.fromisoformat


def instant(value: object, zone: ZoneInfo, field: str = "time") -> float:
    """Unix seconds from ISO 8601 or from a number. A local time that occurs twice is the first."""
    seconds: float | None = None
    if type(value) is str:
        # An offset takes five times as long as the rest, so each is worked out once.
        if 19 <= (length := len(value)) <= 32 and value[16] == ":" and "2001" < value < "2999":
            try:
                wall = _from_iso(value[:19])
                if origin := _origin(value[19:]) if length > 19 else _EPOCH + (zone.utcoffset(wall) or _NONE):
                    return (wall - origin).total_seconds()
            except (TypeError, ValueError):
                pass
        try:
            if value[4:5] != "-" and len(value) > 8 and value.replace(".", "", 1).isdigit():
                seconds = float(value)
            else:
                moment = datetime.fromisoformat(value)
                seconds = (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()
        except (ValueError, OverflowError):
            pass
    elif type(value) is int or (type(value) is float and value == value):
        seconds = value
    if seconds is None:
        if value is None:
            raise Invalid("missing_field", msg("is required").at(key=field))
        raise Invalid(
            "bad_time", msg("{value} is neither ISO 8601 nor Unix seconds", value=shown(value)).at(key=field)
        )
    if seconds < _YEAR_2000:
        fault = msg("{value} is before 2000; check the device's clock", value=shown(value))
        raise Invalid("broken_clock", fault.at(key=field))
    if seconds > _YEAR_3000:
        if isinstance(value, str) and ":" in value:
            fault = msg("{value} is far ahead; check the device's clock", value=shown(value))
        else:
            fault = msg("{value} is far ahead; give seconds, not milliseconds", value=shown(value))
        raise Invalid("broken_clock", fault.at(key=field))
    return float(seconds)


@lru_cache(maxsize=4096)
def _origin(ending: str) -> datetime | None:
    """What a clock showed at Unix time 0, if its times end so: "Z", ".25+03:00". None with no offset."""
    moment = _from_iso(f"{_EPOCH.isoformat()}{ending}")
    return _EPOCH - (moment - _EPOCH.replace(tzinfo=UTC)) if moment.tzinfo else None


def parse_void(fields: dict[str, Any], site: Site) -> Void:
    if fields.get("time") is not None:
        fields["time"] = instant(fields["time"], site.timezone)
    return validated(Void, fields)


def parse_event(fields: dict[str, Any], site: Site) -> tuple[Event, Source, Depot]:
    """The event, and its source and depot at its time. The times in `fields` become Unix seconds."""
    if REFUSED in fields:
        raise cause_of(fields[REFUSED])
    start = fields["time"] = instant(fields.get("time"), site.timezone)
    if (end := fields.get("end")) is not None:
        end = fields["end"] = instant(end, site.timezone, "end")
        if end < start:
            raise Invalid("bad_span", msg("end is {seconds:g} s before time", seconds=start - end))
        if end - start > MAX_SPAN_DAYS * DAY:
            raise Invalid("bad_span", msg("end is more than {days} days after time", days=MAX_SPAN_DAYS))
    depot = site.at(start).depot
    name, kind = fields.get("source"), fields.get("type")
    if type(name) is not str or type(kind) is not str:
        name, kind = name_in(fields, "source"), name_in(fields, "type")
    source = depot.sources.get(name)
    if source is None:
        advice = suggest(name[:80], depot.sources)
        if not name:
            raise Invalid("missing_field", msg("is required; {advice}", advice=advice).at(key="source"))
        raise Invalid(
            "unknown_source", msg("unknown source {name}; {advice}", name=shown(name), advice=advice)
        )
    model = source.EVENTS.get(kind)
    if model is None:
        takes = msg("source {name!r} takes {types}", name=name, types=", ".join(source.EVENTS))
        if not kind:
            raise Invalid("missing_field", msg("is required; {advice}", advice=takes).at(key="type"))
        raise Invalid("wrong_type", msg("{takes}, not {given}", takes=takes, given=shown(kind)))
    return validated(model, fields), source, depot


class Share(NamedTuple):
    """What an event emits at one source during a part of its time."""

    source: str
    starts: float
    ends: float
    share: float
    """Of the event's time, and so of `result`, which is calculated for the whole event."""
    result: Result
    depot: Depot


def is_date(value: object, or_absent: bool = False) -> bool:
    """A day with no time, such as 2026-01-15."""
    return (
        len(value) == 10 and value[4] == value[7] == "-"
        if type(value) is str
        else or_absent and value is None
    )


def since(event: Any, previous: bytes | None, site: Site) -> tuple[str | None, Event]:
    """A reading's meter, and the reading as the span since the one before. One that stands alone has none."""
    if not event.chained:
        return None, event
    return event.meter or "", event.since(previous and parse_event(decode(previous), site)[0])


def results(fields: dict[str, Any], site: Site, previous: bytes | None = None) -> list[Share]:
    """All that one event emits. `previous` is the reading before a meter's."""
    event, source, depot = parse_event(fields, site)
    if event.type == READING:
        event = since(event, previous, site)[1]
    return shares(event, source, depot, calculate(event, source, depot), site)


def shares(event: Event, source: Source, depot: Depot, result: Result, site: Site) -> list[Share]:
    """From an event's result at its start: each month's part of a long span takes its own season and its own
    changes, and the sources that share the feed add theirs."""
    starts, ends, found = event.time, event.end or event.time, []
    is_cut = ends - starts > DAY and result.timing is not Timing.ENDS
    for low, high in pairwise(_cuts(starts, ends, site) if is_cut else (starts, ends)):
        if low > starts:
            then = site.at(low).depot
            # What has left the site's file by then goes on as it was, in the new season.
            for each in (then, depot):
                if type(settings := each.sources.get(event.source)) is type(source) and settings is not None:
                    with suppress(Invalid):
                        result, depot = calculate(event, settings, each, low), each
                        break
        share = (high - low) / (ends - starts) if is_cut else 1.0
        found.append(Share(event.source, low, high, share, result, depot))
        for name, other in depot.sharers.get(event.source, ()):
            if (shared := calculate(event, other, depot, low, is_shared=True)) is not None:
                found.append(Share(name, low, high, share, shared, depot))
    return found


def _cuts(starts: float, ends: float, site: Site) -> list[float]:
    zone = site.timezone
    months = range(month_number(local_day(starts, zone)) + 1, month_number(local_day(ends, zone)) + 1)
    days = {*map(first_of, months), *(epoch.since for epoch in site.epochs[1:])}
    return [starts, *sorted(each for day in days if starts < (each := midnight(day, zone)) < ends), ends]


def calculate(
    event: Event, source: Source, depot: Depot, time: float | None = None, is_shared: bool = False
) -> Result:
    """In the month of `time`, by default the event's own."""
    try:
        month = month_of((time or event.time) // 900, depot.timezone)
        if is_shared:
            return source.calculate_shared(event, depot, month)  # type: ignore[return-value]
        return source.calculate(event, depot, month)
    except MissingFactor as error:
        raise Invalid("missing_factor", message_of(error)) from None
    except Invalid:
        raise
    except Exception as error:
        # Calculators are pure, so a retry would fail again and stop the feed. As a reject the event is
        # kept, and `recalculate` counts it once the calculator is mended.
        fault = msg("{type} could not calculate it: {error}", type=source.TYPE, error=repr(error))
        raise Invalid("calculation_failed", fault) from error


@lru_cache(maxsize=4096)
def month_of(quarter_hour: float, zone: ZoneInfo) -> int:
    """Every zone's days start on a quarter of an hour."""
    return datetime.fromtimestamp(quarter_hour * 900, zone).month


def check_clock(event: Event, received: float) -> None:
    if event.time > received + DAY:
        ahead = (event.time - received) / DAY
        raise Invalid(
            "broken_clock",
            msg("time is {days:.1f} days after its receipt; check the device's clock", days=ahead),
        )


def name_in(fields: dict[str, Any], key: str) -> str:
    """A field that names something, or "" if it is unusable. Devices send numeric ids as numbers."""
    value = fields.get(key)
    return value if type(value) is str else str(value) if type(value) is int else ""
