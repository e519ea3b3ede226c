"""Plain events in bulk: those of one source and type are read as twins, and multiplied together.

A plain event is a valid one with a time of day, of a day at most, that is no stand-in and that no other
source shares. The rest are left to `entries`, which gives a plain event the same result from the same
calculator and recipe, and can say what is wrong with the others.
"""

from collections import defaultdict
from collections.abc import Iterable

from msgspec import convert

from calculators.core.depot import Depot
from calculators.core.result import Result, Timing
from services.ledger.blocks import DAY, StoredEvent
from services.ledger.imports import Holders
from services.pipeline.assess import instant, month_of
from services.pipeline.delivery import Delivery
from services.pipeline.recipes import CellMaker
from services.pipeline.twins import Twin, twin_of
from services.site.site import Site

_ENDS = Timing.ENDS
_DATE_LENGTH = len("2026-01-15")


def calculate_plain(
    deliveries: Iterable[Delivery], site: Site, version: int, maker: CellMaker, holders: Holders
) -> None:
    """Give each plain one its `event`. One that then proves invalid is left with no cells."""
    runs = defaultdict(list)
    for each in deliveries:
        if (twin := each.twin) is not None:
            runs[twin.source, twin.type].append(each)
    for (name, kind), run in runs.items():
        _calculate_run(run, name, kind, site, version, maker, holders)


def _calculate_run(
    run: list[Delivery], name: str, kind: str, site: Site, version: int, maker: CellMaker, holders: Holders
) -> None:
    zone, depot = site.timezone, site.epochs[-1].depot
    if (twin := _twin(depot, name, kind)) is None:
        return
    calculate, quarter_hour, month = depot.sources[name].calculate, 0.0, 0
    events: list[StoredEvent] = []
    results: list[Result] = []
    for each in run:
        try:
            event: Twin = each.twin
            if type(event) is not twin:
                event = convert(each.fields, twin)
            time, end, vehicle = event.time, event.end, event.vehicle
            if event.estimated is not None or (type(time) is str and len(time) == _DATE_LENGTH):
                continue
            starts = ends = event.time = instant(time, zone)
            if end is not None:
                ends = event.end = instant(end, zone)
            if not starts <= ends <= starts + DAY or starts > each.received + DAY:
                continue
            # Months and a site's changes begin on a quarter of an hour.
            if starts // 900 != quarter_hour:
                if (then := site.at(starts).depot) is not depot:
                    if _twin(then, name, kind) is not twin:
                        continue
                    maker.fill(events, results, depot, name)
                    depot, calculate, events, results = then, then.sources[name].calculate, [], []
                month = month_of(quarter_hour := starts // 900, zone)
            if vehicle is None:
                vehicle = ""
            elif not depot.spells and event.group is None and (group := depot.vehicles.get(vehicle)):
                event.group = group  # The calculator need not look it up again.
            elif member := depot.member(vehicle, starts):
                vehicle = member[0]
            result = calculate(event, depot, month)
        except Exception:
            continue
        each.event = stored = StoredEvent(
            starts,
            ends,
            1 if result.timing is _ENDS else 0,
            b"",
            (),
            site.id,
            event.device,
            event.id,
            event.revision,
            version,
            each.received,
            each.raw,
            kind,
            name,
            result.group,
            vehicle,
            each.holders or holders,
            (),
            event.repeat_s,
        )
        events.append(stored)
        results.append(result)
    maker.fill(events, results, depot, name)


def _twin(depot: Depot, name: str, kind: str) -> type[Twin] | None:
    source = depot.sources.get(name)
    if source is None or not source.TAKES_TWINS or source.GIVES_VERDICTS or name in depot.sharers:
        return None
    model = source.EVENTS.get(kind)
    return model and twin_of(model, kind)
