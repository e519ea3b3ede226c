"""Welding, surfacing and grinding rails: ТКП 17.08-12-2008, section 5.2.7."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Name
from calculators.core.result import Profile
from calculators.rail_shops.counting import (
    AtOnce,
    AtTableRate,
    Pieces,
)
from calculators.rail_shops.lookup import seconds_each, tabled_peaks
from calculators.rail_shops.shop import RailShop
from calculators.shapes import ByAmount, KgJob, KgPlan, Part, Spec, need, row_grams
from calculators.titles import choice
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula
from factors.names import by_sound
from phrases import msg

WORK = "rail B.27"
HEAVIEST_LIGHT_RAIL = 50
_RAIL = re.compile(r"[PR](\d\d)")


class RailWork(Spec):
    work: Literal["welding", "surfacing", "dressing", "grinding"] | None = None
    """`dressing` is the rough grinding after welding. `surfacing` is counted in kg of electrodes, and the
    others in joints or frogs."""
    rail: Name | None = Field(None, examples=["light", "heavy"])
    """The type of rail, such as `Р-65`; or `light` (up to Р-50) or `heavy`. Surfacing needs none."""


class RailJob(RailWork, KgJob):
    """Joints welded or ground, or a frog surfaced."""

    joints: Pieces | None = None
    """How many joints or frogs."""


class RailPlan(RailWork, KgPlan):
    """A year of one kind of work on one type of rail."""

    joints_per_year: Pieces | None = None
    """How many joints or frogs there are in a year."""
    joints_in_peak: Annotated[float, Field(ge=0, le=1e6)] | None = None
    """For welding, the most in 20 minutes, or in `peak_hours`. It gives G."""
    at_once: AtOnce | None = None
    """For dressing and grinding, how many joints are worked on together. It gives G; the default is one."""


def _weight(rail: str) -> str:
    if rail in ("light", "heavy"):
        return rail
    match = _RAIL.fullmatch(by_sound(rail))
    if match is None:
        raise Invalid(
            "invalid_field",
            msg("unknown rail {rail!r}: give a type such as Р-65, or light or heavy", rail=rail),
        )
    return "light" if int(match[1]) <= HEAVIEST_LIGHT_RAIL else "heavy"


class RailRepair(RailWork, RailShop):
    """Welding rail joints, surfacing rails and frogs, and grinding them."""

    TYPE = "rail_repair"
    SECTIONS = ("rail 5.2.7",)
    SPEC = RailWork
    SHAPES = (ByAmount("kg"), ByAmount("joints"), AtTableRate("joints"))
    EVENTS: ClassVar = {"job": RailJob}
    EXAMPLE = """
[sources.rail-welding]
type = "rail_repair"
rail = "Р-65"

[[sources.rail-welding.plan]]
work = "welding"
joints_per_year = 12450
joints_in_peak = 3

[[sources.rail-welding.plan]]
work = "grinding"
joints_per_year = 12450
at_once = 2

[[sources.rail-welding.plan]]
work = "surfacing"
kg_per_year = 900
kg_in_peak = 0.8
"""
    EXAMPLE_EVENTS = (
        {
            "source": "rail-welding",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "work": "welding",
            "joints": 1,
        },
    )

    plan: list[RailPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def parts(self, depot: Depot, spec: RailWork) -> Sequence[Part]:
        profile = self.profile(depot, spec)
        if spec.work == "surfacing":
            return [(profile, ByAmount("kg", most=1e6))]
        if spec.work == "welding":
            return [(profile, ByAmount("joints", whole=True, instant_up_to=1))]
        seconds = seconds_each(depot, WORK, profile)
        return [(profile, AtTableRate("joints", whole=True, instant_up_to=1, seconds_each=seconds))]

    def profile(self, depot: Depot, spec: RailWork) -> Profile:
        work = need(spec.work, "work")
        if work == "surfacing":
            if spec.rail is not None:
                _weight(spec.rail)
            return Profile(cite_formula(RAIL, "46"), choice(work), "kg", row_grams(depot, WORK, work, "q1"))
        row = f"{work}_{_weight(need(spec.rail, 'rail'))}"
        formula = 44 if work == "welding" else 48
        return Profile(
            cite_formula(RAIL, str(formula)),
            row_name(depot.table(WORK).row(row)),
            "joint",
            row_grams(depot, WORK, row, "q1"),
        )

    def peak_factors(self, depot: Depot, spec: RailWork) -> Mapping[str, float]:
        """Formulas 45, 47 and 49."""
        profile = self.profile(depot, spec)
        return profile.grams if spec.work in ("welding", "surfacing") else tabled_peaks(depot, WORK, profile)

    def check(self, depot: Depot) -> None:
        if self.rail is not None:
            _weight(self.rail)
        super().check(depot)
