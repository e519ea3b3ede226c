"""Measurements in a gas cleaner's ducts, and its efficiency: formulas 1 to 11 of lab 6."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from calculators.core.model import Invalid, Model, Percent
from calculators.core.result import Finding
from calculators.labs.findings import noted
from factors.documents import LABS
from phrases import msg

NEGLIGIBLE_G_S = 1e-15

Size = Annotated[float, Field(ge=0.005, le=30)]


def by_formula(number: int) -> str:
    return msg("{document}, lab 6, formula {number}", document=LABS, number=number)


class Section(Model):
    """One measuring section of a duct. Give its flow, or the gas's speed and the duct's size."""

    concentration_mg_m3: Annotated[float, Field(ge=0, le=1_000_000)]
    """C: the substance's concentration."""
    flow_m3_s: Annotated[float, Field(ge=1e-6, le=10_000)] | None = None
    """V: the flow."""
    velocity_m_s: Annotated[float, Field(ge=0.01, le=200)] | None = None
    """v: the gas's speed."""
    diameter_m: Size | None = None
    """Of a round duct."""
    width_m: Size | None = None
    """Of a rectangular duct."""
    height_m: Size | None = None
    """Of a rectangular duct."""
    temp_c: Annotated[float, Field(ge=-70, le=1500)] | None = None
    """The gas's temperature. Needed if the source has `correct_for_temperature`."""
    fractions_pct: Annotated[list[Percent], Field(max_length=31)] | None = None
    """The dust's mass in each band of the event's `size_edges_um`, finest first. They add up to 100."""

    @model_validator(mode="after")
    def _one_way_to_the_flow(self) -> Self:
        fields = ("flow_m3_s", "velocity_m_s", "diameter_m", "width_m", "height_m")
        ways = (["flow_m3_s"], ["velocity_m_s", "diameter_m"], ["velocity_m_s", "width_m", "height_m"])
        if [field for field in fields if getattr(self, field) is not None] not in ways:
            raise ValueError(
                msg("give flow_m3_s alone, or velocity_m_s with diameter_m or with width_m and height_m")
            )
        if self.fractions_pct is not None and abs(sum(self.fractions_pct) - 100) > 0.5:
            raise ValueError(msg("fractions_pct add up to {total:g}, not 100", total=sum(self.fractions_pct)))
        return self

    @property
    def flow(self) -> float:
        """Formula 11, in m³/s."""
        area_m2 = math.pi * (self.diameter_m or 0) ** 2 / 4 + (self.width_m or 0) * (self.height_m or 0)
        return self.flow_m3_s or area_m2 * (self.velocity_m_s or 0)

    @property
    def load(self) -> float:
        """Formula 10, in g/s."""
        return self.flow * self.concentration_mg_m3 / 1000


def efficiency(load_in: float, load_out: float) -> float:
    """Formulas 1, 2 and 9, as a share."""
    return 1 - load_out / load_in


def in_series(efficiencies: Iterable[float]) -> float:
    """Formulas 7 and 8."""
    return 1 - math.prod(1 - each for each in efficiencies)


def by_size(edges_um: Sequence[float], inlets: Sequence[Section], outlet: Section) -> Iterator[Finding]:
    """Formulas 4 to 6 for each band of particle size."""
    if list(edges_um) != sorted(set(edges_um)):
        raise Invalid("invalid_field", msg("size_edges_um must rise"))
    bounds = ["0", *(f"{edge:g}" for edge in edges_um)]
    entering = [sum(band) for band in zip(*(_band_loads(each, len(bounds)) for each in inlets), strict=True)]
    leaving = _band_loads(outlet, len(bounds))
    caught, caught_so_far = sum(entering) - sum(leaving), 0.0
    for low, high, before, after in zip(bounds, [*bounds[1:], None], entering, leaving, strict=True):
        band = f"{low}_to_{high}_um" if high else f"over_{low}_um"
        caught_so_far += before - after
        if before > NEGLIGIBLE_G_S:
            yield noted(f"efficiency_{band}", efficiency(before, after) * 100, "%", by_formula(4))
        if caught > NEGLIGIBLE_G_S:
            yield noted(f"share_of_catch_{band}", (before - after) / caught * 100, "%", by_formula(5))
        if high:
            yield noted(f"caught_up_to_{high}_um", caught_so_far / sum(entering) * 100, "%", by_formula(6))


def _band_loads(section: Section, bands: int) -> list[float]:
    shares = section.fractions_pct or []
    if len(shares) != bands:
        raise Invalid(
            "missing_field",
            msg("size_edges_um makes {bands} bands: give as many fractions_pct at each end", bands=bands),
        )
    return [section.load * share / sum(shares) for share in shares]
