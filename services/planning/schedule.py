"""A plan of departures: the lowest 20-minute peak, or the least change that keeps the limits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta

import numpy as np

from factors.names import suggest
from phrases import Message, msg
from services.air.weather import reduced_limits
from services.queries.answers import Rows
from services.errors import CannotRun
from services.figures.series import WHOLE_SITE, Floats
from services.figures.windows import WINDOW_MINUTES
from services.ledger.database import Database
from services.ledger.sites import one_site, site_version
from services.periods import Period, local_day, local_time
from services.planning.departures import Day, Departure, Identity, Rate
from services.planning.solver import Load, Move, NoPlan, Solution, sliding, solve, window_sums
from services.planning.timetable import Planned, read_timetable
from services.readers.inputs import Input
from services.site.site import Site
from services.units import figure

FIELDS = ("id", "vehicle", "source", "time", "new_time", "shift_min", "group", "fixed")
MOST_MINUTES = 120

_WINDOW = WINDOW_MINUTES["20m"]
_KEPT = 1 + 1e-7
_Caps = dict[tuple[Rate, int], Floats]
"""By rate and window's length: the most grams in the window that ends in each minute."""


@dataclass(frozen=True)
class PlanRequest:
    site: str | None = None
    period: str | None = None
    """A day. With a timetable, tomorrow by default."""
    pollutant: str | None = None
    """NO2 by default; but with `keep_limit`, all that have limits."""
    earlier: int = 15
    later: int = 0
    keep_limit: bool = False
    limit_grams_per_second: float | None = None
    """For the site's 20-minute rate, in place of the permit's limits."""
    fixed: Sequence[str] = ()
    """Vehicles that may not move."""
    gate_per_minute: int | None = None
    timetable: Sequence[Planned] | None = None
    source: str | None = None
    """With a timetable, that of the rows that name none. Without one, only its departures move."""
    air_temp_c: float | None = None
    like: str | None = None
    """The day whose other sources stand as a timetable's background."""


@dataclass(frozen=True)
class PlannedDeparture:
    id: str
    vehicle: str | None
    source: str
    time: str
    new_time: str
    shift_min: int
    group: str
    fixed: bool


@dataclass(frozen=True)
class Chart:
    """The site's 20-minute g/s of the plan's substance, in the window that ends in each minute."""

    times: list[str]
    before: list[float]
    after: list[float]
    limit: list[float | None]


@dataclass
class Plan(Rows[PlannedDeparture]):
    site: str
    period: str
    pollutant: str
    rows: list[PlannedDeparture]
    grams_per_second: float
    new_grams_per_second: float
    """The site's 20-minute peak, from a replay of the plan."""
    bound_grams_per_second: float | None
    """Proven: no plan has a lower peak. None where the plan only keeps the limits."""
    limit_share: float | None
    new_limit_share: float | None
    """The highest share of a limit in g/s that departures count against."""
    keeps_limit: bool | None
    moved: int
    minutes_moved: int
    is_least_change: bool
    chart: Chart
    notices: list[Message] = field(default_factory=list)


def with_timetable(db: Database, request: PlanRequest, file: Input, now: float) -> PlanRequest:
    return replace(request, timetable=read_timetable(file, _planned_day(db, request, now).start))


def _planned_day(db: Database, request: PlanRequest, now: float) -> Period:
    if request.period is not None:
        return _one_day(request.period)
    return Period.around(local_day(now, one_site(db, request.site).timezone) + timedelta(1), "day")


def schedule(db: Database, request: PlanRequest, now: float) -> Plan:
    _check(request)
    stored = one_site(db, request.site)
    site, period = site_version(db, stored.id, stored.version), _planned_day(db, request, now)
    defaults = {"source": request.source, "air_temp_c": request.air_temp_c}
    like = None if request.like is None else _one_day(request.like)
    day = Day(db, site, period, request.timetable, {k: v for k, v in defaults.items() if v is not None}, like)
    if not day.departures:
        raise CannotRun(
            msg(
                "site {site} has no departures on {day}; choose another day, or give a timetable",
                site=site.id,
                day=period.start,
            )
        )
    asked = _pollutant(site, day, request.pollutant or "NO2")
    is_any = request.keep_limit and request.pollutant is None and request.limit_grams_per_second is None
    caps = _caps(day, None if is_any else asked, request.limit_grams_per_second)
    if request.keep_limit and not caps:
        raise CannotRun(
            msg(
                "no limit in g/s bears on these departures: add one under [[limits]], or give the limit to "
                "keep"
            )
        )
    if is_any:
        asked = max(caps, key=lambda key: _share(day.grams, {key: caps[key]}))[0][1]
    rate, fixed = (WHOLE_SITE, asked), _fixed(day, request)
    movable = [each for each in day.departures if each.identity not in fixed]
    before = _rates(day, day.grams, rate)
    # Any cap will do as the lowest peak's unit, and the present peak keeps the solver's figures near 1.
    unit = float(before.max()) * 60 * _WINDOW or 1.0
    goals = caps if request.keep_limit else {(rate, _WINDOW): _within(day, unit)}
    solution, expected = _solved(day, movable, goals, request)

    shifts = {
        each.identity: minute - day.minute_of(each.time)
        for each, minute in zip(movable, solution.minutes, strict=True)
    }
    grams = day.grams_if(shifts)
    for ((each, window), _), sums in zip(goals.items(), expected, strict=False):
        if not np.allclose(sliding(grams.get(each, day.nothing()), window), sums, 1e-7, sums.max() * 1e-9):
            raise CannotRun(msg("the plan's replay does not give the solver's figures; please report it"))
    after, own = _rates(day, grams, rate), caps.get((rate, _WINDOW), _within(day, np.inf))[day.minutes]
    new_share = _share(grams, caps) if caps else None
    plan = Plan(
        site=site.id,
        period=str(period.name),
        pollutant=asked,
        rows=[
            _row(site, each, shifts.get(each.identity, 0), each.identity in fixed) for each in day.departures
        ],
        grams_per_second=float(before.max()),
        new_grams_per_second=float(after.max()),
        bound_grams_per_second=None if request.keep_limit else solution.bound * unit / (60 * _WINDOW),
        limit_share=_share(day.grams, caps) if caps else None,
        new_limit_share=new_share,
        keeps_limit=None if new_share is None else new_share <= _KEPT,
        moved=sum(map(bool, shifts.values())),
        minutes_moved=sum(map(abs, shifts.values())),
        is_least_change=solution.is_least_change,
        chart=_chart(day, before, after, own / (60 * _WINDOW)),
    )
    if request.keep_limit:
        is_hopeless = solution.bound > _KEPT or (solution.share <= _KEPT and not plan.keeps_limit)
    else:
        is_hopeless = (plan.bound_grams_per_second or 0) * 60 * _WINDOW > own.max() * _KEPT
    plan.notices = list(_notices(plan, day, request, is_hopeless))
    return plan


def _check(request: PlanRequest) -> None:
    if not (0 <= request.earlier <= MOST_MINUTES and 0 <= request.later <= MOST_MINUTES):
        raise CannotRun(msg("earlier and later are minutes, from 0 to {most}", most=MOST_MINUTES))
    if request.gate_per_minute is not None and not 1 <= request.gate_per_minute <= 1e6:
        raise CannotRun(msg("the gate must pass at least one vehicle a minute"))
    if request.limit_grams_per_second is not None and not 1e-12 < request.limit_grams_per_second < 1e9:
        raise CannotRun(msg("the limit to keep is in g/s, and above 0"))
    if request.timetable is None and (request.air_temp_c is not None or request.like is not None):
        raise CannotRun(msg("a forecast temperature and a like day go only with a timetable"))
    if request.timetable is None and request.period is None:
        raise CannotRun(msg("say which day to plan, such as period 2026-01-15, or give a timetable"))


def _one_day(text: str) -> Period:
    period = Period.parse(text)
    if period.stop - period.start > timedelta(1) or not 2000 <= period.start.year < 2200:
        raise CannotRun(msg("a plan is for one day, such as 2026-01-15, not {text!r}", text=text))
    return period


def _pollutant(site: Site, day: Day, asked: str) -> str:
    substances = site.at(day.low).depot.substances
    emitted = sorted({name for _, name in day.grams})
    for name in (*emitted, *substances):
        if asked.lower() in (name.lower(), name in substances and substances[name].code):
            return name
    raise CannotRun(msg("unknown substance {name!r}; {advice}", name=asked, advice=suggest(asked, emitted)))


def _fixed(day: Day, request: PlanRequest) -> set[Identity]:
    sources = sorted({each.source for each in day.departures})
    only = None if request.timetable is not None else request.source
    if only is not None and only not in sources:
        raise CannotRun(
            msg("source {name!r} has no departures; {advice}", name=only, advice=suggest(only, sources))
        )
    held = {each.identity for each in day.departures if each.is_fixed or only not in (None, each.source)}
    return held | day.named(request.fixed)


def _within(day: Day, cap: float) -> Floats:
    caps = day.nothing() + np.inf
    caps[day.minutes] = cap
    return caps


def _caps(day: Day, pollutant: str | None, given: float | None) -> _Caps:
    """The limits that departures count against, cut where adverse weather is declared."""
    if pollutant is not None and given is not None:
        return {((WHOLE_SITE, pollutant), _WINDOW): _within(day, given * 60 * _WINDOW)}
    loaded = {rate for each in day.departures for rate in each.grams if pollutant in (None, rate[1])}
    caps: _Caps = {}
    for limit in day.site.at(day.low).limits:
        rate, window = (limit.source or WHOLE_SITE, limit.pollutant), WINDOW_MINUTES[str(limit.window)]
        if limit.grams_per_second and rate in loaded:
            caps[rate, window] = _within(day, limit.grams_per_second * 60 * window)
    for cut in reduced_limits(day.site, day.low, day.high) if caps else ():
        key = ((cut.source or WHOLE_SITE, cut.pollutant), WINDOW_MINUTES[cut.window])
        if key in caps and cut.low < day.high and day.low < cut.high:
            first, stop = (
                day.minute_of(t + 59.999) for t in (max(cut.low, day.low), min(cut.high, day.high))
            )
            caps[key][first:stop] = cut.grams_per_second * 60 * key[1]
    return caps


def _solved(
    day: Day, movable: Sequence[Departure], goals: _Caps, request: PlanRequest
) -> tuple[Solution, list[Floats]]:
    """The solution, and the window sums that it should give for each goal."""
    patterns = [[each.grams.get(rate, (0.0,)) for rate, _ in goals] for each in movable]
    minutes, loads = [day.minute_of(each.time) for each in movable], []
    for number, ((rate, window), caps) in enumerate(goals.items()):
        background = day.grams.get(rate, day.nothing()).copy()
        for minute, own in zip(minutes, patterns, strict=True):
            part = background[minute : minute + len(own[number])]
            part -= own[number][: len(part)]
        background = np.maximum(background, 0)
        # A window that others overfill cannot be kept, and must not excuse the windows that can.
        is_lost = request.keep_limit & (sliding(background, window) > caps * _KEPT)
        loads.append(Load(window, background, np.where(is_lost, np.inf, caps)))
    if request.gate_per_minute is not None:
        passing, moving = day.nothing(), {each.identity for each in movable}
        for each in day.departures:
            passing[day.minute_of(each.time)] += each.count * (each.identity not in moving)
        loads.append(Load(1, passing, _within(day, request.gate_per_minute), is_hard=True))
        patterns = [[*own, (float(each.count),)] for own, each in zip(patterns, movable, strict=True)]
    moves = [Move(minute, tuple(own)) for minute, own in zip(minutes, patterns, strict=True)]
    try:
        solution = solve(loads, moves, request.earlier, request.later, day.minutes, float(request.keep_limit))
    except NoPlan as error:
        fault = msg("no plan passes the gate at {count} a minute", count=request.gate_per_minute)
        if not error.is_proven:
            fault = msg(
                "no plan that passes the gate at {count} a minute was found in time",
                count=request.gate_per_minute,
            )
        raise CannotRun(msg("{fault}; allow more minutes, or fix fewer vehicles", fault=fault)) from None
    return solution, window_sums(loads, moves, solution.minutes)


def _share(grams: Mapping[Rate, Floats], caps: _Caps) -> float:
    shares = (sliding(grams[rate], window) / each for (rate, window), each in caps.items() if rate in grams)
    return max((float(each.max()) for each in shares), default=0.0)


def _rates(day: Day, grams: Mapping[Rate, Floats], rate: Rate) -> Floats:
    return sliding(grams.get(rate, day.nothing()), _WINDOW)[day.minutes] / (60 * _WINDOW)


def _row(site: Site, departure: Departure, shift: int, is_fixed: bool) -> PlannedDeparture:
    old, new = (local_time(departure.time + 60 * each, site.timezone) for each in (0, shift))
    return PlannedDeparture(
        departure.identity[1], departure.vehicle, departure.source, old, new, shift, departure.group, is_fixed
    )


def _chart(day: Day, before: Floats, after: Floats, limits: Floats) -> Chart:
    """The minutes around what changes, or else around the peak."""
    changed = np.flatnonzero(~np.isclose(before, after, 1e-9, before.max() * 1e-12)).tolist() or [
        int(before.argmax())
    ]
    shown = range(max(0, changed[0] - 45), min(len(before), changed[-1] + 46))
    return Chart(
        times=[local_time(day.low + 60 * minute, day.site.timezone) for minute in shown],
        before=before[shown].tolist(),
        after=after[shown].tolist(),
        limit=[each if np.isfinite(each) else None for each in limits[shown].tolist()],
    )


def _notices(plan: Plan, day: Day, request: PlanRequest, is_hopeless: bool) -> Iterator[Message]:
    yield msg(
        "The 20-minute peak of {pollutant} goes from {old} to {new} g/s, checked by replay. "
        "Departures moved: {moved:,} of {count:,}, by {minutes:,} min in all.",
        pollutant=plan.pollutant,
        old=figure(plan.grams_per_second),
        new=figure(plan.new_grams_per_second),
        moved=plan.moved,
        count=len(plan.rows),
        minutes=plan.minutes_moved,
    )
    if plan.bound_grams_per_second is not None:
        bound = figure(plan.bound_grams_per_second)
        yield msg("Proven bound: no plan within these minutes goes below {bound} g/s.", bound=bound)
    if not plan.is_least_change:
        yield msg("The search ran out of time: a plan as good may move fewer minutes.")
    has_permit = request.limit_grams_per_second is None and plan.keeps_limit is not None
    if has_permit and any(reduced_limits(day.site, day.low, day.high)):
        yield msg("The limits are cut for the adverse weather declared on this day.")
    share = figure(100 * (plan.new_limit_share or 0), 3)
    if plan.keeps_limit:
        yield msg("The plan keeps the limit: its highest share is {share} %.", share=share)
    elif is_hopeless:
        yield msg(
            "No plan keeps the limit within these minutes. This one reaches {share} % of it.", share=share
        )
    elif plan.keeps_limit is not None and request.keep_limit:
        yield msg(
            "No plan that keeps the limit was found in time. This one reaches {share} % of it.", share=share
        )
    elif plan.keeps_limit is not None:
        yield msg("This plan reaches {share} % of a limit. Ask for one that keeps the limit.", share=share)
    if request.timetable is not None and request.like is None:
        yield msg(
            "Other sources count only as far as the ledger has them for this day. A like day can stand in."
        )
    if request.timetable is not None and request.air_temp_c is None:
        yield msg("With no forecast temperature, warm-ups follow the month's mean.")
