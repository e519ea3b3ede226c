"""What a boiler emits for each unit of fuel: a kilogram, or a normal m³ of gas."""

from math import e
from typing import Annotated, Literal

from pydantic import Field

from calculators.core.depot import Density, Depot, Sulphur
from calculators.core.model import Name, Percent, Share
from calculators.core.trace import given, setting, tabled
from calculators.utilities.method import Positive, Utility, density_of
from factors.table import LOST

FUELS = "boilers fuels"
COEFFICIENTS = "boilers coefficients"
BAP = "boilers bap"

_SYMBOLS = {
    "heat_mj": ("Q", "MJ"),
    "sulphur_pct": ("S", "%"),
    "ash_pct": ("A", "%"),
    "chemical_loss_pct": ("q3", "%"),
    "mechanical_loss_pct": ("q4", "%"),
    "sieve_residue_pct": ("R6", "%"),
}
_NORMAL_EXCESS_AIR = 1.4
_LOW_EXCESS_AIR = 1.25

Loss = Annotated[float, Field(ge=0, le=50)]


class Combustion(Utility):
    """A boiler's fuel and furnace. `load` is always the fuel's rate, in units a second."""

    fuel: Literal["gas", "fuel_oil", "diesel", "coal", "wood"]
    """What it burns. A reserve fuel is a second source."""
    kind: Literal["hot_water", "steam"] = "hot_water"
    """What it makes."""
    max_fuel_per_hour: Positive | None = None
    """Its greatest use of fuel in an hour, in m³ of gas or kg of other fuel. It gives G."""
    rated_mw: Annotated[float, Field(gt=0, le=25)] | None = None
    """Its heat output; 1 Gcal/h is 1.163 MW. With `efficiency` it stands in for `max_fuel_per_hour`."""
    efficiency: Annotated[float, Field(ge=0.3, le=1.1)] | None = None
    """From its passport or tuning chart, such as 0.92."""
    steam_t_per_h: Annotated[float, Field(gt=0, le=30)] | None = None
    """A steam boiler's output at its greatest use of fuel."""
    heat_mj: Annotated[float, Field(ge=4, le=130)] | None = None
    """Q: the lower heating value of a kg, or of a m³ of gas; 1,000 kcal are 4.187 MJ. Coal needs it."""
    sulphur_pct: Sulphur | None = None
    """S, from the fuel's certificate. Liquid fuel and coal need it, here or under `[fuels]`."""
    ash_pct: Annotated[float, Field(ge=0, le=70)] | None = None
    """A, from the fuel's certificate. Coal needs it."""
    density_kg_per_l: Density | None = None
    """Needed for litres, and for gas that has sulphur. The default is that under `[fuels]`."""
    chemical_loss_pct: Loss | None = None
    """q3, from the tuning chart. Coal and wood need it."""
    mechanical_loss_pct: Loss | None = None
    """q4, from the tuning chart. Coal and wood need it."""
    burner: Literal["forced_draught", "injection", "two_stage"] = "forced_draught"
    """For gas."""
    tuned: bool = False
    """Whether a boiler on gas or liquid fuel is run to its tuning chart."""
    combustion_air_c: Annotated[float, Field(ge=-50, le=500)] = 30
    """The temperature of the air at the burner. Leave it at 30 unless the air is preheated."""
    recirculation_pct: Annotated[float, Field(ge=0, le=30)] = 0
    """r: the share of the flue gas that returns to the furnace."""
    staged_air_pct: Annotated[float, Field(ge=0, le=40)] = 0
    """δ: the share of the air that is fed into the middle of the flame."""
    excess_air: Annotated[float, Field(ge=1, le=5)] | None = None
    """α at the furnace's outlet. For coal and wood the default is 2.5."""
    furnace_m3: Positive | None = None
    """The furnace's volume. With `excess_air` it gives the benzo(a)pyrene of gas and liquid fuel."""
    bap_correction: Annotated[float, Field(gt=0, le=100)] = 1
    """Kд · Kр · Kст for benzo(a)pyrene, from the method's graphs of load, recirculation and staging."""
    flue_gas_m3: Annotated[float, Field(gt=0, le=100)] | None = None
    """V: dry flue gas from a unit of fuel, at α = 1.4. The default follows from Q, except for wood."""
    vanadium_pct: Annotated[float, Field(ge=0, le=1)] | None = None
    """In fuel oil. The default follows from its ash."""
    coal: Literal["hard_coal", "brown_coal", "ekibastuz", "berezovsky", "kansk_achinsk"] | None = None
    """Which coal it is. Coal needs it."""
    grate_m2: Positive | None = None
    """The area of the burning bed. Coal and wood need it."""
    fly_ash_share: Share | None = None
    """The share of the ash that the flue gas carries away. Coal and wood need it."""
    carried_loss_pct: Loss | None = None
    """The part of q4 that the flue gas carries away, as % of the fuel's heat. Coal and wood need it."""
    sieve_residue_pct: Percent | None = None
    """R6: the share of the fuel that stays on a 6 mm sieve. The default is 40 for coal and 50 for wood."""
    outlet_water_c: Annotated[float, Field(ge=40, le=300)] | None = None
    """The temperature of the water that leaves, or of saturation. It gives solid fuel's benzo(a)pyrene."""
    ash_as: Name | None = None
    """The substance that ash is reported as. The default is dust 2908 for coal and 2902 for wood."""
    measured_mg_m3: dict[Literal["NOx", "CO", "SO2", "BaP"], Annotated[float, Field(ge=0, le=1e5)]] = Field(
        default_factory=dict
    )
    """Concentrations in dry flue gas, brought to α = 1.4. Each replaces the calculated figure."""

    @property
    def is_solid(self) -> bool:
        return self.fuel in ("coal", "wood")

    def lacking(self, depot: Depot) -> list[str]:
        """The settings that this fuel needs, and for which no default was found."""
        cells = depot.table(FUELS).row(self.fuel).cells
        needed = [name for name in _SYMBOLS if cells[name] == LOST]
        if self.is_solid:
            needed += ["coal"] * (self.fuel == "coal") + ["grate_m2", "fly_ash_share", "carried_loss_pct"]
        elif self.kind == "steam":
            needed += ["steam_t_per_h"] + ["max_fuel_per_hour"] * (self.rated_mw is None)
        if self.rated_mw is not None and self.max_fuel_per_hour is None:
            needed.append("efficiency")
        if self.measured_mg_m3 and self.fuel == "wood":
            needed.append("flue_gas_m3")
        return [name for name in needed if self._own(depot, name) is None]

    def lacking_for_bap(self) -> list[str]:
        needed = ["outlet_water_c"] if self.is_solid else ["furnace_m3", "excess_air"]
        needed += ["flue_gas_m3"] * (self.fuel == "wood")
        return (
            [] if "BaP" in self.measured_mg_m3 else [name for name in needed if getattr(self, name) is None]
        )

    def greatest_load(self, depot: Depot) -> float | None:
        if self.max_fuel_per_hour is not None:
            hourly: float = given("Bmax", self.max_fuel_per_hour, "m³/h" if self.fuel == "gas" else "kg/h")
            return hourly / 3600
        if self.rated_mw is None or self.efficiency is None:
            return None
        output: float = given("N", self.rated_mw, "MW")
        efficiency: float = given("ηк", self.efficiency)
        return output / (self._property(depot, "heat_mj") * efficiency)

    def grams_per_unit(self, depot: Depot, load: float) -> dict[str, float]:
        """Before any cleaning."""
        heat, burnt = self._property(depot, "heat_mj"), self._burnt(depot)
        grams = {
            "NOx": self._solid_nox(depot, load) if self.is_solid else self._flame_nox(depot, load),
            "CO": self._property(depot, "chemical_loss_pct") * self._coefficient(depot, "R") * heat * burnt,
        }
        if sulphur := self._property(depot, "sulphur_pct"):
            grams["SO2"] = 20 * sulphur
            if self.fuel == "gas":
                grams["SO2"] *= 1000 * density_of(depot, self.fuel, self.density_kg_per_l)
            elif self.fuel != "wood":
                grams["SO2"] *= 1 - self._coefficient(depot, "bound_share", "η′")
        concentrations = {"BaP": self._bap_mg_m3(depot, load)} if not self.lacking_for_bap() else {}
        concentrations |= {each: given("c", value, "mg/m³") for each, value in self.measured_mg_m3.items()}
        for each, concentration in concentrations.items():
            grams[each] = concentration * self._flue_gas(depot) * burnt / 1000
        for each, value in self._solids(depot):
            grams[each] = grams[each] + value if each in grams else value
        return {each: value for each, value in depot.split_nox(grams).items() if value > 0}

    def heat_density(self, depot: Depot, load: float) -> float:
        """qv, in kW for each m³ of the furnace."""
        volume: float = given("Vт", self.furnace_m3 or 1, "m³")
        return 1000 * self._heat_mw(depot, load) / volume

    def _own(self, depot: Depot, name: str) -> float | None:
        own: float | None = getattr(self, name)
        if own is None and name == "sulphur_pct" and self.fuel in depot.fuels:
            return depot.fuels[self.fuel].sulphur_pct
        return own

    def _property(self, depot: Depot, name: str) -> float:
        symbol, unit = _SYMBOLS[name]
        own = self._own(depot, name)
        if own is None:
            return tabled(symbol, depot.table(FUELS).factor(self.fuel, name))
        return given(symbol, own, unit)

    def _coefficient(self, depot: Depot, column: str, symbol: str | None = None) -> float:
        return tabled(symbol or column, depot.table(COEFFICIENTS).factor(self.coal or self.fuel, column))

    def _burnt(self, depot: Depot) -> float:
        return 1 - self._property(depot, "mechanical_loss_pct") / 100

    def _heat_mw(self, depot: Depot, load: float) -> float:
        return load * self._burnt(depot) * self._property(depot, "heat_mj")

    def _excess_air(self, depot: Depot) -> float:
        if self.excess_air is None:
            return self.constant(depot, "α", "grate_excess_air")
        return given("α", self.excess_air)

    def _flue_gas(self, depot: Depot) -> float:
        if self.flue_gas_m3 is not None:
            return given("V", self.flue_gas_m3, "m³")
        return self._coefficient(depot, "flue_gas", "k") * self._property(depot, "heat_mj")

    def _recirculated(self, depot: Depot, grams: float) -> float:
        if not self.recirculation_pct:
            return grams
        root: float = given("r", self.recirculation_pct, "%") ** 0.5
        return grams * (1 - self._coefficient(depot, "recirculation", "kr") * root)

    def _flame_nox(self, depot: Depot, load: float) -> float:
        if self.kind == "steam":
            steam = given("D", self.steam_t_per_h or 0, "t/h") * load / (self.greatest_load(depot) or load)
            by_load = self.constant(depot, "kD", "steam_k") * steam**0.5
        else:
            by_load = self.constant(depot, "kQ", "hot_water_k") * self._heat_mw(depot, load) ** 0.5
        grams: float = self._property(depot, "heat_mj") * (by_load + self._coefficient(depot, "K0"))
        if self.fuel == "gas":
            grams *= self.constant(depot, "βk", f"burner_{self.burner}")
        else:
            grams *= self._burnt(depot)
        if self.combustion_air_c != 30:
            warmer = given("t", self.combustion_air_c, "°C") - 30
            grams *= 1 + self.constant(depot, "kt", "air_preheating") * warmer
        if self.tuned:
            grams *= self.constant(depot, "βα", "tuned_beta_alpha")
        else:
            grams *= self._coefficient(depot, "beta_alpha", "βα")
        if self.staged_air_pct:
            grams *= 1 - self._coefficient(depot, "staging", "kδ") * given("δ", self.staged_air_pct, "%")
        return self._recirculated(depot, grams)

    def _solid_nox(self, depot: Depot, load: float) -> float:
        heat, fines = self._property(depot, "heat_mj"), 100 - self._property(depot, "sieve_residue_pct")
        on_grate = self._heat_mw(depot, load) / given("F", self.grate_m2 or 1, "m²")
        per_mj = (
            self.constant(depot, "kα", "grate_k")
            * self._excess_air(depot)
            * (1 + self.constant(depot, "kR", "grate_sieve") * fines / 100)
            * (heat * on_grate) ** 0.25
        )
        return self._recirculated(depot, self._burnt(depot) * heat * per_mj)

    def _solids(self, depot: Depot) -> list[tuple[str, float]]:
        if self.fuel == "gas":
            return []
        ash = self._property(depot, "ash_pct")
        unburnt = self._property(depot, "mechanical_loss_pct")
        if self.is_solid:
            unburnt = given("q4ун", self.carried_loss_pct or 0, "%")
        carbon = self.constant(depot, "Qc", "carbon_heat")
        found = [("soot", 10 * unburnt * self._property(depot, "heat_mj") / carbon)]
        if self.is_solid:
            carried = self.constant(depot, "kA", "fly_ash") * given("aун", self.fly_ash_share or 0) * ash
            found.append(
                (self.ash_as or ("inorganic_dust" if self.fuel == "coal" else "particulates"), carried)
            )
        elif self.fuel == "fuel_oil":
            vanadium = self.constant(depot, "kV", "vanadium_per_ash") * ash
            if self.vanadium_pct is not None:
                vanadium = 10_000 * given("aV", self.vanadium_pct, "%")
            found.append(
                ("fuel_oil_ash", vanadium * (1 - self.constant(depot, "ηос", "vanadium_settled")) / 1000)
            )
        return found

    def _bap_mg_m3(self, depot: Depot, load: float) -> float:
        """Brought to α = 1.4. The hot-water formulas go below zero at a low load."""
        if "BaP" in self.measured_mg_m3:
            return 0.0
        air = self._excess_air(depot)
        if self.is_solid:
            water = given("tн", self.outlet_water_c or 1, "°C")
            screen = self.constant(
                depot, "P", "bap_water_from_150" if water >= 150 else "bap_water_below_150"
            )
            heat = self._property(depot, "heat_mj")
            found = 1e-3 * (self._coefficient(depot, "N") * heat / e ** (2.5 * air) + screen / water)
        else:
            state = "gas" if self.fuel == "gas" else "liquid"
            band = "low" if air <= _LOW_EXCESS_AIR else "high"
            cells = depot.table(BAP).factors(f"{state} {self.kind} {band}")
            a, b, d, k = (tabled(f"{name}бп", cells[name]) for name in "abdk")
            found = (a + b * self.heat_density(depot, load)) / (d * e ** (k * (air - 1)))
        if self.bap_correction != 1:
            found *= setting("Kд·Kр·Kст", self.bap_correction, of=self, field="bap_correction")
        normal: float = found * air / _NORMAL_EXCESS_AIR
        return normal
