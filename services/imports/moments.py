"""A row's time as an event writes it, with each distinct hour parsed once."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, time, timedelta
from zoneinfo import ZoneInfo

from services.readers import headers
from services.readers.times import Times, When
from services.site.row_ids import wall_seconds

Moment = tuple[str, int, int]
"""Its ISO text, its `wall_seconds`, and how many whole days it names: none if it has a time of day."""

_MOST_REMEMBERED = 50_000
_PAST_THE_HOUR = {f":{s // 60:02}:{s % 60:02}": (f":{s // 60:02}:{s % 60:02}", s) for s in range(3600)}
_PAST_THE_HOUR |= {f":{minute:02}": (f":{minute:02}:00", minute * 60) for minute in range(60)}
_PLAIN_END = re.compile(r"[^\d:]*(?:[+-]\d\d:?\d\d)?")


class PastMidnight(ValueError):
    """A time such as 24:05, which falls on the day after its row's date."""

    def __init__(self, moment: Moment) -> None:
        self.moment = moment


class Moments:
    """Reads one column, or several that are joined, for a site in one zone."""

    def __init__(self, times: Times, form: str | None, given: ZoneInfo | None, zone: ZoneInfo) -> None:
        """`given` is the zone of times without an offset, if it is not the site's."""
        self._times, self._form, self._given, self._zone = times, form, given, zone
        self._hours: dict[tuple[str, str], tuple[str, str, int] | None] = {}
        self._whole: dict[str, Moment] = {}

    def read(self, text: str, cells: Sequence[str]) -> Moment:
        """`text` is the cells, joined by tabs. Raises ValueError for what is not a time of its own date."""
        colon = text.find(":")
        stop = colon + 6
        if (past := _PAST_THE_HOUR.get(text[colon:stop])) is None:
            past = _PAST_THE_HOUR.get(text[colon : (stop := colon + 3)])
        key = (text[:colon], text[stop:])
        if past and (hour := self._hours.get(key)):
            return hour[0] + past[0] + hour[1], hour[2] + past[1], 0
        if moment := self._whole.get(text):
            return moment
        moment = self.of(when := self.parse(cells))
        if when.late:
            raise PastMidnight(moment)
        if len(self._hours) + len(self._whole) > _MOST_REMEMBERED:
            self._hours, self._whole = {}, {}
        # What precedes and follows the minutes then stands for the hour, if that is what they were.
        if past and moment[0][13:19] == past[0] and _PLAIN_END.fullmatch(key[1]):
            self._hours[key] = (moment[0][:13], moment[0][19:], moment[1] - past[1])
        elif moment[2]:
            self._whole[text] = moment
        return moment

    def parse(self, cells: Sequence[str], day: date | None = None) -> When:
        parts = [tidy for cell in cells if (tidy := cell if type(cell) is not str else headers.tidy(cell))]
        parts = [part for part in parts if part not in ("-", "–", "—")]
        if len(parts) == len(cells):
            return self._times.read(parts, self._form, day)
        # Beside a blank time, a date matches no format that has one, and its own midnight means nothing.
        if self._form:
            with suppress(ValueError):
                return self._times.read(parts, re.split(r"[ T]*%[HI]", self._form)[0], day)
        when = self._times.read(parts, self._form, day)
        return when._replace(days=1) if not when.days and when.start.time() == time() else when

    def of(self, when: When, days_later: int = 0) -> Moment:
        start = when.start + timedelta(days_later)
        if when.days:
            return start.date().isoformat(), wall_seconds(start.replace(tzinfo=None), self._zone), when.days
        if self._given and not start.tzinfo:
            start = start.replace(tzinfo=self._given)
        return start.isoformat(), wall_seconds(start, self._zone), 0
