"""The tanks of a fuel store or a boiler house: vapour driven out by filling, and lost in storage."""

from collections.abc import Iterator, Mapping
from datetime import date
from random import Random
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot, cached
from calculators.core.events import Event, Instant
from calculators.core.fuel import FuelDispensed
from calculators.core.model import Invalid, Name, Share
from calculators.core.result import Estimate, Profile, Result, Term, Timing, emitted
from calculators.core.source import Draft, Window
from calculators.core.trace import Basis, given, marked, setting, tabled
from calculators.labs.lookup import interpolated
from calculators.shapes import Count, Plan
from calculators.shapes.job import DAY_S, HOUR_S
from calculators.utilities.method import Positive, Yearly, density_of, one_amount
from calculators.utilities.vapour import PRODUCTS, SEASONS, Evaporating, FuelDelivered, season_of
from factors.table import LOST, NONE
from phrases import msg

_STORES, _DESIGNS, _STORAGE = "tanks stores", "tanks designs", "tanks storage"
_HEATING, _TURNOVER = "tanks heating", "tanks turnover"
_BANDS_FROM_M3 = (2000, 700, 100, 0)
_LARGEST_HORIZONTAL_M3 = 400

Heated = Annotated[float, Field(ge=20, le=90)]


class Storage(Event):
    """A time for which the tanks held their product, such as a month."""

    end: Instant
    """When the span ended."""


class TanksYear(Plan):
    """A year's filling."""

    tonnes_per_year: Yearly
    """The mass that is pumped into all the tanks in a year."""
    cold_share: Share = 0.5
    """The share of it that falls in October to March."""


class FuelTanks(Evaporating):
    """Like tanks of one oil product, in a fuel store or a boiler house; or the loading of tankers."""

    TYPE = "fuel_tanks"
    EVENTS: ClassVar = {"fuel_delivered": FuelDelivered, "storage": Storage}
    EXAMPLE = """
[sources.fuel-store]
type = "fuel_tanks"
fuel = "diesel"
zone = 2
design = "vertical"
volume_m3 = 400
count = 2
pump_m3_per_h = 60

[[sources.fuel-store.plan]]
tonnes_per_year = 3000
"""
    EXAMPLE_EVENTS = (
        {
            "source": "fuel-store",
            "type": "fuel_delivered",
            "time": "2026-01-15T09:00:00",
            "end": "2026-01-15T10:15:00",
            "tonnes": 60,
        },
        {"source": "fuel-store", "type": "storage", "time": "2026-01-01", "end": "2026-02-01"},
    )

    fuel: Name
    """What they hold: a key of `[fuels]`, or `petrol`, `diesel`, `heating_oil`, `fuel_oil` or `oil`."""
    design: Literal["vertical", "horizontal", "buried"]
    """How the tanks stand."""
    volume_m3: Positive
    """The volume of one tank."""
    count: Count = 1
    """How many such tanks there are."""
    use: Literal["store", "buffer", "loading", "submerged_loading"] = "store"
    """A buffer is filled and drawn at the same rate. Loading, of tankers or tank wagons, has no storage."""
    pump_m3_per_h: Positive | None = None
    """The greatest rate of filling. It gives G."""
    throughput_t_per_year: Annotated[float, Field(gt=0, le=1e8)] | None = None
    """The usual year's filling. With it, the year's storage loss is shared among the tonnes filled, and
    `storage` events are not needed. Heated tanks need it."""
    warm_product: bool = False
    """Whether the product is over 30 °C warmer than the air."""
    heated_c: Annotated[list[Heated], Field(min_length=2, max_length=2)] | None = None
    """For fuel oil or oil that is heated from below and from the side: its lowest and highest temperature."""
    storage_t_per_year: Annotated[float, Field(ge=0, le=1000)] | None = None
    """Gхр: the petrol that one such tank would lose in a year. Needed for a volume that our table lacks."""
    plan: list[TanksYear] = Field(default_factory=list)
    """A year's filling, for estimates."""

    @property
    def window(self) -> Window:
        return "20m"

    @property
    def _stores(self) -> bool:
        """Whether storage is a term of its own. A heated tank's formula includes it."""
        return self.heated_c is None and self.use in ("store", "buffer")

    def _design(self, depot: Depot, which: str) -> float:
        row = "buffer" if self.use == "buffer" else self.design + " warm" * self.warm_product
        band = next(each for each in _BANDS_FROM_M3 if self.volume_m3 >= each)
        found: float = tabled(f"Kр_{which}", depot.table(_DESIGNS).factor(row, f"{which}_{band}"))
        if self.use == "submerged_loading":
            found *= 1 - self.constant(depot, "ηн", "submerged_loading")
        return found

    def _heated(self, depot: Depot, temperature: float) -> float:
        """The vapour at that temperature, in g/m³."""
        at_20: float = tabled(
            "C20", depot.table(PRODUCTS).factor(self.known_product(depot, self.fuel), "C20")
        )
        return at_20 * interpolated("Kt", depot.table(_HEATING), "Kt", "heated_c", temperature)

    @cached
    def _per_tonne(self, depot: Depot, season: str) -> Profile:
        product = self.known_product(depot, self.fuel)
        if self.heated_c is None:
            grams = self.zoned(depot, _STORES, product, season, "Y") * self._design(depot, "max")
            return self.vapour(depot, product, msg("filling a tank"), "t", grams)
        density, table = density_of(depot, self.fuel), depot.table(_TURNOVER)
        turnovers = (self.throughput_t_per_year or 0) / (density * self.volume_m3 * self.count)
        band = max((each for each in table.columns if float(each) <= turnovers), key=float)
        low, high = (self._heated(depot, each) for each in self.heated_c)
        per_m3 = (
            (low + high) / 2 * self._design(depot, "mean") * tabled("Kоб", table.factor("turnover", band))
        )
        return self.vapour(depot, product, msg("a heated tank"), "t", per_m3 / density)

    def _petrol_lost(self, depot: Depot) -> float:
        if self.storage_t_per_year is not None:
            return given("Gхр", self.storage_t_per_year, "t/year")
        table = depot.table(_STORAGE)
        row = f"{self.zone} {'buried' if self.design == 'buried' else 'above_ground'}"
        size = next((each for each in table.columns if self.volume_m3 <= float(each)), None)
        is_listed = self.design != "horizontal" or self.volume_m3 <= _LARGEST_HORIZONTAL_M3
        if size is None or not is_listed or table.text(row, size) == LOST:
            fault = msg(
                "give storage_t_per_year: Gхр was not found for such a tank in zone {zone}", zone=self.zone
            )
            raise Invalid("missing_field", fault)
        if size == table.columns[0] or float(size) == self.volume_m3:
            return tabled("Gхр", table.factor(row, size))
        return marked("Gхр", table.factor(row, size), "assumed", msg("the next larger tank's"))

    @cached
    def _storage(self, depot: Depot, unit: str) -> Profile:
        """For a year, a day, or a tonne of the usual year's filling."""
        product = self.known_product(depot, self.fuel)
        like_petrol = tabled("Kнп", depot.table(PRODUCTS).factor(product, "storage"))
        grams = (
            1e6 * self._petrol_lost(depot) * like_petrol * setting("N", self.count, of=self, field="count")
        )
        if unit != "year":
            grams /= 365 if unit == "day" else given("B", self.throughput_t_per_year or 1, "t/year")
        return self.vapour(depot, product, msg("storage"), unit, grams)

    def _filled(self, depot: Depot, tonnes: float, month: int, is_rate: bool) -> Result:
        terms: list[Term] = [(self._per_tonne(depot, season_of(month)), tonnes)]
        if self._stores and self.throughput_t_per_year:
            # A year's storage would otherwise pass for a rate of the minutes of filling.
            return Result(
                [*terms, (self._storage(depot, "t"), tonnes)], "", Basis.ASSUMED, Timing.BOOKKEEPING
            )
        return Result(terms, timing=Timing.SPREAD if is_rate and tonnes >= 0 else Timing.BOOKKEEPING)

    def calculate(self, event: Any, depot: Depot, month: int) -> Result:
        if isinstance(event, Storage):
            if not self._stores or self.throughput_t_per_year:
                raise Invalid("not_applicable", msg("these tanks count only by what is filled into them"))
            return Result([(self._storage(depot, "day"), event.seconds / DAY_S)], timing=Timing.BOOKKEEPING)
        if self.serves:
            raise Invalid(
                "not_applicable", msg("these tanks count by what the sources that they serve dispense")
            )
        if event.fuel is not None and self.product_of(depot, event.fuel) != self.product_of(depot, self.fuel):
            fault = msg("these tanks hold {held!r}, not {fuel!r}", held=self.fuel, fuel=event.fuel)
            raise Invalid("unknown_fuel", fault)
        field, amount = one_amount(event, "m3", "litres", "tonnes")
        if field != "tonnes":
            amount *= float(density_of(depot, self.fuel, event.density_kg_per_l)) / (
                1 if field == "m3" else 1000
            )
        return self._filled(depot, amount, month, event.seconds > 0)

    def calculate_shared(self, event: Event, depot: Depot, month: int) -> Result | None:
        if isinstance(event, FuelDispensed) and event.fuel == self.fuel:
            return self._filled(depot, event.mass_kg(depot) / 1000, month, is_rate=False)
        return None

    def estimate(self, depot: Depot) -> Mapping[str, Estimate]:
        terms: list[Term] = [
            (
                self._per_tonne(depot, season),
                given("B", row.tonnes_per_year, "t")
                * setting(f"share_{season}", share, of=row, field="cold_share"),
            )
            for row in self.plan
            for season, share in zip(SEASONS, (row.cold_share, 1 - row.cold_share), strict=True)
        ]
        if self.plan and self._stores:
            terms.append((self._storage(depot, "year"), 1))
        peak: dict[str, float] = {}
        if self.pump_m3_per_h:
            product = self.known_product(depot, self.fuel)
            if self.heated_c is None:
                vapour = self.zoned(depot, _STORES, product, "C1", "C1")
            else:
                vapour = self._heated(depot, max(self.heated_c))
            profile = self.vapour(depot, product, "", "m³", vapour * self._design(depot, "max"))
            peak = emitted([(profile, given("pump_m3_per_h", self.pump_m3_per_h, "m³/h") / HOUR_S)])
        return {each: Estimate(grams * 1e-6, peak.get(each)) for each, grams in emitted(terms).items()}

    def check(self, depot: Depot) -> None:
        super().check(depot)
        if self.heated_c is not None:
            if depot.table(PRODUCTS).text(self.known_product(depot, self.fuel), "C20") == NONE:
                raise ValueError(msg("heated_c is only for fuel oil and oil"))
            if self.throughput_t_per_year is None:
                raise ValueError(msg("heated tanks need throughput_t_per_year"))
        if self.serves:
            depot.fuel(self.fuel)
        self._per_tonne(depot, "cold")
        if self._stores:
            self._storage(depot, "year")
        self.estimate(depot)

    def warnings(self, depot: Depot) -> list[str]:
        found = super().warnings(depot)
        if self._stores and self.throughput_t_per_year is None:
            tonnes = float(sum(self._storage(depot, "year").grams.values())) * 1e-6
            found.append(
                msg(
                    "storage loses {tonnes:.3g} t a year, which counts only through `storage` events; "
                    "or give throughput_t_per_year",
                    tonnes=tonnes,
                )
            )
        return found

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        if self._stores and self.throughput_t_per_year is None:
            yield {"type": "storage", "time": 0, "end": DAY_S}
        usual = TanksYear(tonnes_per_year=self.throughput_t_per_year or 4 * self.volume_m3 * self.count)
        for row in (self.plan or [usual]) if day.weekday() == 1 and not self.serves else ():
            share = row.cold_share if season_of(day.month) == "cold" else 1 - row.cold_share
            tonnes = row.tonnes_per_year * share / 26
            hours = tonnes / 0.8 / self.pump_m3_per_h if self.pump_m3_per_h else 1
            start = 9 * HOUR_S + 60 * random.randrange(60)
            span = {"time": start, "end": start + max(round(hours * HOUR_S), 1)}
            yield {"type": "fuel_delivered", **span, "tonnes": round(tonnes, 6)}
