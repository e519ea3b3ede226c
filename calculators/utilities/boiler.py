"""A boiler house: its events, its year and its heating season."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from math import cos, isclose, pi
from random import Random
from typing import Annotated, Any, ClassVar

from pydantic import Field

from calculators.core.depot import DAYS_IN_MONTH, Depot
from calculators.core.model import Invalid, Percent, Share
from calculators.core.result import Estimate, Profile, Result, Timing, emitted
from calculators.core.source import Draft
from calculators.core.trace import Basis, add_up, given, tabled
from calculators.shapes import Cleaned, Plan, YearHours
from calculators.shapes.job import HOUR_S
from calculators.shapes.meter import Reading
from calculators.shapes.stocks import Stock, Stocked
from calculators.titles import choice, key_name
from calculators.utilities.firing import UNITS, BoilerFuel, Firing
from calculators.utilities.method import Yearly, one_amount
from factors.documents import OUR_DEFAULT, listed
from factors.names import suggest
from factors.table import Factor
from phrases import msg

_HEATED_BELOW_C, _INDOORS_C = 8, 18
_BAP_HOLDS_KW_PER_M3 = (250, 500)
_UNPLANNED_FUEL_PER_HOUR = 20
_STOCKS = {"coal": ("Уголь", "Каменный уголь", "Бурый уголь"), "wood": ("Дрова",), "fuel_oil": ("Мазут",)}
_SOLID_ONLY = (
    "grate_m2",
    "fly_ash_share",
    "carried_loss_pct",
    "sieve_residue_pct",
    "outlet_water_c",
    "ash_as",
)
_FLAME_ONLY = ("furnace_m3", "tuned", "staged_air_pct", "combustion_air_c")
_ONE_FUEL_ONLY = {"coal": "coal", "wood_measure": "wood", "vanadium_pct": "fuel_oil", "burner": "gas"}


class BoilerYear(Plan):
    """A year's fuel. Give one amount."""

    m3_per_year: Yearly | None = None
    """Gas, in normal m³ and not in thousands; or firewood."""
    tonnes_per_year: Yearly | None = None
    """The mass burnt."""
    litres_per_year: Yearly | None = None
    """Liquid fuel."""
    hours_per_year: YearHours | None = None
    """How long it fires. The default is the months in which it burns anything."""


class Boiler(Firing, Cleaned, Stocked):
    """A boiler of under 25 MW or 30 t/h of steam, on gas, fuel oil, diesel, coal or wood.

    Boilers on one meter count as one. The method is Russia's: Belarus's ТКП 17.08-01-2006 is not followed.
    """

    TYPE = "boiler"
    METHOD = "boilers"
    SECTIONS = ("boilers 1999",)
    ORGANISED = True
    HEATS = True
    RARE: ClassVar = (
        *("combustion_air_c", "recirculation_pct", "staged_air_pct", "bap_correction", "flue_gas_m3"),
        *("vanadium_pct", "sieve_residue_pct", "ash_as", "measured_mg_m3", "monthly_shares_pct"),
    )
    """The settings that forms fold away."""
    EVENTS: ClassVar = {"job": BoilerFuel, "meter_reading": Reading}
    EXAMPLE = """
[sources.boiler]
type = "boiler"
fuel = "gas"
rated_mw = 0.5
efficiency = 0.92
furnace_m3 = 1.2
excess_air = 1.15

[[sources.boiler.plan]]
m3_per_year = 130000
hours_per_year = 4800
"""
    EXAMPLE_EVENTS = (
        {"source": "boiler", "type": "job", "time": "2026-01-01", "end": "2026-02-01", "m3": 26400},
        {
            "source": "boiler",
            "type": "meter_reading",
            "time": "2026-02-01T08:00:00",
            "end": "2026-02-01T09:00:00",
            "previous_reading": 418250,
            "reading": 418291,
        },
    )

    all_year_share: Share = 0
    """For forecasts: the share of the fuel that is burnt evenly all year, for hot water or process steam. The
    rest follows the cold, in the months with a mean below 8 °C."""
    monthly_shares_pct: Annotated[list[Percent], Field(min_length=12, max_length=12)] | None = None
    """For forecasts: each month's share of the year's fuel, in place of that rule."""
    plan: list[BoilerYear] = Field(default_factory=list)
    """A year's fuel, for estimates."""

    @classmethod
    def stocks(cls, depot: Depot) -> Iterator[Stock]:
        return (Stock("fuel", fuel, names, words=("топлив",)) for fuel, names in _STOCKS.items())

    def accepts(self, stock: Stock) -> bool:
        return self.takes_materials and stock.row == self.fuel

    def job_fields(self, stock: Stock) -> dict[str, str]:
        return {}

    def _profile(self, depot: Depot, load: float) -> Profile:
        """Not cached, as each event has a load of its own."""
        fuel, unit = choice(self.fuel, "fuel"), "m³" if self.fuel == "gas" else "kg"
        return Profile(self.cite(fuel), fuel, unit, self.grams_per_unit(depot, load))

    def calculate(self, event: Any, depot: Depot, month: int) -> Result:
        is_reading = isinstance(event, Reading)
        if is_reading:
            if self.is_solid:
                raise Invalid("not_applicable", msg("solid fuel has no meter: send its mass as a job"))
            field = "m3" if self.fuel == "gas" else "litres"
            fuel = self.in_units(depot, field, event.used)
            if fuel <= 0:
                return Result(tallies={"meter_went_back": 1} if fuel else None, timing=Timing.BOOKKEEPING)
        else:
            fuel = self.in_units(depot, *one_amount(event, *UNITS))
        if not fuel:
            return Result()
        load, timing, basis = self.load_of(event, depot, fuel)
        profile = self._profile(depot, load)
        if is_reading or not event.cleaner_off:
            profile = replace(profile, capture=self.captured_shares(depot, profile.grams))
        tallies = {"meter_leapt": 1.0} if basis == Basis.UNRESOLVED else None
        return Result([(profile, fuel)], "", basis, timing if fuel > 0 else Timing.BOOKKEEPING, None, tallies)

    def monthly_shares(self, depot: Depot) -> Sequence[float]:
        if self.monthly_shares_pct is not None:
            return [each / sum(self.monthly_shares_pct) for each in self.monthly_shares_pct]
        cold = [
            days * (_INDOORS_C - mean) if mean < _HEATED_BELOW_C else 0
            for days, mean in zip(DAYS_IN_MONTH, depot.monthly_mean_c, strict=True)
        ]
        even = self.all_year_share if any(cold) else 1
        return [
            even * days / 365 + (each and (1 - even) * each / sum(cold))
            for days, each in zip(DAYS_IN_MONTH, cold, strict=True)
        ]

    def _years(self, depot: Depot) -> list[tuple[float, float]]:
        """Each plan row's fuel and mean load."""
        shares = zip(DAYS_IN_MONTH, self.monthly_shares(depot), strict=True)
        season_h = 24 * sum(days for days, share in shares if share)
        season = tabled(
            "T", Factor(season_h, "h", OUR_DEFAULT, status="assumed", note=msg("the heating months"))
        )
        years = []
        for row in self.plan:
            name, amount = one_amount(row, "m3_per_year", "tonnes_per_year", "litres_per_year")
            fuel = self.in_units(depot, name.removesuffix("_per_year"), amount, name)
            hours = given("T", row.hours_per_year, "h") if row.hours_per_year else season
            years.append((fuel, fuel / (HOUR_S * hours)))
        return [each for each in years if each[0]]

    def _peak_load(self, depot: Depot) -> float | None:
        return self.greatest_load(depot) or max((load for _, load in self._years(depot)), default=None)

    def estimate(self, depot: Depot) -> Mapping[str, Estimate]:
        gross = emitted((self._profile(depot, load), fuel) for fuel, load in self._years(depot))
        if not gross or (load := self._peak_load(depot)) is None:
            return {}
        peak = emitted([(self._profile(depot, load), load)])
        generated = {each: Estimate(gross.get(each, 0) * 1e-6, peak.get(each)) for each in gross | peak}
        return self.after_cleaning(depot, generated)

    def check(self, depot: Depot) -> None:
        super().check(depot)
        fuel = choice(self.fuel, "fuel")
        unread = [*(_FLAME_ONLY if self.is_solid else _SOLID_ONLY)]
        unread += [name for name, its_fuel in _ONE_FUEL_ONLY.items() if its_fuel != self.fuel]
        for name in unread:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise ValueError(
                    msg("{field} does not apply to a boiler on {fuel}", field=key_name(name), fuel=fuel)
                )
        if lacking := self.lacking(depot):
            fault = msg(
                "give {fields}: there is no default for a boiler on {fuel}. "
                "See the fuel's certificate, and the boiler's passport or tuning chart",
                fields=listed([*map(key_name, lacking)]),
                fuel=fuel,
            )
            raise Invalid("missing_field", fault)
        if (self.carried_loss_pct or 0) > (self.mechanical_loss_pct or 0):
            raise ValueError(msg("carried_loss_pct is a part of mechanical_loss_pct, so it cannot be more"))
        if self.monthly_shares_pct and not isclose(sum(self.monthly_shares_pct), 100, abs_tol=1):
            raise ValueError(msg("monthly_shares_pct must add up to 100"))
        if self.ash_as is not None and self.ash_as not in depot.substances:
            hint = suggest(self.ash_as, depot.substances)
            raise ValueError(msg("unknown substance {name!r}; {hint}", name=self.ash_as, hint=hint))
        self.grams_per_unit(depot, self._peak_load(depot) or 1)
        self.estimate(depot)

    def warnings(self, depot: Depot) -> list[str]:
        found, greatest = super().warnings(depot), self.greatest_load(depot)
        if lacking := self.lacking_for_bap():
            found.append(
                msg(
                    "benzo(a)pyrene is not counted until you give {fields}",
                    fields=listed([*map(key_name, lacking)]),
                )
            )
        elif self.kind == "hot_water" and not self.is_solid and (load := self._peak_load(depot)):
            density, (low, high) = float(self.heat_density(depot, load)), _BAP_HOLDS_KW_PER_M3
            if not low <= density <= high and "BaP" not in self.measured_mg_m3:
                found.append(
                    msg(
                        "the formula for benzo(a)pyrene holds from {low} to {high} kW for a m³ of furnace, "
                        "and this one has {density:.0f}; where it goes below zero, none is counted",
                        low=low,
                        high=high,
                        density=density,
                    )
                )
        if greatest is None and self.plan:
            found.append(
                msg("G is that of the mean load: give max_fuel_per_hour, or rated_mw and efficiency")
            )
        elif greatest and any(load > greatest * 1.05 for _, load in self._years(depot)):
            found.append(msg("G is below the year's mean rate: the boiler cannot burn the plan in its hours"))
        if depot.country == "BY":
            found.append(msg("it is calculated by Russia's method, not by ТКП 17.08-01-2006"))
        return found

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        greatest = self.greatest_load(depot)
        yearly = add_up(fuel for fuel, _ in self._years(depot))
        yearly = yearly or (greatest * HOUR_S if greatest else _UNPLANNED_FUEL_PER_HOUR) * 2000
        hourly = yearly * self.monthly_shares(depot)[day.month - 1] / DAYS_IN_MONTH[day.month - 1] / 24
        weather = random.uniform(0.92, 1.08)
        for hour in range(24) if hourly else ():
            fuel = hourly * weather * (1 + 0.12 * cos((hour - 5) * pi / 12))
            amount = round(min(fuel, greatest * HOUR_S) if greatest else fuel, 3)
            span = {"time": hour * HOUR_S, "end": (hour + 1) * HOUR_S}
            yield {"type": "job", **span, "m3" if self.fuel == "gas" else "kg": amount}
