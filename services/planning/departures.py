"""A day's departures and all that else emits then, from the ledger or from a timetable."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from factors.names import by_look
from phrases import message_of, msg
from services.errors import CannotRun
from services.figures.cells import Cells
from services.figures.series import BOOKKEEPING, OFF_SITE, WHOLE_SITE, Floats
from services.figures.windows import by_minute
from services.ledger.database import Database
from services.ledger.events import events_between
from services.ledger.sites import one_site
from services.periods import Period, local_day
from services.pipeline.assess import calculate, instant, name_in, parse_event
from services.pipeline.replay import read_history, replay
from services.planning.solver import Pattern
from services.planning.timetable import DEPARTURE, MOST_DEPARTURES, Planned, only_parking, too_many
from services.queries.selection import figures_of
from services.readers.messages import decode
from services.site.site import Site

_TIMETABLE = "timetable"

Rate = tuple[str, str]
"""A source, or WHOLE_SITE, and a pollutant."""
Identity = tuple[str, str]
"""An event's device and id."""


@dataclass(frozen=True)
class Departure:
    identity: Identity
    vehicle: str | None
    group: str
    source: str
    time: float
    count: int
    grams: Mapping[Rate, Pattern]
    is_fixed: bool


class Day:
    """Its minutes are counted from an hour or so before it, so that its first windows are whole."""

    def __init__(
        self,
        db: Database,
        site: Site,
        period: Period,
        timetable: Sequence[Planned] | None = None,
        defaults: Mapping[str, Any] | None = None,
        like: Period | None = None,
    ) -> None:
        """A timetable takes the place of the day's departures. `like` is the day that lends the rest."""
        self.site, self.period = site, period
        self.low, self.high = period.instants(site.timezone)
        self._hours = list(range(int(self.low) // 3600 - 1, -int(-self.high // 3600)))
        self.first_minute = self._hours[0] * 60
        self.minutes = range(self.minute_of(self.low), self.minute_of(self.high))
        self._history = read_history(db, site.id, like or period)
        self._offset = self.low - (like or period).instants(site.timezone)[0]
        self._has_timetable = timetable is not None
        self._planned = self._checked(timetable or (), defaults or {})
        with self._replayed({}) as replayed:
            self.grams = self._grams(replayed)
            self.departures = sorted(self._departures(replayed), key=lambda each: (each.time, each.identity))
        if len(self.departures) > MOST_DEPARTURES:
            raise CannotRun(too_many())

    def minute_of(self, time: float) -> int:
        return int(time // 60) - self.first_minute

    def nothing(self) -> Floats:
        return np.zeros(len(self._hours) * 60)

    def grams_if(self, shifts: Mapping[Identity, int]) -> dict[Rate, Floats]:
        """By minute, from a replay in which these departures are so many minutes later."""
        with self._replayed(shifts) as replayed:
            return self._grams(replayed)

    def named(self, vehicles: Sequence[str]) -> set[Identity]:
        """The departures of these vehicles."""
        depot, found = self.site.at(self.low).depot, set()
        for name in vehicles:
            look = by_look(depot.registered(name) or name)
            own = {each.identity for each in self.departures if by_look(each.vehicle or "") == look}
            if not own and depot.registered(name) is None:
                raise CannotRun(
                    msg("{name!r} is neither in the register nor among the departures", name=name)
                )
            found |= own
        return found

    def _checked(self, timetable: Sequence[Planned], defaults: Mapping[str, Any]) -> dict[Identity, Planned]:
        if len(timetable) > MOST_DEPARTURES:
            raise CannotRun(too_many())
        planned: dict[Identity, Planned] = {}
        for number, row in enumerate(timetable, 1):
            fields = {"id": str(number), **defaults, **row.event}
            fields |= {"site": self.site.id, "type": DEPARTURE, "device": _TIMETABLE}
            fields["source"] = fields.get("source") or only_parking(self.site.at(self.low).depot)
            try:
                event, source, depot = parse_event(fields, self.site)
                calculate(event, source, depot)
                if not self.low <= event.time < self.high:
                    day = local_day(event.time, self.site.timezone)
                    raise ValueError(
                        msg(
                            "it leaves on {day}, and the plan is for {asked}",
                            day=day,
                            asked=self.period.start,
                        )
                    )
                if (_TIMETABLE, event.id) in planned:
                    raise ValueError(msg("an earlier row has the id {id!r} too", id=event.id))
            except ValueError as error:
                raise CannotRun(message_of(error).at(row.place or str(number))) from None
            planned[_TIMETABLE, event.id] = Planned(fields, row.is_fixed)
        return planned

    @contextmanager
    def _replayed(self, shifts: Mapping[Identity, int]) -> Iterator[Database]:
        def moved(fields: dict[str, Any], seconds: float) -> dict[str, Any]:
            seconds += 60 * shifts.get((name_in(fields, "device"), name_in(fields, "id")), 0)
            times = (key for key in ("time", "end") if seconds and fields.get(key) is not None)
            return fields | {key: instant(fields[key], self.site.timezone) + seconds for key in times}

        def recorded(fields: dict[str, Any]) -> dict[str, Any] | None:
            fields = moved(fields, self._offset)
            is_replaced = self._has_timetable and fields.get("type") == DEPARTURE
            return None if is_replaced and instant(fields["time"], self.site.timezone) >= self.low else fields

        extra = [moved(each.event, 0) for each in self._planned.values()]
        types = None if self._offset else {DEPARTURE}
        with replay(self._history, self.site, recorded, extra, types=types) as replayed:
            yield replayed.db

    def _grams(self, db: Database) -> dict[Rate, Floats]:
        stored = one_site(db, self.site.id)
        return dict(zip(stored.catalogue.rates, figures_of(db, stored).minutes(self._hours).T, strict=True))

    def _departures(self, db: Database) -> Iterator[Departure]:
        """Those on site that count in rates. A camera's repeated read has no cells."""
        series = one_site(db, self.site.id).catalogue.series
        for page in events_between(db, self.site.id, self.low, self.high):
            for event in page:
                if event.type != DEPARTURE or event.starts < self.low:
                    continue
                cells = Cells.of([event])
                own = [series[number] for number in cells.series.tolist()]
                if not own or any(each.flags & (BOOKKEEPING | OFF_SITE) for each in own):
                    continue
                _, lengths, amounts = by_minute(cells.starts, cells.ends, cells.amounts)
                grams: dict[Rate, Floats] = {}
                for each, pattern in zip(own, np.split(amounts, lengths.cumsum()[:-1]), strict=True):
                    for source in (each.source, WHOLE_SITE) if each.is_emitted else ():
                        grams[source, each.pollutant] = grams.get((source, each.pollutant), 0) + pattern
                identity = (event.device, event.id)
                yield Departure(
                    identity=identity,
                    vehicle=event.vehicle or None,
                    group=event.vehicle_group,
                    source=event.source,
                    time=event.starts,
                    count=int(decode(event.raw).get("count", 1)),
                    grams={rate: tuple(pattern.tolist()) for rate, pattern in grams.items()},
                    is_fixed=identity in self._planned and self._planned[identity].is_fixed,
                )
