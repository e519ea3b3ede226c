"""The highest figure at each receptor among many windows, and what makes it up."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from services.air.surroundings import Surroundings, Target
from services.air.winds import worst_case
from services.figures.series import Floats, Ints
from services.figures.windows import WINDOW_MINUTES
from services.periods import local_time
from services.site.site import Site

WINDOW = WINDOW_MINUTES["20m"]

Rate = tuple[str, str]
"""A source and a pollutant."""


@dataclass(frozen=True)
class Part:
    """What one source gives under the row's wind."""

    source: str
    pollutant: str
    grams_per_second: float
    mg_per_m3: float
    fraction: float
    """Of what the site gives."""


@dataclass(frozen=True)
class Concentration:
    site: str
    receptor: str
    period: str | None
    pollutant: str
    """A summation group is named by its members, as "NO2+SO2", and has a share alone."""
    code: str | None
    mg_per_m3: float | None
    """With the background, where the site gives one."""
    share: float | None
    """Of the one-off limit. None where there is no such limit."""
    start: str | None
    end: str | None
    own_mg_per_m3: float | None
    background_mg_per_m3: float | None
    limit_mg_per_m3: float | None
    wind_from_deg: float | None
    """Clockwise from north. None where no wind brings anything."""
    wind_m_per_s: float | None
    parts: list[Part]

    @property
    def height(self) -> float:
        return (self.mg_per_m3 if self.share is None else self.share) or 0.0


@dataclass
class _Best:
    value: float = 0.0
    wind: int | None = None
    last_minute: int | None = None
    rates: Floats = field(default_factory=lambda: np.zeros(0))


class Search:
    """The highest figure of each receptor and target, among the windows that it is offered in order."""

    def __init__(
        self,
        site: Site,
        around: Surroundings,
        rates: Sequence[Rate],
        targets: Sequence[Target],
        receptors: Iterable[str],
    ) -> None:
        self._site, self._around, self._rates, self._receptors = site, around, rates, list(receptors)
        columns = ([n for n, (_, name) in enumerate(rates) if name in each.weights] for each in targets)
        self._targets = [(each, own) for each, own in zip(targets, columns, strict=True) if own]
        self._best = {(name, each.name): _Best() for name in self._receptors for each, _ in self._targets}
        self._fields: dict[tuple[str, float, str], Floats] = {}

    def offer(self, last_minutes: Ints | None, rates: Floats) -> None:
        """`rates` are g/s as [window, rate]."""
        for target, columns in self._targets:
            own = rates[:, columns]
            changed = np.flatnonzero(np.diff(own, axis=0, prepend=0).any(axis=1))
            weighted = own[changed] * [target.weights[self._rates[n][1]] for n in columns]
            for receptor in self._receptors:
                best = self._best[receptor, target.name]
                fields = np.array([self._field(self._rates[n], receptor) for n in columns])
                if worst := worst_case(weighted, fields, best.value):
                    window = changed[worst.window]
                    best.value, best.wind, best.rates = worst.value, worst.wind, own[window].copy()
                    best.last_minute = None if last_minutes is None else int(last_minutes[window])

    def rows(self) -> list[Concentration]:
        return [self._row(name, *each) for name in self._receptors for each in self._targets]

    def _field(self, rate: Rate, receptor: str) -> Floats:
        key = (rate[0], self._around.settling(*rate), receptor)
        if key not in self._fields:
            self._fields[key] = self._around.field(*rate, receptor)
        return self._fields[key]

    def _row(self, receptor: str, target: Target, columns: list[int]) -> Concentration:
        best, parts = self._best[receptor, target.name], []
        for column, rate in zip(columns, best.rates.tolist(), strict=best.wind is not None):
            source, pollutant = self._rates[column]
            if mg := rate * float(self._field(self._rates[column], receptor)[best.wind or 0]):
                parts.append(Part(source, pollutant, rate, mg, mg * target.weights[pollutant] / best.value))
        start = end = None
        if best.last_minute is not None:
            start, end = (
                local_time((best.last_minute + n) * 60, self._site.timezone) for n in (1 - WINDOW, 1)
            )
        direction, speed = (None, None) if best.wind is None else self._around.winds.wind(best.wind)
        is_substance = not target.is_group
        return Concentration(
            site=self._site.id,
            receptor=receptor,
            period=None,
            pollutant=target.name,
            code=target.code,
            mg_per_m3=best.value + (target.background or 0.0) if is_substance else None,
            share=target.share(best.value),
            start=start,
            end=end,
            own_mg_per_m3=best.value if is_substance else None,
            background_mg_per_m3=target.background if is_substance else None,
            limit_mg_per_m3=target.limit if is_substance else None,
            wind_from_deg=direction,
            wind_m_per_s=speed,
            parts=sorted(parts, key=lambda part: -part.fraction),
        )
