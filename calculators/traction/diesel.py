"""One locomotive engine's traced factors: the tables', unless the site measured its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from calculators.core.depot import Depot
from calculators.core.trace import Choice, chosen, tabled
from calculators.traction.formulas import grams_per_second, sulphur_dioxide, weighted_factor
from factors.documents import SITE_FILE
from factors.table import Factor, MissingFactor
from factors.traction import MODES, Engine, Mode, average_duty_row
from phrases import joined, msg

ByMode = Mapping[Mode, float]
Rating = Literal[Mode, "rated"]


def measured(symbol: str, number: float, unit: str, origin: str | None) -> float:
    """A number that the site file gives in place of a table's."""
    return tabled(symbol, Factor(number, unit, SITE_FILE, status="overridden", note=origin or ""))


def measured_shares(shares_pct: ByMode, origin: str | None) -> dict[Mode, float]:
    return {m: measured(f"Ω_{m}", shares_pct[m], "%", origin) for m in MODES if shares_pct.get(m)}


@dataclass(frozen=True)
class Diesel:
    depot: Depot
    engine: Engine
    borrowed: bool
    origin: str | None
    own_factors: Mapping[str, float | ByMode]
    own_fuel_rates: Mapping[Rating, float]
    choices: Sequence[Choice] = ()
    """Those that led to the engine."""

    @property
    def is_measured(self) -> bool:
        """Whether table Б.5, which averages the tables' factors and fuel rates, no longer applies."""
        return bool(self.own_fuel_rates) or any(isinstance(f, Mapping) for f in self.own_factors.values())

    def rated(self) -> float:
        """bм."""
        return self._own_rate("rated") or self._cell("b_m", "rail B.1", self.engine.key, "rated")

    def rated_for_peaks(self) -> float:
        """bм as 5.1.1.2 and 5.1.1.3 prescribe it, which differs from table Б.1 for ТЭП70."""
        row = f"{self.engine.key}/peak"
        if "rated" not in self.own_fuel_rates and self.depot.table("rail 5.1.1").find(row):
            return self._cell("b_m", "rail 5.1.1", row, "value")
        return self.rated()

    def fuel_rate(self, mode: Mode, rated: float | None = None) -> float:
        """b in a mode, by 5.1.1.4."""
        if own := self._own_rate(mode):
            return own
        if mode == "idle":
            return self._cell("b_x", "rail B.1", self.engine.key, "idle")
        return self._cell(f"k_{mode}", "rail 5.1.1", mode, "value") * (rated or self.rated())

    def mean_fuel_rate(self, shares: ByMode) -> float:
        """g/s over these shares of time."""
        return float(sum(self.fuel_rate(mode) * part for mode, part in shares.items()) / sum(shares.values()))

    def shares(self, work: str) -> dict[Mode, float]:
        """Ω for the modes that a kind of work uses, lowest first: table Б.4."""
        row = self.depot.table("rail B.4").factors(work, MODES)
        shares = {m: self._traced(f"Ω_{m}", row[m]) for m in MODES if m in row and row[m].value}
        if not shares:
            raise MissingFactor(msg("table rail B.4 leaves {work} no time in any mode", work=work))
        return shares

    def factors(self, mode: Mode) -> dict[str, float]:
        """φ of NO, NO2, soot and CO in a mode: table Б.3."""
        factors = self._row(f"φ_{mode}", "rail B.3", f"{self.engine.key}/{mode}")
        for pollutant, own in self.own_factors.items():
            if isinstance(own, Mapping) and mode in own:
                factors[pollutant] = measured(f"φ_{mode}", own[mode], "g/kg", self.origin)
        return factors

    def average_factors(self, work: str) -> dict[str, float]:
        """φ in the industry's average duty: table Б.5."""
        row = average_duty_row(self.depot.table("rail B.1"), self.depot.table("rail B.5"), self.engine, work)
        return self._row("φ", "rail B.5", row)

    def weighted_factors(self, shares: ByMode) -> dict[str, float]:
        """φ over these shares of time: formulas 4 and 50."""
        rates = {mode: self.fuel_rate(mode) for mode in shares}
        factors = {mode: self.factors(mode) for mode in shares}
        pollutants = dict.fromkeys(pollutant for row in factors.values() for pollutant in row)
        for pollutant in pollutants:
            if lacking := [mode for mode in shares if pollutant not in factors[mode]]:
                raise MissingFactor(
                    msg(
                        "{engine} has no {pollutant} factor in {modes}",
                        engine=self.engine.key,
                        pollutant=pollutant,
                        modes=", ".join(lacking),
                    )
                )
        return {p: weighted_factor({m: factors[m][p] for m in shares}, rates, shares) for p in pollutants}

    def fuel_factors(self, sulphur_pct: float) -> dict[str, float]:
        """φ of what depends on the fuel and not on the mode: formula 1 and table Б.2."""
        factors = {"SO2": sulphur_dioxide(sulphur_pct), **self._row("φ", "rail B.2", self.engine.key)}
        for pollutant, own in self.own_factors.items():
            if not isinstance(own, Mapping):
                factors[pollutant] = measured("φ", own, "g/kg", self.origin)
        return factors

    def mode_peak(self, mode: Mode) -> dict[str, float]:
        """Formula 5, in g/s. The top mode burns bм, as in example В.15 and formula 51."""
        rated = self.rated_for_peaks()
        rate = (self._own_rate("full") or rated) if mode == "full" else self.fuel_rate(mode, rated)
        return {pollutant: grams_per_second(factor, rate) for pollutant, factor in self.factors(mode).items()}

    def fuel_peak(self, sulphur_pct: float) -> dict[str, float]:
        """Formulas 2 and 3, in g/s: always at bм."""
        rated = self.rated_for_peaks()
        return {p: grams_per_second(factor, rated) for p, factor in self.fuel_factors(sulphur_pct).items()}

    def peak_warnings(self) -> list[str]:
        official, rated = self.rated_for_peaks(), self.rated()
        if official == rated:
            return []
        return [
            msg(
                "{engine}: the estimated g/s use the fuel rate of {official:g} g/s that 5.1.1.2 "
                "prescribes. The rated {rated:g} g/s of table Б.1, which duty logs use, "
                "is {ratio:.2f} times that",
                engine=self.engine.key,
                official=official,
                rated=rated,
                ratio=rated / official,
            )
        ]

    def _own_rate(self, key: Rating) -> float | None:
        rate = self.own_fuel_rates.get(key)
        return None if rate is None else measured(f"b_{key}", rate, "g/s", self.origin)

    def _cell(self, symbol: str, table: str, row: str, column: str) -> float:
        factor = self.depot.table(table).factor(row, column)
        if factor.value <= 0:
            raise MissingFactor(
                msg("table {table} must give {row!r} a {column} above 0", table=table, row=row, column=column)
            )
        return self._traced(symbol, factor)

    def _row(self, symbol: str, table: str, row: str) -> dict[str, float]:
        factors = self.depot.table(table).factors(row, self.depot.substances)
        return {pollutant: self._traced(symbol, factor) for pollutant, factor in factors.items()}

    def _traced(self, symbol: str, factor: Factor) -> float:
        if self.borrowed and factor.is_sure:
            return chosen(symbol, factor, [*self.choices, Choice("borrowed", joined([self.origin or ""]))])
        return chosen(symbol, factor, self.choices)
