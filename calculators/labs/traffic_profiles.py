"""What one vehicle emits on a road section: ТКП 17.08-03, formulas 2 to 13 of lab 1."""

from collections.abc import Mapping
from dataclasses import dataclass

from calculators.core.depot import Depot, cached
from calculators.core.model import Invalid
from calculators.core.result import Profile
from calculators.core.trace import tabled
from calculators.labs.lookup import constant, interpolated
from factors.documents import LABS
from factors.table import Factor
from phrases import msg, msgc

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PETROL_MODELS = ("motorcycle", "petrol_car", "petrol_van")
_COLD_MODELS = ("petrol_car", "diesel_car")
_QUANTITIES = ("CO", "NOx", "VOC", "CH4", "PM", "fuel")
_EVAPORATION = {"running": ("q_v", "km"), "tank": ("q_p", "day"), "cooling": ("q_o", "parking")}
_MODELS = {
    "motorcycle": msgc("traffic", "motorcycle"),
    "petrol_car": msgc("traffic", "petrol_car"),
    "diesel_car": msgc("traffic", "diesel_car"),
    "petrol_van": msgc("traffic", "petrol_van"),
    "diesel_van": msgc("traffic", "diesel_van"),
    "truck": msgc("traffic", "truck"),
    "city_bus": msgc("traffic", "city_bus"),
    "coach": msgc("traffic", "coach"),
}
_CAUSES = {
    "running": msgc("evaporation", "running"),
    "tank": msgc("evaporation", "tank"),
    "cooling": msgc("evaporation", "cooling"),
}


def _method(formulas: str) -> str:
    return msg("ТКП 17.08-03 ({document}, lab 1), formulas {formulas}", document=LABS, formulas=formulas)


def non_methane(voc: float, methane: float) -> float:
    """Formula 8."""
    return voc - methane


def from_fuel(content_g_per_kg: float, fuel_g: float) -> float:
    """Formula 9."""
    return content_g_per_kg * fuel_g / 1000


@dataclass(frozen=True)
class Road:
    """A section's slope and surface, which correct everything that engines emit on it."""

    slope_pct: float
    surface: str

    @cached
    def running(self, depot: Depot, model: str, speed: str, month: int) -> Profile:
        """One kilometre at a tabulated speed."""
        table = depot.table("labs A.1")
        rows = {quantity: f"{model} {quantity}" for quantity in _QUANTITIES}
        factors = {quantity: table.factor(row, speed) for quantity, row in rows.items() if row in table.rows}
        grams = self._grams(depot, model, month, "q_m", factors)
        return Profile(
            _method("2, 3, 8-11"),
            msg("{model} running at {speed} km/h", model=_MODELS[model], speed=speed),
            "km",
            grams,
        )

    @cached
    def stopping(self, depot: Depot, model: str, month: int) -> Profile:
        """One stop at K = 1."""
        grams = self._grams(depot, model, month, "q_s", depot.table("labs A.2").factors(model))
        return Profile(
            _method("2, 4, 8-10, 12"), msg("{model} stopping", model=_MODELS[model]), "stop", grams
        )

    @cached
    def idling(self, depot: Depot, model: str, month: int) -> Profile:
        grams = self._grams(depot, model, month, "q_d", depot.table("labs A.4").factors(model))
        return Profile(_method("2, 5, 8-10, 13"), msg("{model} idling", model=_MODELS[model]), "min", grams)

    @cached
    def evaporating(self, depot: Depot, cause: str, month: int) -> Profile:
        """Petrol vapour holds no methane, and no road correction applies to it."""
        symbol, unit = _EVAPORATION[cause]
        vapour = tabled(symbol, depot.table("labs A.6").factor(cause, MONTHS[month - 1]))
        return Profile(
            _method("6-8"),
            msg("petrol_car evaporation, {cause}", cause=_CAUSES[cause]),
            unit,
            {"NMVOC": vapour},
        )

    def _corrected(self, depot: Depot, model: str, month: int, quantity: str, rate: float) -> float:
        """Formulas 2 and 10: q · K1 · K2 · K3."""
        if model in _COLD_MODELS:
            rate = rate * tabled(
                "K1", depot.table("labs A.7").factor(f"{model} {quantity}", MONTHS[month - 1])
            )
        row = "NOx" if quantity == "NOx" else "other"
        slope = interpolated("K2", depot.table("labs A.8"), row, "slope_pct", self.slope_pct)
        surface: float = tabled("K3", constant(depot, 1, f"surface_{self.surface}"))
        return rate * slope * surface

    def _grams(
        self, depot: Depot, model: str, month: int, symbol: str, factors: Mapping[str, Factor]
    ) -> dict[str, float]:
        """The tables' quantities as substances. VOC leaves as methane and NMVOC, and fuel as CO2 and SO2."""
        grams = {
            quantity: self._corrected(depot, model, month, quantity, tabled(f"{symbol}[{quantity}]", factor))
            for quantity, factor in factors.items()
        }
        grams["NMVOC"] = grams.pop("VOC")
        if "CH4" in grams:
            grams["methane"] = grams.pop("CH4")
            grams["NMVOC"] = non_methane(grams["NMVOC"], grams["methane"])
            if grams["NMVOC"] < 0:
                raise Invalid(
                    "not_applicable",
                    msg("the overrides give {model} more CH4 than VOC, which holds it", model=model),
                )
        if "PM" in grams:
            grams["particulates"] = grams.pop("PM")
        fuel_g = grams.pop("fuel")
        contents = depot.table("labs A.9").factors("petrol" if model in _PETROL_MODELS else "diesel")
        for substance, content in contents.items():
            grams[substance] = from_fuel(tabled(f"q[{substance}]", content), fuel_g)
        return depot.split_nox(grams)
