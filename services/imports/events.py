"""One of a row's events: its statement, its times and its id."""

from calendar import monthrange
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from operator import itemgetter
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from calculators.core.model import Invalid
from phrases import msg
from services.imports.extent import DAY_S, Track, clock_time
from services.imports.layout import Layout, Part
from services.imports.moments import Moment, Moments, PastMidnight
from services.imports.statements import Statement, Statements, faulty, text_at
from services.imports.target import Target
from services.imports.values import NOTHING, Values
from services.imports.write_offs import WriteOffs
from services.readers import headers
from services.readers.errors import unreadable
from services.readers.times import Times
from services.site.mapping import Column


class Rest(NamedTuple):
    """What few events have."""

    fields: dict[str, Any]
    """Its own `id`, and its `end`."""
    end: int | None = None
    """In `wall_seconds`, as written: a last day that is included stands for its own start."""
    rolled_over: bool = False
    """Whether it falls on the day after its row's date."""
    error: Invalid | None = None
    day: int | None = None
    """Of a row whose time cannot be read: the start of its date, if that can."""


Read = tuple[Statement, Moment | None, Rest | None]

_NO_CLOCKS = (*NOTHING, "01.01.0001 0:00:00", "01.01.0001 00:00:00")
_ZEROS = ("0:00", "00:00", "0:00:00", "00:00:00")
NO_TIME = msg("time: is empty")


class EventReader:
    def __init__(
        self,
        layout: Layout,
        part: Part,
        target: Target,
        values: Values,
        times: Times,
        tracks: dict[Track, int],
    ) -> None:
        self._part, self._target, self._values, self._times = part, target, values, times
        self._statements = Statements(layout, part, target, values, tracks)
        self.signs = self._statements.signs
        self._known, self._key = self._statements.known, self._statements.key
        self._write_offs = (
            WriteOffs(layout, target, values, self._statements) if layout.is_write_off else None
        )
        self._at = part.columns["time"][0] if "time" in part.columns else []
        self._time_cells = _getter(self._at)
        self._moments: dict[tuple[str, ZoneInfo], Moments] = {}
        self._starts: dict[ZoneInfo, Callable[[str, Sequence[str]], Moment]] = {}
        named = part.columns["time"][1].column if "time" in part.columns else []
        self._names_months = [headers.key(each) for each in named] in (["месяц"], ["month"])
        self._names_days = "end" not in part.columns and [headers.key(each) for each in named] in (
            ["дата"],
            ["date"],
        )
        self._trip = [
            each.columns["time"][0][-1] for each in layout.parts if each.optional and "time" in each.columns
        ] + part.after[-1:]
        self._is_plain = not (
            self._names_months or part.optional or self._write_offs or {"id", "end"} & part.columns.keys()
        )
        self.unfinished_trips: set[int] = set()
        """The tracks of which a row says, by a blank time, that nothing happened."""
        self.whole_days = False
        """Whether midnight stands for a date with no time."""

    def read(self, cells: Sequence[str]) -> Read | None:
        """None if the row gives no such event. A fault is in the statement, or in the rest."""
        statement = self._known.get(self._key(cells)) or self._statements.learn(cells)
        if statement.skip:
            return None
        if self._is_plain and (start := self._starts.get(statement.zone)) and not self.whole_days:
            try:
                moment = start("\t".join(parts := self._time_cells(cells)), parts)
                if moment[2] == 1 or not (moment[2] or (self._names_days and not moment[1] % DAY_S)):
                    return statement, moment, None
            except ValueError:
                pass
        return self._in_full(statement, cells)

    def _in_full(self, statement: Statement, cells: Sequence[str]) -> Read | None:
        if self._part.optional and self._at and self._is_blank(cells):
            if text_at(cells, self._at + self._part.after)[:1].isdigit():
                self.unfinished_trips.add(statement.track)
            return None
        moment, end, rolled_over = None, None, False
        fields: dict[str, Any] = {}
        try:
            if text_at(cells, self._at).strip("-–— "):
                moment, rolled_over = self._start(statement.zone, cells)
                fields["end"], end = self._end(statement.zone, cells, moment)
            elif statement.fields.get("type") != "void":
                raise unreadable(NO_TIME)
            fields["id"] = self._id(cells)
        except Invalid as error:
            return (
                statement,
                moment,
                Rest({}, error=error, day=None if moment else self._day(statement.zone, cells)),
            )
        if self._write_offs and moment and not statement.error:
            statement = self._write_offs.resolve(statement, cells, clock_time(moment[1]).date())
        given = {name: value for name, value in fields.items() if value is not None}
        return None if statement.skip else (statement, moment, Rest(given, end, rolled_over))

    def _is_blank(self, cells: Sequence[str]) -> bool:
        """1С writes the times of a trip that was not made as zeros."""
        zeros = len(set(self._trip)) > 1 and all(text_at(cells, [index]) in _ZEROS for index in self._trip)
        return zeros or text_at(cells, self._at[-1:]) in _NO_CLOCKS

    def _day(self, zone: ZoneInfo, cells: Sequence[str]) -> int | None:
        if self._at and (text := text_at(cells, self._at[:1]))[:1].isdigit():
            with suppress(ValueError):
                return self._reader("time", zone).of(self._times.read([text.split()[0]]))[1]
        return None

    def _reader(self, path: str, zone: ZoneInfo) -> Moments:
        if (path, zone) not in self._moments:
            given = self._target.mapping.timezone
            reader = Moments(
                self._times, self._part.columns[path][1].format, ZoneInfo(given) if given else None, zone
            )
            self._moments[path, zone] = reader
            if path == "time":
                self._starts[zone] = reader.read
        return self._moments[path, zone]

    def _start(self, zone: ZoneInfo, cells: Sequence[str]) -> tuple[Moment, bool]:
        reader, parts = self._reader("time", zone), self._time_cells(cells)
        try:
            if self._part.after and (before := self._departure(reader, cells)):
                return self._after(reader, parts, before)
            moment = self._own_or_joined(reader, parts)
        except PastMidnight as late:
            return late.moment, True
        except ValueError as fault:
            raise self._fault("time", parts, fault) from None
        if self._names_months and not moment[1] % DAY_S and moment[0][8:10] == "01" and moment[2] < 2:
            return (moment[0][:10], moment[1], _days_in_month(moment)), False
        if (self.whole_days or self._names_days) and not moment[2] and not moment[1] % DAY_S:
            return (moment[0][:10], moment[1], 1), False
        return moment, False

    def _own_or_joined(self, reader: Moments, parts: Sequence[str]) -> Moment:
        """A departure that has a date of its own need not be on its waybill's."""
        if self._part.optional and len(parts) > 1 and len(parts[-1].strip()) > 12:
            with suppress(ValueError):
                return reader.of(reader.parse(parts[-1:]))
        return reader.read("\t".join(parts), parts)

    def _departure(self, reader: Moments, cells: Sequence[str]) -> Moment | None:
        parts = [cells[index] for index in self._part.after]
        try:
            return self._own_or_joined(reader, parts)
        except PastMidnight as late:
            return late.moment
        except ValueError:
            return None

    def _after(self, reader: Moments, parts: Sequence[str], before: Moment) -> tuple[Moment, bool]:
        """A return with no date of its own, at an hour before its departure, is on the next day."""
        own = None
        with suppress(ValueError):
            own = reader.parse(parts[-1:], date.fromisoformat(before[0][:10]))
        if own and own.dated and not own.days:
            return reader.of(own), False
        shares_date = len(parts) == 1 or self._at[0] == self._part.after[0]
        when = own if own and shares_date and not own.dated and not own.late else reader.parse(parts)
        if (moment := reader.of(when))[1] < before[1] and shares_date and not when.days:
            return reader.of(when, days_later=1), True
        return moment, when.late

    def _end(self, zone: ZoneInfo, cells: Sequence[str], start: Moment) -> tuple[str | None, int | None]:
        at = self._part.columns["end"][0] if "end" in self._part.columns else []
        if not text_at(cells, at).strip("-–— "):
            return _after_last_day(start) if start[2] > 1 else (None, None)
        reader, parts = self._reader("end", zone), [cells[index] for index in at]
        try:
            when = reader.parse(parts, date.fromisoformat(start[0][:10]))
        except ValueError as fault:
            raise self._fault("end", parts, fault) from None
        end = reader.of(when)
        # Excel and 1С give dates a midnight. From a midnight to that of a month's last day, dates are meant.
        is_last_day = not (start[1] % DAY_S or end[1] % DAY_S) and int(end[0][8:10]) == _days_in_month(end)
        if when.days or (is_last_day and end[1] - start[1] > DAY_S):
            return _after_last_day((end[0][:10], end[1], when.days or 1))
        if end[1] < start[1] and (not when.dated or (len(at) > 1 and at[0] == self._at[0])):
            end = reader.of(when, days_later=1)
        return end[0], end[1]

    def _id(self, cells: Sequence[str]) -> Any:
        if "id" not in self._part.columns:
            return None
        at, column = self._part.columns["id"]
        try:
            given = self._values.read("id", text_at(cells, at), column, _meanings(column), None)
        except Invalid:
            raise
        except ValueError as fault:
            raise faulty("id", fault) from None
        return f"{given}{self._part.id_suffix}" if given is not None and self._part.id_suffix else given

    def _fault(self, path: str, parts: Sequence[str], fault: ValueError) -> Invalid:
        try:
            for part in parts:
                self._values.check(part)
        except ValueError as lost:
            return faulty(path, lost)
        return faulty(path, fault)


def _after_last_day(period: Moment) -> tuple[str, int]:
    """A table's date, month or quarter is included whole."""
    text, start, days = period
    return (date.fromisoformat(text) + timedelta(days)).isoformat(), start + (days - 1) * DAY_S


def _days_in_month(moment: Moment) -> int:
    return monthrange(int(moment[0][:4]), int(moment[0][5:7]))[1]


def _meanings(column: Column) -> dict[str, Any]:
    return {headers.tidy(word).casefold(): meaning for word, meaning in column.values.items()}


def _getter(at: list[int]) -> Callable[[Sequence[str]], Sequence[str]]:
    if len(at) > 1:
        return itemgetter(*at)
    return itemgetter(slice(at[0], at[0] + 1 or None) if at else slice(0, 0))
