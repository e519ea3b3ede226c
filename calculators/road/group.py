"""A group of cars, trucks or buses, and the line of the tables that it resolves to."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import Field

from calculators import titles
from calculators.core.depot import Depot, Group, by_tables
from calculators.core.model import Model, Name, Text
from calculators.core.trace import Choice
from calculators.road.classes import MEASURES, Classifier, Passport, tabled_engine
from factors.documents import SITE_FILE, either
from factors.table import Factor, load_table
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
from factors.vehicles_catalogue import MODELS, find_models
from phrases import joined, msg

Category = Literal["car", "truck", "bus"]
Design = Literal["cis", "modern"]
Size = Annotated[int, Field(ge=1, le=5)]
Euro = Annotated[int, Field(ge=0, le=6)]
Engine = Literal["carburettor", "injection", "petrol", "diesel", "cng", "lpg", "gas_diesel", "electric"]
Pollutant = Literal["CO", "CH", "NOx", "soot", "SO2", "Pb"]

_FUELS = {"carburettor": "petrol", "injection": "petrol", "gas_diesel": "diesel"}


class _Resolved(NamedTuple):
    engine: str
    line: VehicleClass | None
    choices: Sequence[Choice]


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

    MATERIALS: ClassVar[Mapping[str, str]] = {"model": MODELS}

    category: Category
    """Selects the tables and the warm-up times. A site file may leave it to `model`."""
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
    """A model from table `niiat 2.models`, in any usual spelling. It gives what you do not."""
    euro: Euro | None = None
    """The ecological class, which chooses the tables in place of `design`."""
    engine: Engine | None = None
    """`lpg` takes the carburettor's factors without lead, `gas_diesel` the diesel's, and `electric` none.
    `petrol` leaves carburettor or injection to the model and the Euro class."""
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
            raise ValueError(msg('like and factors need origin = "why they fit, or where they come from"'))
        if self.periodic_warmup and self.category != "bus":
            raise ValueError(msg("periodic_warmup is only for route buses (note 2 of table 2.20)"))
        fuel = self.fuel(depot)
        if self.leaded and fuel != "petrol":
            raise ValueError(msg("leaded is only for petrol engines: carburettor or injection"))
        if fuel == "electric" and (self.like is not None or self.factors is not None or self.catalyst):
            raise ValueError(
                msg("an electric vehicle has no exhaust, so it takes no like, factors or catalyst")
            )
        self.table_factors(depot)
        self.catalyst_multipliers(depot)

    def describe(self, depot: Depot) -> str:
        engine, line, choices = self._resolved(depot)
        if engine == "electric":
            return msg("{category}, electric: no emissions", category=titles.choice(self.category))
        tables = msg("no line of the tables")
        if line is not None and is_tabled(depot.table, line):
            tables = msg(
                "NIIAT tables {first}-{last}, size {size}, {engine}",
                first=line.table("warmup"),
                last=line.table("idle"),
                size=line.size,
                engine=titles.choice(line.engine, "engine"),
            )
            if self.like is not None or any(choice.mark == "borrowed" for choice in choices):
                tables = msg("borrows {tables}", tables=tables)
        remarks = {
            msg("model {model}", model=self.model): self.model,
            msg("Euro-{euro}", euro=self.euro): self.euro is not None,
            msg("own factors for {pollutants}", pollutants=", ".join(self.factors or ())): self.factors,
            msg("regular checks (table 2.19)"): self.eco_control,
            msg("two-way catalyst"): self.catalyst == "two_way",
            msg("three-way catalyst"): self.catalyst == "three_way",
            msg("leaded {grade}", grade=self.leaded): self.leaded,
            msg("periodic warm-up"): self.periodic_warmup,
            msg("origin: {origin}", origin=self.origin): self.origin,
        }
        text = joined((titles.choice(self.category), titles.choice(engine, "engine"))) + ": " + tables
        return joined([text, *(remark for remark, applies in remarks.items() if applies)], "; ")

    def choices(self, depot: Depot) -> Sequence[Choice]:
        return self._resolved(depot).choices

    def warnings(self, depot: Depot) -> list[str]:
        return [*self.doubts(depot), *super().warnings(depot)]

    def doubts(self, depot: Depot) -> list[str]:
        """What may be misprinted in the group's factors, or in its model's entry."""
        doubts: list[str] = [
            msg(
                "{pollutant} {cell} = {value:g} in table {table} looks like a misprint, and is kept as "
                "printed",
                pollutant=pollutant,
                cell=cell,
                value=factor.value,
                table=factor.table,
            )
            for pollutant, cells in self.table_factors(depot).items()
            for cell, factor in cells.items()
            if factor.status == "unresolved"
        ]
        listed = find_models(depot.table(MODELS), self.model, self.category) if self.model else []
        if (
            listed
            and self.engine in (None, "petrol")
            and listed[0].row.statuses.get("engine") == "unresolved"
        ):
            doubts.append(
                msg(
                    "{model} is taken as {engine} ({note}); give engine to be sure",
                    model=self.model,
                    engine=titles.choice(self._resolved(depot).engine, "engine"),
                    note=listed[0].row.note,
                )
            )
        return doubts

    @property
    def vehicle_kind(self) -> str:
        return titles.choice(self.category)

    def burns(self, depot: Depot) -> str:
        return titles.choice(self.fuel(depot))

    def fuel(self, depot: Depot) -> str:
        """petrol, diesel, cng, lpg or electric."""
        engine = self._resolved(depot).engine
        return _FUELS.get(engine, engine)

    def engine_row(self, depot: Depot) -> Literal["petrol", "diesel"]:
        """The row of tables 2.19 and 2.21 that goes with the group's factors. Gas goes with petrol."""
        engine = (self.like and self.like.engine) or self.fuel(depot)
        return "diesel" if engine == "diesel" else "petrol"

    def line(self, depot: Depot) -> VehicleClass | None:
        """The class that the group asks the tables for. None if it needs none."""
        return self._resolved(depot).line

    @by_tables
    def _resolved(self, depot: Depot) -> _Resolved:
        like, measure = self.like or Like(), getattr(self, MEASURES[self.category])
        known = Passport(
            self.category, self.model, self.engine, self.euro, like.design or self.design, self.size, measure
        )
        classifier = Classifier(depot.table, known)
        own_engine = classifier.engine()
        if own_engine == "electric":
            return _Resolved(own_engine, None, classifier.choices)
        for category, key in MEASURES.items():
            if category != self.category and getattr(self, key) is not None:
                raise ValueError(
                    msg(
                        "{key} sizes a {other}; for a {category} give {own}",
                        key=key,
                        other=titles.choice(category),
                        category=titles.choice(self.category),
                        own=MEASURES[self.category],
                    )
                )
        category, engine = like.category or self.category, like.engine or tabled_engine(own_engine)
        size, design = like.size or classifier.size(), classifier.design(own_engine)
        if (category, engine) == ("car", "injection"):
            design = "modern"  # Amendments 1-3 send every car with injection to tables 2.4-2.6.
        is_ours = self.like is None and not self.factors
        if is_ours and engine == "cng" and category != "truck":
            design = design or "cis"
        if design in ("cis", "modern") and size:
            line = VehicleClass(category, design, size, engine)
            return _Resolved(own_engine, classifier.tabled(line) if is_ours else line, classifier.choices)
        if self.factors and self.like is None:
            return _Resolved(own_engine, None, ())
        if size:
            raise classifier.lacking(msg('give design = "cis" or "modern", or euro'))
        raise classifier.lacking(msg("give size, {key} or a model of one size", key=MEASURES[self.category]))

    @by_tables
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
                msg(
                    "the tables have no {gaps} for this group: "
                    "add them to factors, or name a class that has them with like",
                    gaps="; ".join(gaps),
                )
            )
        return found

    def catalyst_multipliers(self, depot: Depot) -> dict[Mode, dict[str, Factor]]:
        if self.catalyst is None:
            return {}
        engine = (self.like and self.like.engine) or self._resolved(depot).engine
        if self.leaded or _FUELS.get(engine) != "petrol":
            raise ValueError(
                msg("the method's catalyst multipliers hold only for engines on unleaded petrol")
            )
        line = self.line(depot)
        multipliers = catalyst_factors(depot.table, line, self.catalyst) if line else {}
        if not multipliers:
            raise ValueError(
                msg(
                    "the method gives no multipliers for a {catalyst} catalyst on this class; it has both "
                    'kinds for design = "modern", and two_way for CIS trucks and buses. Leave catalyst out, '
                    "or give the reduced values agreed with your authority as factors, with their origin",
                    catalyst=self.catalyst,
                )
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
                msg(
                    "the tables give no lead from {grade} petrol for {line}; use {choices}",
                    grade=self.leaded,
                    line=str(line),
                    choices=either([*grades, msg("your own factors for Pb")]),
                )
            )
        return found


def category_of(settings: Mapping[str, Any], usual: str | None = None) -> str | None:
    """The category that a group's model, or else its measure, implies. `usual` settles a shared name."""
    name = settings.get("model")
    found = find_models(load_table(MODELS), name, usual) if isinstance(name, str) else []
    if len(found) == 1:
        return found[0].category
    return next((each for each in ("truck", "bus", "car") if MEASURES[each] in settings), None)
