"""A group of cars, trucks or buses, and the line of the tables that it resolves to."""

from typing import Annotated, Literal

from pydantic import Field

from calculators.core.depot import Depot, Group, cached
from calculators.core.model import Model, Name, Text
from factors.documents import SITE_FILE
from factors.table import Factor, MissingFactor
from factors.vehicles import (
    CELLS,
    Cell,
    Mode,
    VehicleClass,
    catalyst_factors,
    class_factors,
    is_tabled,
    lacking,
)
from factors.vehicles_catalogue import size_class, vehicle_model
from phrases import msg

Category = Literal["car", "truck", "bus"]
Design = Literal["cis", "modern"]
Size = Annotated[int, Field(ge=1, le=5)]
Pollutant = Literal["CO", "CH", "NOx", "soot", "SO2", "Pb"]

_FUELS = {"carburettor": "petrol", "injection": "petrol", "gas_diesel": "diesel"}
_TABLED_AS = {"lpg": "carburettor", "gas_diesel": "diesel"}
_MEASURES = {"car": "engine_l", "truck": "payload_t", "bus": "length_m"}


class Like(Model):
    """Another class of the tables. What is left out is the group's own."""

    category: Category | None = None
    """The category to borrow from."""
    design: Design | None = None
    """The design to borrow from."""
    size: Size | None = None
    """The size class to borrow from."""
    engine: Literal["carburettor", "injection", "diesel", "cng"] | None = None
    """The engine to borrow from."""


class RoadGroup(Group):
    """Cars, trucks or buses that share a line of NIIAT tables 2.1-2.18."""

    category: Category
    """Selects the tables and the warm-up times."""
    design: Design | None = None
    """`modern` is a foreign vehicle made since 1994, a CIS diesel of Euro-1 or better, or a car with fuel
    injection or built under licence. `cis` is any other, and an Ikarus with a D2156 engine."""
    size: Size | None = None
    """The tables' class. Or give `engine_l`, `payload_t`, `length_m` or `model`."""
    engine_l: Annotated[float, Field(gt=0, le=20)] | None = None
    """A car's engine volume."""
    payload_t: Annotated[float, Field(gt=0, le=500)] | None = None
    """A truck's payload."""
    length_m: Annotated[float, Field(gt=0, le=40)] | None = None
    """A bus's length."""
    model: Name | None = None
    """A model from table `niiat 2.models`. It gives the size, and the design and engine unless you do."""
    engine: Literal["carburettor", "injection", "diesel", "cng", "lpg", "gas_diesel", "electric"] | None = (
        None
    )
    """`lpg` takes the carburettor's factors without lead, `gas_diesel` the diesel's, and `electric` none."""
    eco_control: bool = False
    """Whether engines are checked and tuned regularly: table 2.19 then lowers warm-up and idle."""
    catalyst: Literal["two_way", "three_way"] | None = None
    """A certified or factory-fitted catalyst, on unleaded petrol."""
    leaded: Literal["AI93", "A92"] | None = None
    """The grade of leaded petrol; `A92` also stands for A-76. Without it there is no lead."""
    periodic_warmup: bool = False
    """Route buses that are warmed through frosty nights, and so need 8 minutes: note 2 of table 2.20."""
    like: Like | None = None
    """The class whose factors stand in for those that the tables lack. Needs `origin`."""
    factors: dict[Pollutant, dict[Cell, Annotated[float, Field(ge=0, le=10_000)]]] | None = None
    """Your own factors, in g/min and g/km: `CO = { idle = 0.5 }`. The rest stay tabled. Needs `origin`."""
    origin: Text | None = None
    """Why `like` fits, or where `factors` come from."""

    def check(self, depot: Depot) -> None:
        if (self.like is not None or self.factors is not None) and self.origin is None:
            raise ValueError('like and factors need origin = "why they fit, or where they come from"')
        if self.periodic_warmup and self.category != "bus":
            raise ValueError("periodic_warmup is only for route buses (note 2 of table 2.20)")
        fuel = self.fuel(depot)
        if self.leaded and fuel != "petrol":
            raise ValueError("leaded is only for petrol engines: carburettor or injection")
        if fuel == "electric" and (self.like is not None or self.factors is not None or self.catalyst):
            raise ValueError("an electric vehicle has no exhaust, so it takes no like, factors or catalyst")
        self.table_factors(depot)
        self.catalyst_multipliers(depot)

    def describe(self, depot: Depot) -> str:
        fuel = self.fuel(depot)
        if fuel == "electric":
            return f"{self.category}, electric: no emissions"
        line = self.line(depot)
        text = f"{self.category}, {self._engine(depot)}: "
        if line is not None and is_tabled(depot.table, line):
            text += (
                f"{'borrows ' if self.like is not None else ''}NIIAT tables "
                f"{line.table('warmup')}-{line.table('idle')}, size {line.size}, {line.engine}"
            )
        else:
            text += "no line of the tables"
        remarks = {
            f"model {self.model}": self.model,
            f"own factors for {', '.join(self.factors or ())}": self.factors,
            "regular checks (table 2.19)": self.eco_control,
            f"{self.catalyst} catalyst".replace("_", "-"): self.catalyst,
            f"leaded {self.leaded}": self.leaded,
            "periodic warm-up": self.periodic_warmup,
            f"origin: {self.origin}": self.origin,
        }
        return "; ".join([text, *(remark for remark, applies in remarks.items() if applies)])

    def warnings(self, depot: Depot) -> list[str]:
        """What is doubtful in the group's factors, or in its model's entry."""
        doubts = [
            f"{pollutant} {cell} = {factor.value:g} in table {factor.table} looks like a misprint, "
            "and is kept as printed"
            for pollutant, cells in self.table_factors(depot).items()
            for cell, factor in cells.items()
            if factor.status == "unresolved"
        ]
        if self.model and not self.engine and (model := vehicle_model(depot.table, self.model)).is_doubtful:
            doubts.append(f"{self.model} is taken as {model.engine} ({model.note}); give engine to be sure")
        return doubts

    @property
    def vehicle_kind(self) -> str:
        return {"car": msg("car"), "truck": msg("truck"), "bus": msg("bus")}[self.category]

    def burns(self, depot: Depot) -> str:
        return self.fuel(depot)

    def fuel(self, depot: Depot) -> str:
        """petrol, diesel, cng, lpg or electric."""
        engine = self._engine(depot)
        return _FUELS.get(engine, engine)

    def engine_row(self, depot: Depot) -> Literal["petrol", "diesel"]:
        """The row of tables 2.19 and 2.21 that goes with the group's factors. Gas goes with petrol."""
        engine = (self.like and self.like.engine) or self.fuel(depot)
        return "diesel" if engine == "diesel" else "petrol"

    def line(self, depot: Depot) -> VehicleClass | None:
        """The class that the group asks the tables for. None if its own factors are all that it gives."""
        like = self.like or Like()
        category = like.category or self.category
        own_engine, own_size = self._engine(depot), self._size(depot)
        engine = like.engine or _TABLED_AS.get(own_engine, own_engine)
        design = like.design or self.design or (self.model and vehicle_model(depot.table, self.model).design)
        if (category, engine) == ("car", "injection"):
            design = "modern"  # Amendments 1-3 send every car with injection to tables 2.4-2.6.
        size = like.size or own_size
        if design in ("cis", "modern") and size:
            return VehicleClass(category, design, size, engine)
        if self.factors and self.like is None:
            return None
        if size:
            raise ValueError('give design = "cis" or "modern"')
        raise ValueError(f"give size, {_MEASURES[self.category]} or a model of one size")

    @cached
    def table_factors(self, depot: Depot) -> dict[str, dict[Cell, Factor]]:
        """Each pollutant's six factors, before any footnote."""
        if self.fuel(depot) == "electric":
            return {}
        line = self.line(depot)
        if line is not None and is_tabled(depot.table, line):
            found = self._tabled(depot, line)
        elif line is not None and (self.like is not None or not self.factors):
            raise ValueError(lacking(depot.table, line))
        else:
            needed = {"soot": self.fuel(depot) == "diesel", "Pb": self.leaded}
            found = {each: {} for each in ("CO", "CH", "NOx", "soot", "SO2", "Pb") if needed.get(each, True)}
        for pollutant, cells in (self.factors or {}).items():
            for cell, value in cells.items():
                unit = "g/km" if CELLS[cell][0] == "run" else "g/min"
                own = Factor(value, unit, SITE_FILE, "", cell, pollutant, "overridden", self.origin or "")
                found.setdefault(pollutant, {})[cell] = own
        gaps = [
            f"{pollutant} ({', '.join(cell for cell in CELLS if cell not in cells)})"
            for pollutant, cells in found.items()
            if len(cells) < len(CELLS)
        ]
        if gaps:
            raise ValueError(
                f"the tables have no {'; '.join(gaps)} for this group: "
                "add them to factors, or name a class that has them with like"
            )
        return found

    def catalyst_multipliers(self, depot: Depot) -> dict[Mode, dict[str, Factor]]:
        if self.catalyst is None:
            return {}
        engine = (self.like and self.like.engine) or self._engine(depot)
        if self.leaded or _FUELS.get(engine) != "petrol":
            raise ValueError("the method's catalyst multipliers hold only for engines on unleaded petrol")
        line = self.line(depot)
        multipliers = catalyst_factors(depot.table, line, self.catalyst) if line else {}
        if not multipliers:
            raise ValueError(
                f"the method gives no multipliers for a {self.catalyst} catalyst on this class; it has both "
                'kinds for design = "modern", and two_way for CIS trucks and buses. Leave catalyst out, '
                "or give the reduced values agreed with your authority as factors, with their origin"
            )
        return multipliers

    def _tabled(self, depot: Depot, line: VehicleClass) -> dict[str, dict[Cell, Factor]]:
        columns = class_factors(depot.table, line)
        found = {column: cells for column, cells in columns.items() if not column.startswith("Pb_")}
        if f"Pb_{self.leaded}" in columns:
            found["Pb"] = columns[f"Pb_{self.leaded}"]
        elif self.leaded and "Pb" not in (self.factors or {}):
            grades = [f'leaded = "{column[3:]}"' for column in columns if column.startswith("Pb_")]
            raise ValueError(
                f"the tables give no lead from {self.leaded} petrol for {line}; "
                f"use {' or '.join([*grades, 'your own factors for Pb'])}"
            )
        return found

    def _engine(self, depot: Depot) -> str:
        engine = self.engine or (self.model and vehicle_model(depot.table, self.model).engine)
        if not engine:
            raise ValueError("give engine: carburettor, injection, diesel, cng, lpg, gas_diesel or electric")
        return engine

    def _size(self, depot: Depot) -> int | None:
        claims: dict[str, tuple[int, ...]] = {"size": (self.size,)} if self.size else {}
        for category, key in _MEASURES.items():
            if (measure := getattr(self, key)) is not None:
                if category != self.category:
                    raise ValueError(
                        f"{key} sizes a {category}; for a {self.category} give {_MEASURES[self.category]}"
                    )
                try:
                    claims[key] = (size_class(depot.table, category, measure),)
                except MissingFactor:
                    # The lengths of buses have gaps, in which the site's own choice of size stands.
                    if not (self.size or (self.like and self.like.size)):
                        raise
        if self.model:
            model = vehicle_model(depot.table, self.model)
            if model.category != self.category:
                raise ValueError(f"{self.model} is listed as a {model.category}, not a {self.category}")
            claims["model"] = model.sizes
        agreed = [size for size in range(1, 6) if all(size in sizes for sizes in claims.values())]
        if not agreed:
            said = (f"{key} gives {' or '.join(map(str, sizes))}" for key, sizes in claims.items())
            raise ValueError(f"the size classes disagree: {', '.join(said)}")
        return agreed[0] if len(agreed) == 1 else None
