"""The site file's sections on the air next door: `[air]`, `[receptors.NAME]` and `[adverse_weather]`."""

from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, Field, model_validator

from calculators.core.depot import Depot
from calculators.core.model import Celsius, Model, Name, Text
from calculators.core.place import Point
from phrases import msg
from services.site.sections import check_substances, named, table

_Concentration = Annotated[float, Field(ge=0, le=1e6)]
_Cut = Annotated[float, Field(ge=0, lt=100)]
MOST_RECEPTORS = 100
_LONGEST_WEATHER = timedelta(92)


class Air(Model):
    """The region's design values, for worst-case concentrations at receptors."""

    a: Annotated[float, Field(ge=100, le=300, title="Regional coefficient A")]
    """140 around Moscow, 160 north of 52° N and in Belarus, 180 from 50° to 52° N, 200 in the south and in
    Asia, 250 in Buryatia and Zabaykalsky Krai."""
    wind_m_per_s: Annotated[float, Field(ge=0.5, le=50, title="Wind speed u*")]
    """The speed that is exceeded 5% of the time, from the weather service's certificate."""
    air_temp_c: Annotated[Celsius, Field(title="Design air temperature")]
    """The mean daily maximum of the hottest month."""
    background: dict[Name, _Concentration] = Field(default_factory=dict, title="Background concentrations")
    """In mg/m³ by substance, from the weather service's certificate."""
    limits: dict[Name, Annotated[_Concentration, Field(gt=0)]] = Field(
        default_factory=dict, title="Own air limits"
    )
    """One-off limits in mg/m³ by substance, in place of the built-in ones."""
    settling: dict[Name, Annotated[float, Field(ge=1, le=3)]] = Field(
        default_factory=dict, title="Settling coefficient F"
    )
    """By substance. The default is 1 for gases and fumes, and 2 to 3 for dust, by its cleaning."""


class Receptor(Model):
    """A point at which the air matters: the nearest house, a school, the sanitary zone's edge."""

    name: Name | None = None
    """What people call it."""
    at: Point
    """A point: [x, y]."""


def _local(value: Any) -> Any:
    try:
        value = datetime.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        raise ValueError(msg("write a date and a time, such as 2026-07-15T19:00:00")) from None
    value = datetime.combine(value, time()) if type(value) is date else value
    if isinstance(value, datetime) and not 2000 <= value.year < 2200:
        raise ValueError(msg("the year {year} is a slip", year=str(value.year)))
    return value


class WeatherPeriod(Model):
    """A period of adverse weather, as the weather service announced it."""

    start: Annotated[datetime, BeforeValidator(_local)]
    """When it begins, in local time."""
    end: Annotated[datetime, BeforeValidator(_local)]
    """When it is over, in local time."""
    degree: Literal[1, 2, 3] = 1
    """Its degree of danger."""
    note: Text | None = None
    """Who announced it, and what was done. The journal shows it."""

    def instants(self, zone: ZoneInfo) -> tuple[float, float]:
        start, end = (each.replace(tzinfo=each.tzinfo or zone).timestamp() for each in (self.start, self.end))
        return start, end


class AdverseWeather(Model):
    """Adverse weather (НМУ): while it lasts, every limit in g/s is cut."""

    cuts_pct: Annotated[list[_Cut], Field(min_length=3, max_length=3)] | None = Field(
        default=None, title="Required cuts"
    )
    """At degrees 1, 2 and 3, from the agreed plan. In Russia the default follows the site's category."""
    utility: bool = Field(default=False, title="Public utility")
    """Whether the site is a public utility, whose default cuts are smaller."""
    periods: list[WeatherPeriod] = Field(default_factory=list, max_length=5000, title="Declared periods")
    """Each time that it was announced."""

    @model_validator(mode="after")
    def _cuts_grow(self) -> Self:
        if self.cuts_pct and self.cuts_pct != sorted(self.cuts_pct):
            raise ValueError(msg("cuts_pct must not fall from one degree to the next"))
        return self


def _check_air(air: Air, depot: Depot) -> None:
    for setting in ("background", "limits", "settling"):
        check_substances(getattr(air, setting), depot, setting)


def _check_weather(weather: AdverseWeather, depot: Depot) -> None:
    spans = sorted((*each.instants(depot.timezone), n) for n, each in enumerate(weather.periods, 1))
    for start, end, number in spans:
        if not 0 < end - start <= _LONGEST_WEATHER.total_seconds():
            fault = msg("end must follow start, by at most {days} days", days=_LONGEST_WEATHER.days)
            raise ValueError(fault.at(key=f"periods[{number}]"))
    for (_, end, earlier), (start, _, number) in pairwise(spans):
        if start < end:
            fault = msg("it overlaps period {number}; end one where the other starts", number=earlier)
            raise ValueError(fault.at(key=f"periods[{number}]"))


AIR = table("air", Air, _check_air)
RECEPTORS = named("receptors", Receptor)
ADVERSE_WEATHER = table("adverse_weather", AdverseWeather, _check_weather, dated=False)
