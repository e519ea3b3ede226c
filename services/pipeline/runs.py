"""Plain events in bulk: those of one source and type are checked as twins, and multiplied together.

A plain event is a valid one with a time of day, of a day at most, that is no stand-in and that no other
source shares. The rest are left to `entries`, which gives a plain event the same result from the same
calculator and recipe, and can say what is wrong with the others.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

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


class Runs:
    """Some of one site's deliveries, calculated."""

    def __init__(
        self, site: Site, version: int, maker: CellMaker, deliveries: Iterable[Delivery], holders: Holders
    ) -> None:
        self._site, self._version, self._maker, self._holders = site, version, maker, holders
        self.plain: dict[str, StoredEvent] = {}
        """By key."""
        self.others: list[Delivery] = []
        runs = defaultdict(list)
        for each in deliveries:
            if (twin := each.twin) is not None:
                runs[twin.source, twin.type].append(each)
            else:
                self.others.append(each)
        for (name, kind), run in runs.items():
            self._calculate(name, kind, run)

    def _calculate(self, name: str, kind: str, run: list[Delivery]) -> None:
        site, version, holders, zone = self._site, self._version, self._holders, self._site.timezone
        depot = site.epochs[-1].depot
        if (twin := _twin(depot, name, kind)) is None:
            self.others += run
            return
        calculate, quarter_hour, month = depot.sources[name].calculate, 0.0, 0
        keys: list[str] = []
        events: list[StoredEvent] = []
        results: list[Result] = []
        for each in run:
            try:
                event: Twin = each.twin
                if type(event) is not twin:
                    event = convert(each.fields, twin)
                time, end, vehicle = event.time, event.end, event.vehicle
                starts = ends = event.time = instant(time, zone)
                if end is not None:
                    ends = event.end = instant(end, zone)
                    if not starts <= ends <= starts + DAY:
                        raise _NotPlain
                if starts // 900 != quarter_hour:
                    if (then := site.at(starts).depot) is not depot:
                        if _twin(then, name, kind) is not twin:
                            raise _NotPlain
                        self._finish(run, keys, events, results, depot)
                        depot, calculate, keys, events, results = (
                            then,
                            then.sources[name].calculate,
                            [],
                            [],
                            [],
                        )
                    month = month_of(quarter_hour := starts // 900, zone)
                if (
                    starts > each.received + DAY
                    or event.estimated is not None
                    or (type(time) is str and len(time) == _DATE_LENGTH)
                ):
                    raise _NotPlain
                if vehicle is None:
                    vehicle = ""
                elif member := depot.member(vehicle, starts):
                    vehicle = member[0]
                    if event.group is None:  # The calculator need not look it up again.
                        event.group = member[1]
                result = calculate(event, depot, month)
            except Exception:
                self.others.append(each)
                continue
            stored = StoredEvent(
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
            keys.append(each.key)
            events.append(stored)
            results.append(result)
        self._finish(run, keys, events, results, depot)

    def _finish(
        self,
        run: list[Delivery],
        keys: list[str],
        events: list[StoredEvent],
        results: list[Result],
        depot: Depot,
    ) -> None:
        if not events:
            return
        self._maker.fill(events, results, depot, events[0].source)
        self.plain.update(zip(keys, events, strict=True))
        if invalid := {key for key, event in zip(keys, events, strict=True) if not event.cells}:
            self.others += [each for each in run if each.key in invalid and self.plain.pop(each.key)]


class _NotPlain(Exception):
    pass


def _twin(depot: Depot, name: str, kind: str) -> Any:
    source = depot.sources.get(name)
    if source is None or not source.TAKES_TWINS or source.GIVES_VERDICTS or name in depot.sharers:
        return None
    model = source.EVENTS.get(kind)
    return model and twin_of(model, kind)
