"""Handling and storing bulk materials: ТКП 17.08-12-2008, section 5.1.6."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Name, Percent
from calculators.core.result import Profile
from calculators.core.trace import by_default, given, setting, tabled
from calculators.rail_shops.counting import TonnesJob, TonnesPlan
from calculators.rail_shops.lookup import banded, substance_of, times
from calculators.rail_shops.shop import RailShop
from calculators.shapes import Area, ByAmount, Job, Plan, Shape, Spec, need
from calculators.shapes.job import DAY_S, HOUR_S
from factors.bilingual import row_name
from factors.documents import RAIL, cite_formula, cite_section
from phrases import msg

DUSTS, WIND, SHELTERS, MOISTURE = "rail B.11", "rail B.12", "rail B.13", "rail B.14"
SIZE, DROP, BLOWN_OFF, WEATHER = "rail B.15", "rail B.16", "rail B.17", "rail 5.1.6.3"
DESIGN_DAYS = 150

Wind = Annotated[float, Field(ge=0, le=60)]


class Bulk(Spec):
    material: Name | None = None
    """A row of tables Б.11 and Б.17, such as `sand` or `coal`."""
    shelter: Name | None = None
    """A row of table Б.13, from `open_4_sides` to `closed`."""
    moisture_pct: Percent | None = None
    """The material's moisture; in long storage, the mean."""
    size_mm: Annotated[float, Field(gt=0, le=5000)] | None = None
    """The size of its lumps."""


def _condition(depot: Depot, spec: Bulk) -> float:
    """K3·K4·K5."""
    shelter: float = tabled("K3", depot.table(SHELTERS).factor(need(spec.shelter, "shelter"), "K3"))
    return (
        shelter
        * banded(depot, MOISTURE, "K4", need(spec.moisture_pct, "moisture_pct"))
        * banded(depot, SIZE, "K5", need(spec.size_mm, "size_mm"))
    )


def _calm(depot: Depot, winds: Sequence[float | None], what: str) -> list[str]:
    if any(wind is not None and banded(depot, WIND, "K2", wind) == 0 for wind in winds):
        return [msg("table Б.12 gives K2 = 0 for so light a wind_m_s, so {what} is zero", what=what)]
    return []


class Transfer(Bulk):
    wind_m_s: Wind | None = None
    """The wind speed: the site's design figure, or a job's own."""
    drop_m: Annotated[float, Field(ge=0, le=100)] | None = None
    """How far the material falls."""


class TransferJob(Transfer, TonnesJob):
    """Material loaded or unloaded."""


class TransferPlan(Transfer, TonnesPlan):
    """A year of one material."""


class BulkHandling(Transfer, RailShop):
    """Dust from loading and unloading sand, coal, ballast, grain, fertiliser and the like."""

    TYPE = "bulk_handling"
    SECTIONS = ("rail 5.1.6",)
    SPEC = Transfer
    SHAPE = ByAmount("tonnes")
    EVENTS: ClassVar = {"job": TransferJob}
    MATERIALS: ClassVar = {"material": DUSTS, "shelter": SHELTERS}
    EXAMPLE = """
[sources.unloading]
type = "bulk_handling"
material = "sand"
shelter = "open_4_sides"
moisture_pct = 6
size_mm = 2
wind_m_s = 4
drop_m = 2

[[sources.unloading.plan]]
tonnes_per_year = 1600
tonnes_in_peak = 5.67
"""
    EXAMPLE_EVENTS = (
        {
            "source": "unloading",
            "type": "job",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T13:00:00",
            "tonnes": 62,
        },
    )

    plan: list[TransferPlan] = Field(default_factory=list)
    """A year's work, for estimates."""

    def profile(self, depot: Depot, spec: Transfer) -> Profile:
        """Formula 17. Formula 18 is the same share of the peak amount."""
        material = row_name(depot.table(DUSTS).row(need(spec.material, "material")))
        share = (
            tabled("K1", depot.table(DUSTS).factor(material, "K1"))
            * banded(depot, WIND, "K2", need(spec.wind_m_s, "wind_m_s"))
            * _condition(depot, spec)
            * banded(depot, DROP, "K6", need(spec.drop_m, "drop_m"))
        )
        return Profile(
            cite_formula(RAIL, "17"), material, "t", {substance_of(depot, DUSTS, material): share * 1e6}
        )

    def warnings(self, depot: Depot) -> list[str]:
        winds = [self.spec_of(item).wind_m_s for item in (self, *self.plan)]
        return [*super().warnings(depot), *_calm(depot, winds, msg("the emission"))]


class Heap(Bulk):
    area_m2: Area | None = None
    """The heap's real surface, which is at most 1.6 times the ground that it covers."""


class HeapJob(Heap, Job):
    """A time in which the heap gave off dust: no snow cover, no rain, and a wind over 2 m/s."""

    days: Annotated[float, Field(ge=0, le=366)] | None = None
    """How many such days there were. The default is `time` to `end`, if that is no more than 24 hours."""


class HeapPlan(Heap, Plan):
    """A year of one heap."""

    days_per_year: Annotated[float, Field(ge=0, le=366)] = DESIGN_DAYS
    """The days with no snow cover, no rain and a wind over 2 m/s. The default is the code's design figure."""


class ByDays(Shape):
    """The profile is per day of dusting."""

    def done(self, job: Any) -> float:
        days: float | None = job.days
        if days is None:
            need(job.end, msg("end or days"))
            # The day on which the clocks go back has 25 hours.
            if job.seconds > DAY_S + HOUR_S:
                raise Invalid(
                    "missing_field", msg("give days: those in the span with no snow cover, rain or calm")
                )
            return float(job.seconds / DAY_S)
        if job.seconds and days * DAY_S > job.seconds + HOUR_S:
            raise Invalid(
                "invalid_field",
                msg(
                    "days is {days:g}, but time to end is only {span:g} days",
                    days=days,
                    span=job.seconds / DAY_S,
                ),
            )
        return days

    def yearly(self, row: Any) -> float:
        if "days_per_year" not in row.model_fields_set:
            return by_default("T", DESIGN_DAYS, "days", cite_section(RAIL, "5.1.6"))
        return setting("T", row.days_per_year, "days", of=row, field="days_per_year", document=RAIL)

    def peak(self, row: Any, window_s: float) -> float | None:
        return 1.0

    def busy_seconds(self, row: Any, window_s: float) -> float | None:
        return float(row.days_per_year * DAY_S)

    def portion(self, row: Any, start: float, stop: float) -> tuple[float, dict[str, Any]]:
        return (stop - start if row.days_per_year else 0.0), {}


class BulkStorage(Heap, RailShop):
    """Dust blown off stored sand, coal, ballast and the like."""

    TYPE = "bulk_storage"
    SECTIONS = ("rail 5.1.6",)
    SPEC = Heap
    SHAPE = ByDays()
    EVENTS: ClassVar = {"job": HeapJob}
    MATERIALS: ClassVar = {"material": BLOWN_OFF, "shelter": SHELTERS}
    EXAMPLE = """
[sources.sand-heap]
type = "bulk_storage"
material = "sand"
shelter = "open_4_sides"
moisture_pct = 6
size_mm = 2
area_m2 = 400
wind_m_s = 4
strong_wind_m_s = 7

[[sources.sand-heap.plan]]
days_per_year = 150
"""
    EXAMPLE_EVENTS = (
        {"source": "sand-heap", "type": "job", "time": "2026-01-15T00:00:00", "end": "2026-01-16T00:00:00"},
    )

    strong_wind_m_s: Wind
    """The wind speed that is exceeded for less than 5% of the year. It gives the gross emission."""
    wind_m_s: Wind | None = None
    """The design wind speed. A plan needs it, for G."""
    plan: list[HeapPlan] = Field(default_factory=list)
    """A year's storage, for estimates."""

    def profile(self, depot: Depot, spec: Heap) -> Profile:
        material = row_name(depot.table(BLOWN_OFF).row(need(spec.material, "material")))
        weather = banded(depot, WEATHER, "K2u", self.strong_wind_m_s)
        return Profile(
            cite_formula(RAIL, "19"), material, "day", times(self._rate(depot, spec), weather * DAY_S)
        )

    def peak_factors(self, depot: Depot, spec: Heap) -> Mapping[str, float]:
        """Formula 20."""
        wind = need(self.wind_m_s, "wind_m_s", msg("formula 20 needs it among the source's settings"))
        return times(self._rate(depot, spec), banded(depot, WIND, "K2", wind))

    def _rate(self, depot: Depot, spec: Heap) -> dict[str, float]:
        """K3·K4·K5·σ·F, in g/s."""
        sigma = depot.table(BLOWN_OFF).factor(need(spec.material, "material"), "sigma")
        area = given("F", need(spec.area_m2, "area_m2"), "m²")
        return {substance_of(depot, DUSTS, sigma.row): _condition(depot, spec) * tabled("σ", sigma) * area}

    def warnings(self, depot: Depot) -> list[str]:
        return [*super().warnings(depot), *_calm(depot, [self.wind_m_s], "G")]
