"""What waste water and its sludge share: the vapour above them. ТКП 17.08-12-2008, section 5.2.11."""

from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Model, Name, Percent
from calculators.core.trace import given, tabled
from calculators.rail_shops.lookup import banded, substance_of
from calculators.rail_shops.shop import VAPOURS, RailShop
from calculators.shapes import Area, need
from factors.names import suggest
from factors.table import NONE
from phrases import msg

COVERS, CONCENTRATIONS, PRESSURES = "rail B.34", "rail B.36", "rail B.37"
SKIMMING, VOLATILITY = "rail 5.2.11.5", "rail 5.2.11.6"
ALPHA_DOUBT = msg(
    "formula 60 uses α = 58.8 with a skimmer and 1.06 without, as printed; they are probably swapped"
)

WaterCelsius = Annotated[float, Field(ge=0, le=100)]
Concentration = Annotated[float, Field(ge=0, le=1000)]


class Measured(Model):
    """One substance in the water that comes in."""

    mean_g_per_l: Concentration
    """Its mean concentration."""
    max_g_per_l: Concentration
    """Its highest concentration."""
    vapour_pct: Percent | None = None
    """Its share by mass of the skimmed product's vapour. With `pressure_38c_mmhg`, formula 61 then stands in
    for table Б.37."""
    molar_mass: Annotated[float, Field(ge=2, le=1000)] | None = None
    """Needed only if tables Б.36 and Б.37 lack it."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.mean_g_per_l > self.max_g_per_l:
            raise ValueError(msg("mean_g_per_l is more than max_g_per_l"))
        return self


class Vapour(NamedTuple):
    """In equilibrium with the water, in mg/m³."""

    mean: float
    highest: float
    molar_mass: float


class Surface(RailShop):
    """An open or covered surface of oily water or sludge."""

    CLEANER_TAKES = VAPOURS

    plant: Literal["depot", "tank_washing", "other"] | None = None
    """Whose water it is, for table Б.36: a locomotive or wagon depot, a tank washing station or other."""
    area_m2: Area
    """The whole surface."""
    open_area_m2: Annotated[float, Field(ge=0, le=1e6)] | None = None
    """The part that is not covered. The default is all of it."""
    max_water_c: WaterCelsius | None = None
    """The year's highest temperature of the surface. G needs it."""
    measured: dict[Name, Measured] = Field(default_factory=dict)
    """Concentrations measured in the water, by substance. For those, formula 60 stands in for table Б.36."""
    skimmer: bool | None = None
    """Whether the plant collects the oil film, as oil traps and flotation units do. `measured` needs it."""
    pressure_38c_mmhg: Annotated[float, Field(gt=0, le=2000)] | None = None
    """The measured vapour pressure of the skimmed product at 38 °C, for formula 61."""

    def cover(self, depot: Depot) -> float:
        """Ku, interpolated between the rows of table Б.34."""
        share = 1.0 if self.open_area_m2 is None else self.open_area_m2 / self.area_m2
        if share > 1:
            raise Invalid("invalid_field", msg("open_area_m2 is more than area_m2"))
        table = depot.table(COVERS)
        edges = {key: table.text(key, "open_share") for key in table.rows}
        points = sorted((float(edge), key) for key, edge in edges.items() if edge != NONE)
        # Rounded, so that 2.4 m² of 3 does not fall off the table's last row, 0.8.
        share = max(round(share, 12), points[0][0])
        for (low, below), (high, above) in pairwise(points):
            if share in (low, high):
                return tabled("Ku", table.factor(below if share == low else above, "Ku"))
            if low < share < high:
                start, stop = (tabled("Ku", table.factor(key, "Ku")) for key in (below, above))
                part: float = given("between_rows", (share - low) / (high - low))
                between: float = start + (stop - start) * part
                return between
        return tabled("Ku", table.factor("over_0.8", "Ku"))

    def vapours(self, depot: Depot) -> dict[str, Vapour]:
        if self.plant is None and not self.measured:
            raise Invalid(
                "invalid_field", msg("give plant, for the concentrations of table Б.36, or measured")
            )
        table = depot.table(CONCENTRATIONS)
        vapours = {
            substance_of(depot, CONCENTRATIONS, row): Vapour(
                tabled("Cc", table.factor(row, "mean")),
                tabled("CM", table.factor(row, "max")),
                tabled("m", table.factor(row, "molar_mass")),
            )
            for row in table.rows
            if table.text(row, "plant") == self.plant
        }
        return vapours | {each: self._measured(depot, each) for each in self.measured}

    def _measured(self, depot: Depot, substance: str) -> Vapour:
        """Formula 60."""
        if substance not in depot.substances:
            hint = suggest(substance, depot.substances)
            raise Invalid(
                "invalid_field",
                msg(
                    "measured names the unknown substance {substance!r}; {hint}",
                    substance=substance,
                    hint=hint,
                ),
            )
        if self.skimmer is None:
            raise Invalid(
                "invalid_field", msg("measured needs skimmer: whether the plant collects the oil film")
            )
        alpha = tabled(
            "α", depot.table(SKIMMING).factor("skimmed" if self.skimmer else "not_skimmed", "alpha")
        )
        sample, pressure = self.measured[substance], self._pressure(depot, substance)
        return Vapour(
            alpha * given("C1", sample.mean_g_per_l, "g/l") * pressure,
            alpha * given("C1", sample.max_g_per_l, "g/l") * pressure,
            self._molar_mass(depot, substance),
        )

    def _pressure(self, depot: Depot, substance: str) -> float:
        """Table Б.37, or formula 61."""
        share = self.measured[substance].vapour_pct
        if share is None and depot.table(PRESSURES).find(substance):
            return tabled("P", depot.table(PRESSURES).factor(substance, "pressure"))
        if share is None or self.pressure_38c_mmhg is None:
            raise Invalid(
                "invalid_field",
                msg(
                    "formula 61 needs both pressure_38c_mmhg and the vapour_pct of {substance}",
                    substance=substance,
                ),
            )
        kt: float = banded(depot, VOLATILITY, "Kt", self.pressure_38c_mmhg)
        at_38c: float = given("P38", self.pressure_38c_mmhg, "mmHg")
        content: float = given("C", share, "%")
        return at_38c * kt * content / 100

    def _molar_mass(self, depot: Depot, substance: str) -> float:
        if (own := self.measured[substance].molar_mass) is not None:
            return given("m", own, "g/mol")
        for table in map(depot.table, (PRESSURES, CONCENTRATIONS)):
            for row in table.rows:
                if substance in (row, table.text(row, "substance")):
                    return tabled("m", table.factor(row, "molar_mass"))
        raise Invalid(
            "invalid_field",
            msg("give the molar_mass of {substance}: the tables lack it", substance=substance),
        )

    def at_hottest(self, depot: Depot) -> dict[str, float]:
        """Ku·CM·(273 + tm)/√m, which formulas 56 and 58 share."""
        kelvin = 273 + given("tm", need(self.max_water_c, "max_water_c"), "°C")
        return {
            each: self.cover(depot) * vapour.highest * kelvin / vapour.molar_mass**0.5
            for each, vapour in self.vapours(depot).items()
        }

    def check(self, depot: Depot) -> None:
        self.cover(depot)
        self.vapours(depot)
        super().check(depot)

    def warnings(self, depot: Depot) -> list[str]:
        found = super().warnings(depot)
        if self.measured:
            found.append(ALPHA_DOUBT)
        elif self.skimmer is not None:
            found.append(msg("skimmer changes nothing without measured: it only chooses α in formula 60"))
        if self.pressure_38c_mmhg and all(each.vapour_pct is None for each in self.measured.values()):
            found.append(msg("pressure_38c_mmhg changes nothing until a measured substance gives vapour_pct"))
        return found
