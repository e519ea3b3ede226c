"""Posts that check petrol engines' exhaust and diesels' smoke: NIIAT 1998, section 3.15."""

from collections.abc import Mapping
from typing import Any, ClassVar

from calculators.core.depot import Depot
from calculators.core.events import Event
from calculators.core.result import Profile, Timing
from calculators.core.trace import tabled
from calculators.road.examples import CITY_BUS
from calculators.road.rates import Rates, constant
from calculators.road.source import RoadEvent, profile_of, road_group
from calculators.road.visits import VisitSource
from calculators.shapes.cleaning import Cleanable
from phrases import msgc


def exhaust_check_grams(
    rates: Rates, warmup_min: float, low_min: float, raised_factor: float, raised_min: float
) -> float:
    """A petrol engine at low and at raised idle: formula 3.15.1."""
    return rates.warmup * warmup_min + rates.idle * low_min + rates.idle * raised_factor * raised_min


def smoke_check_grams(rates: Rates, warmup_min: float, increase: float, test_min: float) -> float:
    """A diesel in the two modes of a smoke test: formulas 3.15.3 and 3.15.4."""
    return rates.warmup * warmup_min + rates.idle * increase * test_min


class CheckVisit(Cleanable, RoadEvent):
    """An engine is run for an exhaust or smoke check. With `end`, its grams are spread over that time."""


class CheckPost(VisitSource):
    """A diagnostics post: the exhaust of engines while their CO and CH, or their smoke, are measured."""

    TYPE = "check_post"
    SECTIONS = ("niiat 3.15",)
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"check_visit": CheckVisit}
    TIMING = Timing.SPREAD
    STAY_MIN = (6, 9)
    VISITS_PER_VEHICLE = 4
    EXAMPLE = f"""{CITY_BUS}
[sources.diagnostics]
type = "check_post"

[[sources.diagnostics.plan]]
group = "city-bus"
visits_per_year = 240
visits_in_peak = 4
"""
    EXAMPLE_EVENTS: ClassVar[tuple[Mapping[str, Any], ...]] = (
        {"source": "diagnostics", "type": "check_visit", "time": "2026-01-15T10:00:00", "group": "city-bus"},
    )

    def visit_profile(self, depot: Depot, name: str) -> Profile:
        def printed(row: str, symbol: str) -> float:
            return constant(depot, "3.15", row, symbol)

        def petrol(rates: Rates) -> float:
            return exhaust_check_grams(
                rates,
                printed("petrol_warmup_min", "t_warmup"),
                printed("low_idle_min", "t_low"),
                printed("raised_idle_factor", "A"),
                printed("raised_idle_min", "t_raised"),
            )

        def diesel(rates: Rates) -> float:
            increase = tabled("K", depot.table("niiat 5.1").factor("diesel", rates.pollutant))
            return smoke_check_grams(
                rates, printed("diesel_warmup_min", "t_warmup"), increase, printed("smoke_test_min", "t_test")
            )

        # The test goes by the vehicle's own engine, whatever factors it borrows.
        if road_group(depot, name).fuel(depot) == "diesel":
            return profile_of(depot, name, diesel, "3.15.3", msgc("activity", "smoke check"))
        return profile_of(depot, name, petrol, "3.15.1", msgc("activity", "exhaust check"))

    def check(self, depot: Depot) -> None:
        super().check(depot)
        for name in self.served(depot):
            self.visit_profile(depot, name)
