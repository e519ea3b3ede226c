"""What a depot could do. Only `declare_weather` writes, and it changes no figures."""

import time
from collections.abc import Mapping
from datetime import datetime
from io import BytesIO
from typing import Any, Unpack

from depotair.arguments import Dates, File, Filters, When, content_of, dated, selection, text_of
from depotair.results import Results
from services.air.concentrations import AirAnswer, concentrations
from services.air.map import AirMap, RatesFrom, air_map
from services.air.weather import Journal, journal
from services.editing.weather import declare_weather
from services.planning.plan import Plan, PlanRequest
from services.planning.ranking import Ranking, ranking
from services.planning.schedule import schedule, with_timetable
from services.planning.whatif import WhatIf, read_overlay, what_if
from services.readers.inputs import Input


class Advice(Results):
    """Each answer has its `rows`, and `notices` that belong beside them. It can be iterated as its rows."""

    def whatif(self, overlay: Mapping[str, Any] | File, **filters: Unpack[Filters]) -> WhatIf:
        """The period's events replayed under an overlay: nested dicts, or a TOML file's path."""
        if not isinstance(overlay, Mapping):
            overlay = read_overlay(content_of(overlay), str(overlay))
        return self._ask(what_if, selection(**filters), overlay, time.time())

    def measures(self, **filters: Unpack[Filters]) -> Ranking:
        """The measures that fit the site, each replayed, the most effective first."""
        return self._ask(ranking, selection(**filters), time.time())

    def schedule(self, period: When | None = None, *, timetable: File | None = None, **settings: Any) -> Plan:
        """A day's departures, moved to give the lowest peak. `settings` are the fields of `PlanRequest`."""
        asked = PlanRequest(period=text_of(period), **settings)
        if timetable is not None:
            file = Input(str(timetable), BytesIO(content_of(timetable)))
            asked = self._ask(with_timetable, asked, file, time.time())
        return self._ask(schedule, asked, time.time())

    def air(self, *, receptor: str | None = None, **filters: Unpack[Filters]) -> AirAnswer:
        """The regulatory worst case at each receptor. It is not a measurement."""
        return self._ask(concentrations, selection(**filters), receptor)

    def air_map(self, pollutant: str = "NO2", rates: RatesFrom = "peak", **dates: Unpack[Dates]) -> AirMap:
        """Its contours over the site's plan, for the period's worst window or the plans' G."""
        site, period = dated(**dates)
        return self._ask(air_map, site, pollutant, period, rates, time.time())

    def weather(self, **filters: Unpack[Filters]) -> Journal:
        """What each period of adverse weather required, and what was achieved."""
        return self._ask(journal, selection(**filters), time.time())

    def declare_weather(
        self, start: str | datetime, end: str | datetime, degree: int = 1, *, site: str | None = None
    ) -> None:
        """Add such a period to the site."""
        declare_weather(self._store, site, str(start), str(end), degree)
