"""Charging of batteries: NIIAT 1998, section 3.7."""

from typing import Annotated, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Name
from calculators.core.result import Profile
from calculators.core.trace import by_default, given
from calculators.shapes import ByCycle, Count, Job, Plan, Spec, Workshop, need, row_grams
from calculators.shapes.job import HOUR_S
from factors.bilingual import row_name
from factors.documents import NIIAT, cite_formula, cite_section
from phrases import msg

BATTERIES = "niiat 3.7"
_CYCLE_HOURS = by_default("m", 10, "h", cite_section(NIIAT, "3.7"))


class Battery(Spec):
    battery: Name | None = None
    """`acid` or `alkaline`."""
    capacity_ah: Annotated[float, Field(gt=0, le=10_000)] | None = None
    """The rated capacity of one battery."""


class ChargingJob(Battery, Job):
    """Batteries on charge from `time` to `end`."""

    count: Annotated[int, Field(ge=0, le=1_000_000)] = 1
    """How many like batteries were charged."""


class ChargingPlan(Battery, Plan):
    """A year of one type of battery."""

    charges_per_year: Annotated[int, Field(ge=0, le=1_000_000)]
    """How many times such batteries are charged, all told."""
    at_once: Count | None = None
    """The most of them that the chargers can take together. It gives G, so give it for the largest."""


class BatteryCharging(Battery, Workshop):
    """A charging room: sulphuric acid from acid batteries, and sodium hydroxide from alkaline ones."""

    TYPE = "battery_charging"
    METHOD = "niiat"
    SECTIONS = ("niiat 3.7",)
    SPEC = Battery
    SHAPE = ByCycle("charges", HOUR_S * _CYCLE_HOURS)
    CLEANER_TAKES = ("solid", "gas")
    EVENTS: ClassVar = {"job": ChargingJob}
    MATERIALS: ClassVar = {"battery": BATTERIES}
    EXAMPLE = """
[sources.charging]
type = "battery_charging"
method = "niiat"
battery = "acid"
capacity_ah = 190

[[sources.charging.plan]]
charges_per_year = 700
at_once = 6
"""
    EXAMPLE_EVENTS = (
        {
            "source": "charging",
            "type": "job",
            "time": "2026-01-15T08:00:00",
            "end": "2026-01-15T18:00:00",
            "count": 4,
        },
    )

    simultaneous: bool = False
    """False, as in formula 3.7.2: the rows share the chargers, and G is that of the worst. If true, each row
    has chargers of its own and their peaks add up."""
    plan: list[ChargingPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Battery) -> Profile:
        battery = row_name(depot.table(BATTERIES).row(need(spec.battery, "battery")))
        capacity = given("Q", need(spec.capacity_ah, "capacity_ah"), "A·h")
        grams = {
            each: 0.9 * mg * capacity / 1000 for each, mg in row_grams(depot, BATTERIES, battery).items()
        }
        return Profile(
            cite_formula(NIIAT, "3.7.1"),
            msg("{battery}, {capacity:g} A·h", battery=battery, capacity=capacity),
            "charge",
            grams,
        )

    def warnings(self, depot: Depot) -> list[str]:
        if self.simultaneous:
            return super().warnings(depot)
        # Only the largest batteries of each kind need to give a peak.
        largest: dict[str, tuple[float, bool]] = {}
        for row in self.plan:
            spec = self.spec_of(row)
            kind = row_name(depot.table(BATTERIES).row(spec.battery))
            largest[kind] = max(largest.get(kind, (0, False)), (spec.capacity_ah, row.at_once is not None))
        # Workshop's own warning, of every row with no peak, does not hold here.
        return super(Workshop, self).warnings(depot) + [
            msg(
                "G leaves out the largest {kind} batteries ({capacity:g} A·h): give their plan row at_once",
                kind=kind,
                capacity=capacity,
            )
            for kind, (capacity, has_peak) in largest.items()
            if not has_peak
        ]
