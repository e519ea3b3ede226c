"""The parts of a site file that belong to no source type."""

from datetime import date
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, ConfigDict, Field, field_validator, model_validator

from calculators.core.depot import DAYS_IN_MONTH, NOX_SPLIT
from calculators.core.model import Celsius, Model, Name, Share, Text
from calculators.core.source import Window
from factors.substances import Kind
from phrases import msg


def known_zone(name: str) -> str:
    try:
        if name == "localtime":  # It would give each machine periods of its own.
            raise KeyError(name)
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        fault = msg("unknown time zone {name!r}; use an IANA name such as Europe/Minsk", name=name[:80])
        raise ValueError(fault) from None
    return name


class Header(Model):
    """The `[site]` table."""

    id: Annotated[str, Field(pattern=r"^\w[\w.\-]*$", max_length=64)]
    """What events carry as `site`: letters, digits, dots, dashes and underscores."""
    name: Name | None = None
    """What people call it."""
    country: Literal["RU", "BY"] | None = None
    """Chooses hazard classes, hydrocarbon codes, forms and fees."""
    category: Annotated[int, Field(ge=1, le=4)] | None = None
    """In Russia, the site's category of environmental impact, from 1 to 4."""
    timezone: str
    """An IANA name, such as Europe/Minsk. Periods are local."""
    monthly_mean_c: Annotated[list[Celsius], Field(min_length=12, max_length=12)]
    """Mean air temperature, January to December. It sets the seasons."""
    working_days: Annotated[
        list[Annotated[float, Field(ge=0, le=31)]], Field(min_length=12, max_length=12)
    ] = list(DAYS_IN_MONTH)
    """Working days in each month, for estimates."""
    nox_split: Annotated[list[Share], Field(min_length=2, max_length=2)] = list(NOX_SPLIT)
    """NO2 and NO from a method's NOx. [1, 0] reports NOx as NO2."""
    hydrocarbons: dict[Literal["petrol", "diesel", "cng", "lpg"], Name] = {}
    """The substance (id or code) that a road engine's CH is reported as, by fuel."""
    vehicles_file: Annotated[str, Field(min_length=1, max_length=2000, pattern=r"^[^\x00-\x1f]*$")] | None = (
        None
    )
    """A fleet register with the columns `vehicle` and `group`, relative to this file."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        return known_zone(name)

    @field_validator("nox_split")
    @classmethod
    def _a_real_split(cls, shares: list[float]) -> list[float]:
        if not 0 < sum(shares) <= 1 + 1e-9:
            raise ValueError(msg("the two shares must add up to more than 0 and at most 1"))
        return shares


def stand_in() -> Header:
    """For a header that is faulty or absent."""
    return Header(id="site", timezone="UTC", monthly_mean_c=[0.0] * 12)


def _not_vanishing(limit: float) -> float:
    if limit < 1e-30:
        raise ValueError(msg("is too small to be a limit"))
    return limit


Permitted = Annotated[float, Field(gt=0, le=1e15), AfterValidator(_not_vanishing)]


class Limit(Model):
    """A permitted emission: one `[[limits]]` entry."""

    source: Name | None = None
    """Leave it out for the whole site."""
    pollutant: Name
    """A substance's id."""
    tonnes_per_year: Permitted | None = None
    """The gross limit for a calendar year."""
    temporary_tonnes_per_year: Permitted | None = None
    """A temporary allowance (ВРВ): all the tonnes a year that it permits, so more than tonnes_per_year."""
    grams_per_second: Permitted | None = None
    """The limit on the rate in `window`."""
    window: Window | None = None
    """By default the source's averaging time, and 20m for the site."""

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if self.tonnes_per_year is None and self.grams_per_second is None:
            raise ValueError(msg("give tonnes_per_year, grams_per_second or both"))
        temporary, permitted = self.temporary_tonnes_per_year, self.tonnes_per_year
        if temporary is not None and (permitted is None or temporary <= permitted):
            raise ValueError(msg("temporary_tonnes_per_year needs tonnes_per_year, and must exceed it"))
        return self


class Override(Model):
    """The site's own values for a table's row, or a new row: one `[[overrides]]` entry."""

    table: Name
    """Such as "niiat 3.6.1" or "rail B.3"."""
    row: Name
    """The row's key or printed name. A new one adds a material."""
    values: Annotated[dict[Name, Annotated[float, Field(ge=0)] | Name], Field(min_length=1)]
    """By column, in the table's units. "-" means no emission."""
    origin: Text
    """Where the values come from. Traces and reports show it."""


class OwnSubstance(Model):
    """One `[substances.ID]` table: a new substance, or changes to a built-in one."""

    name: Name | None = None
    """In English. A new substance needs it."""
    name_ru: Name | None = None
    """In Russian."""
    code: Annotated[str, Field(pattern=r"^[0-9]{4}$")] | None = None
    """The official code."""
    kind: Kind = "gas"
    """Its row in form 2-ТП (воздух)."""
    hazard_class: Annotated[int, Field(ge=1, le=4)] | None = None
    """From 1, the most hazardous, to 4."""


class Change(Model):
    """One `[[changes]]` entry. Its other keys overlay the file."""

    model_config = ConfigDict(extra="allow")

    since: date = Field(alias="from")
    """The local date from which it applies."""

    @property
    def overlay(self) -> dict[str, Any]:
        return self.model_extra or {}
