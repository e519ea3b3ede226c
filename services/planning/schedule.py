"""A plan of departures: the lowest 20-minute peak, or the least change that keeps the limits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from factors.names import suggest
from phrases import Message, msg
from services.air.weather import reduced_limits
from services.errors import CannotRun
from services.figures.series import WHOLE_SITE, Floats
from services.ledger.database import Database
from services.ledger.sites import one_site
from services.periods import Period, local_day, local_time
from services.planning.caps import (
    WINDOW,
    WINDOW_NAMES,
    Caps,
    caps_of,
    highest_share,
    limit_name,
    tightest,
    within,
)
from services.planning.departures import Day, Departure, Identity, Rate
from services.planning.plan import Chart, Plan, PlannedDeparture, PlanRequest
from services.planning.solver import Load, Move, NoPlan, Solution, sliding, solve, window_sums
from services.planning.timetable import read_timetable
from services.queries.selection import current_site
from services.readers.inputs import Input
from services.site.site import Site
from services.units import figure, percent

FIELDS = ("id", "vehicle", "source", "time", "new_time", "shift_min", "group", "fixed")
MOST_MINUTES = 120

_KEPT = 1 + 1e-7


def with_timetable(db: Database, request: PlanRequest, file: Input, now: float) -> PlanRequest:
    return replace(request, timetable=read_timetable(file, _planned_day(db, request, now).start))


def _planned_day(db: Database, request: PlanRequest, now: float) -> Period:
    if request.period is not None:
        return _one_day(request.period)
    return Period.around(local_day(now, one_site(db, request.site).timezone) + timedelta(1), "day")


def schedule(db: Database, request: PlanRequest, now: float) -> Plan:
    _check(request)
    site, period = current_site(db, request.site), _planned_day(db, request, now)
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
    caps = caps_of(day, None if is_any else asked, request.limit_grams_per_second)
    if request.keep_limit and not caps:
        raise CannotRun(
            msg(
                "no limit in g/s bears on these departures: add one under [[limits]], or give the limit to "
                "keep"
            )
        )
    if is_any:
        asked = tightest(day.grams, caps)[0][1]
    rate, fixed = (WHOLE_SITE, asked), _fixed(day, request)
    movable = [each for each in day.departures if each.identity not in fixed]
    before = _rates(day, day.grams, rate)
    # Any cap will do as the lowest peak's unit, and the present peak keeps the solver's figures near 1.
    unit = float(before.max()) * 60 * WINDOW or 1.0
    goals = caps if request.keep_limit else {(rate, WINDOW): within(day, unit)}
    solution, expected = _solved(day, movable, goals, request)

    shifts = {
        each.identity: minute - day.minute_of(each.time)
        for each, minute in zip(movable, solution.minutes, strict=True)
    }
    grams = day.grams_if(shifts)
    for ((each, window), _), sums in zip(goals.items(), expected, strict=False):
        if not np.allclose(sliding(grams.get(each, day.nothing()), window), sums, 1e-7, sums.max() * 1e-9):
            raise CannotRun(msg("the plan's replay does not give the solver's figures; please report it"))
    after, own = _rates(day, grams, rate), caps.get((rate, WINDOW), within(day, np.inf))[day.minutes]
    new_share = highest_share(grams, caps) if caps else None
    plan = Plan(
        site=site.id,
        period=str(period.name),
        pollutant=asked,
        rows=[
            _row(site, each, shifts.get(each.identity, 0), each.identity in fixed) for each in day.departures
        ],
        grams_per_second=float(before.max()),
        new_grams_per_second=float(after.max()),
        bound_grams_per_second=None if request.keep_limit else solution.bound * unit / (60 * WINDOW),
        limit_share=highest_share(day.grams, caps) if caps else None,
        new_limit_share=new_share,
        keeps_limit=None if new_share is None else new_share <= _KEPT,
        moved=sum(map(bool, shifts.values())),
        minutes_moved=sum(map(abs, shifts.values())),
        is_least_change=solution.is_least_change,
        chart=_chart(day, grams, tightest(day.grams, caps) if request.keep_limit else (rate, WINDOW), caps),
    )
    if request.keep_limit:
        is_hopeless = solution.bound > _KEPT or (solution.share <= _KEPT and not plan.keeps_limit)
    else:
        is_hopeless = (plan.bound_grams_per_second or 0) * 60 * WINDOW > own.max() * _KEPT
    plan.notices = list(_notices(plan, day, request))
    if caps:
        plan.notices.insert(1, _verdict(plan, request, limit_name(day, tightest(grams, caps)), is_hopeless))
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


def _solved(
    day: Day, movable: Sequence[Departure], goals: Caps, request: PlanRequest
) -> tuple[Solution, list[Floats]]:
    """The solution, and the window sums that it should give for each goal."""
    patterns = [[each.grams.get(rate, (0.0,)) for rate, _ in goals] for each in movable]
    minutes, loads = [day.minute_of(each.time) for each in movable], []
    ceilings: list[tuple[int, Load]] = []
    for number, ((rate, window), caps) in enumerate(goals.items()):
        background = day.grams.get(rate, day.nothing()).copy()
        for minute, own in zip(minutes, patterns, strict=True):
            part = background[minute : minute + len(own[number])]
            part -= own[number][: len(part)]
        background = np.maximum(background, 0)
        # A window that others overfill cannot be kept, and must not excuse the windows that can.
        is_lost = request.keep_limit & (sliding(background, window) > caps * _KEPT)
        loads.append(Load(window, background, np.where(is_lost, np.inf, caps)))
        if is_lost.any():
            # Nor may it take in their departures until the day's worst excess is worse than it was.
            worst = (sliding(day.grams[rate], window) / caps).max()
            ceiling = np.where(is_lost, caps * worst * _KEPT, np.inf)
            ceilings.append((number, Load(window, background, ceiling, is_hard=True)))
    # The departures as they stand keep the ceilings, but a gate may force them apart.
    queue = np.bincount([day.minute_of(e.time) for e in day.departures], [e.count for e in day.departures])
    if queue.max() <= (request.gate_per_minute or np.inf):
        loads += [load for _, load in ceilings]
        patterns = [[*own, *(own[number] for number, _ in ceilings)] for own in patterns]
    if request.gate_per_minute is not None:
        passing, moving = day.nothing(), {each.identity for each in movable}
        for each in day.departures:
            passing[day.minute_of(each.time)] += each.count * (each.identity not in moving)
        loads.append(Load(1, passing, within(day, request.gate_per_minute), is_hard=True))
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


def _rates(day: Day, grams: Mapping[Rate, Floats], rate: Rate, window: int = WINDOW) -> Floats:
    return sliding(grams.get(rate, day.nothing()), window)[day.minutes] / (60 * window)


def _row(site: Site, departure: Departure, shift: int, is_fixed: bool) -> PlannedDeparture:
    old, new = (local_time(departure.time + 60 * each, site.timezone) for each in (0, shift))
    return PlannedDeparture(
        departure.identity[1], departure.vehicle, departure.source, old, new, shift, departure.group, is_fixed
    )


def _chart(day: Day, grams: Mapping[Rate, Floats], load: tuple[Rate, int], caps: Caps) -> Chart:
    """The minutes around what changes, or else around the peak."""
    (source, pollutant), window = load
    before, after = (_rates(day, each, *load) for each in (day.grams, grams))
    limits = caps.get(load, within(day, np.inf))[day.minutes] / (60 * window)
    changed = np.flatnonzero(~np.isclose(before, after, 1e-9, before.max() * 1e-12)).tolist()
    first, last = (changed[0], changed[-1]) if changed else [int(before.argmax())] * 2
    shown = range(max(0, first - 45), min(len(before), last + 46))
    return Chart(
        source=source or None,
        pollutant=pollutant,
        window=WINDOW_NAMES[window],
        times=[local_time(day.low + 60 * minute, day.site.timezone) for minute in shown],
        before=before[shown].tolist(),
        after=after[shown].tolist(),
        limit=[each if np.isfinite(each) else None for each in limits[shown].tolist()],
    )


def _notices(plan: Plan, day: Day, request: PlanRequest) -> Iterator[Message]:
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
    if request.timetable is not None and request.like is None:
        yield msg(
            "Other sources count only as far as the ledger has them for this day. A like day can stand in."
        )
    if request.air_temp_c is None and any("air_temp_c" not in row.event for row in request.timetable or ()):
        yield msg("With no forecast temperature, warm-ups follow the month's mean.")


def _verdict(plan: Plan, request: PlanRequest, limit: Message, is_hopeless: bool) -> Message:
    reached = msg(
        "This plan reaches {share} of the tightest one ({limit}).",
        share=percent(plan.new_limit_share or 0),
        limit=limit,
    )
    if plan.keeps_limit:
        verdict = msg("The limits are kept.")
    elif is_hopeless:
        verdict = msg("No plan keeps the limits within these minutes.")
    elif request.keep_limit:
        verdict = msg("No plan that keeps the limits was found in time.")
    else:
        verdict = msg("The limits are not kept: ask for a plan that keeps them.")
    return verdict + " " + reached
