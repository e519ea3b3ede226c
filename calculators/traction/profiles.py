"""A locomotive group's grams for a kg of fuel and for a second in a mode."""

from collections.abc import Mapping
from dataclasses import dataclass

from calculators import titles
from calculators.core.depot import Depot
from calculators.core.model import Invalid
from calculators.core.result import Profile, Term
from calculators.core.trace import resting_on
from calculators.traction.formulas import grams_per_second
from calculators.traction.group import Locomotive
from factors.documents import RAIL, cite_formula
from factors.traction import MODES, TESTS, Mode
from phrases import joined, msg, msgc


def burning(*what: str) -> str:
    """The activity of burning diesel fuel."""
    return joined((msgc("activity", "diesel"), *what))


def fuel_profile(group: Locomotive, depot: Depot, work: str, sulphur_pct: float, basis: int = 0) -> Profile:
    """One kg burnt in a kind of work. `basis` is what its counting rests on, beyond the factors."""
    how = ["1", "3", "50" if work in TESTS else "4"]
    if group.is_average(depot, work):
        how = ["1", "3"]
    grams = {**group.work_factors(depot, work), **group.resolved(depot).fuel_factors(sulphur_pct)}
    grams = {pollutant: resting_on(factor, basis) for pollutant, factor in grams.items()}
    return Profile(cite_formula(RAIL, *how), burning(group.series, titles.choice(work)), "kg", grams)


@dataclass(frozen=True)
class ModeProfiles:
    per_second: Mapping[Mode, Profile]
    per_kg: Mapping[Mode, Profile]
    kg_per_second: Mapping[Mode, float]

    def terms(self, seconds: Mapping[Mode, float], metered_kg: float | None) -> tuple[list[Term], float]:
        """A run's terms and its fuel in kg. Metered fuel is shared among the modes as in formula 4."""
        terms: list[Term] = []
        kg = 0.0
        for mode, length in seconds.items():
            if length:
                terms.append((self.per_second[mode], length))
                kg += self.kg_per_second[mode] * length
        if metered_kg is None:
            return terms, kg
        if metered_kg and not kg:
            raise Invalid("invalid_field", msg("fuel_kg is given, but the engine ran for no time"))
        return [
            (self.per_kg[mode], metered_kg * (burnt / kg))
            for mode, length in seconds.items()
            if (burnt := self.kg_per_second[mode] * length)
        ], metered_kg


def mode_profiles(group: Locomotive, depot: Depot, engines: float, sulphur_pct: float) -> ModeProfiles:
    diesel = group.resolved(depot)
    method = msg("{formulas} by mode", formulas=cite_formula(RAIL, "1", "3", "4"))
    per_second, per_kg, kg_per_second = {}, {}, {}
    for mode in MODES:
        rate = diesel.fuel_rate(mode)
        if engines > 1:
            rate = rate * engines
        factors = {**diesel.factors(mode), **diesel.fuel_factors(sulphur_pct)}
        grams = {pollutant: grams_per_second(factor, rate) for pollutant, factor in factors.items()}
        running = joined((msgc("activity", "running"), group.series, titles.choice(mode)))
        per_second[mode] = Profile(method, running, "s", grams)
        per_kg[mode] = Profile(method, burning(group.series, titles.choice(mode)), "kg", factors)
        kg_per_second[mode] = float(rate) / 1000
    return ModeProfiles(per_second, per_kg, kg_per_second)
