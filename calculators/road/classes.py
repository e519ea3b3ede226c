"""From what is known of a vehicle to its line of the tables, with each choice that this took."""

from dataclasses import dataclass, field
from typing import NamedTuple

from calculators import titles
from calculators.core.trace import Choice
from factors.table import MissingFactor, Status
from factors.vehicles import PETROL, Tables, VehicleClass, is_tabled
from factors.vehicles_catalogue import MODELS, ListedModel, find_models, nearest_size, unknown_model
from phrases import Message, msg

MEASURES = {"car": "engine_l", "truck": "payload_t", "bus": "length_m"}
_TABLED_AS = {"lpg": "carburettor", "gas_diesel": "diesel"}
_CLEANEST_TABLED = 2


class Passport(NamedTuple):
    """What a site says of a vehicle."""

    category: str
    model: str | None
    engine: str | None
    euro: int | None
    design: str | None
    size: int | None
    measure: float | None


@dataclass
class Classifier:
    """The passport comes first, then the list of models. Each step notes what it chose."""

    tables: Tables
    passport: Passport
    choices: list[Choice] = field(default_factory=list)

    def __post_init__(self) -> None:
        name, category = self.passport.model, self.passport.category
        found = find_models(self.tables(MODELS), name, category) if name else []
        self.model: ListedModel | None = found[0] if found else None
        if self.model:
            engine, euro = self.passport.engine or self.model.named_engine, self.passport.euro
            self.passport = self.passport._replace(
                engine=engine, euro=self.model.named_euro if euro is None else euro
            )
        if self.model and self.model.category != category:
            raise ValueError(
                msg(
                    "{model} is listed as a {listed}, not a {category}",
                    model=name,
                    listed=titles.choice(self.model.category),
                    category=titles.choice(category),
                )
            )

    def engine(self) -> str:
        own, listed = self.passport.engine, self.model and self.model.cell("engine")
        if own and own != "petrol":
            return own
        if listed and (own is None or listed in PETROL):
            self._from_list("engine", msg("the engine is {engine}", engine=titles.choice(listed, "engine")))
            return listed
        if own is None:
            raise self.lacking(
                msg("give engine: carburettor, injection, diesel, cng, lpg, gas_diesel or electric")
            )
        euro = self.passport.euro
        if euro is None:
            euro = min(self.model.euro_classes, default=0) if self.model else 0
        engine = "injection" if euro >= 2 else "carburettor"
        self._choose(
            "assumed",
            msg(
                "the petrol engine is taken as {engine}, by its Euro class",
                engine=titles.choice(engine, "engine"),
            ),
        )
        return engine

    def size(self) -> int | None:
        category, size, measure = self.passport.category, self.passport.size, self.passport.measure
        if size and measure:
            measured, is_within = nearest_size(self.tables, category, measure)
            if is_within and measured != size:
                raise ValueError(
                    msg(
                        "the size classes disagree: size gives {size}, {key} gives {measured}",
                        size=size,
                        key=MEASURES[category],
                        measured=measured,
                    )
                )
        if size or measure or not self.model:
            return size or (self._sized(measure) if measure else None)
        if len(self.model.sizes) == 1:
            self._from_list("size", msg("the size is {size}", size=self.model.sizes[0]))
            return self.model.sizes[0]
        if (measure := self.model.measure) is None:
            return None
        facts = {
            "car": msg("the engine volume is {litres:g} l", litres=measure),
            "truck": msg("the payload is {tonnes:g} t", tonnes=measure),
            "bus": msg("the length is {metres:g} m", metres=measure),
        }
        self._from_list("measure", facts[category])
        return self._sized(measure)

    def design(self, engine: str) -> str | None:
        """Amendments 7-9 and 12-14 move diesels of Euro-1 and better to the foreign vehicles' tables."""
        own, euro = self.passport.design, self.passport.euro
        listed = self.model and self.model.cell("design")
        is_diesel = tabled_engine(engine) == "diesel"
        classes = self.model.euro_classes if self.model else ()
        if (max(classes, default=0) if euro is None else euro) > _CLEANEST_TABLED:
            caution = msg(
                "the 1998 tables know no class above Euro-2, and probably overstate Euro-5 engines: "
                "a diesel's NOx about 4 times and its soot 12 times, going by Russia's factors for city buses"
            )
            self._choose("read", caution)
        if own:
            if own == "cis" and is_diesel and euro:
                self._choose(
                    "read",
                    msg(
                        'design = "cis" stands, though a diesel of Euro-{euro} may take the cleaner tables',
                        euro=euro,
                    ),
                )
            return own
        if euro is None and self.model:
            if self.model.sizes or not classes:
                if classes and is_diesel and listed == "cis":
                    self._choose(
                        "read",
                        msg(
                            "with no euro it keeps the tables for older CIS vehicles; give euro if it is "
                            "Euro-1 or better"
                        ),
                    )
                return listed
            euro = min(classes)
            self._choose(
                "assumed",
                msg(
                    "no Euro class is given, so the model's lowest, Euro-{euro}, is assumed; give euro",
                    euro=euro,
                ),
            )
        if euro is None:
            return None
        if listed == "modern" or (is_diesel and euro > 0):
            return "modern"
        if (
            not self.model
            and engine != "cng"
            and not is_diesel
            and (self.passport.category, engine) != ("car", "injection")
        ):
            self._choose(
                "assumed", msg('it is taken as made in the CIS; for a foreign one give design = "modern"')
            )
        return "cis"

    def tabled(self, line: VehicleClass) -> VehicleClass:
        """The line itself, or the one that serves a petrol or gas engine which the tables do not name."""
        if is_tabled(self.tables, line):
            return line
        if line.engine == "injection" and line.design == "cis":
            self._choose(
                "read",
                msg("the tables for CIS trucks and buses have one petrol row, which injection takes too"),
            )
            return line._replace(engine="carburettor")
        if line.engine != "cng":
            return line
        if line.category == "car":
            self._choose(
                "borrowed", msg("the tables have no car on methane, so it borrows the petrol car's row")
            )
            return line._replace(design="modern", engine="injection")
        size = 2 if line.size <= 2 else 3
        self._choose(
            "borrowed",
            msg(
                "the tables have no such vehicle on methane, so it borrows the row of a CIS gas truck of "
                "size {size}",
                size=size,
            ),
        )
        return VehicleClass("truck", "cis", size, "cng")

    def lacking(self, advice: Message) -> ValueError:
        """The error for what neither the passport nor the list gives."""
        if self.model or not self.passport.model:
            return ValueError(advice)
        needs = msg(
            ": correct its name, or give category, engine, euro, and length_m (a bus), payload_t (a truck) "
            "or engine_l (a car)"
        )
        return MissingFactor(unknown_model(self.tables(MODELS), self.passport.model) + needs)

    def _sized(self, measure: float) -> int:
        size, is_within = nearest_size(self.tables, self.passport.category, measure)
        if not is_within:
            self._choose(
                "assumed",
                msg(
                    "the method has no class for a length of {length:g} m, so the nearest, size {size}, is "
                    "taken",
                    length=measure,
                    size=size,
                ),
            )
        return size

    def _from_list(self, column: str, fact: Message) -> None:
        assert self.model
        row = self.model.row
        if self.model.is_version:
            self._choose(
                "assumed",
                msg(
                    "{name!r} is taken as a version of {model}; check its fuel and size",
                    name=self.passport.model,
                    model=row.key,
                ),
            )
        status = row.statuses.get(column, "read")
        if status in ("one_source", "from_memory"):
            self._choose(status, msg("by our list of models, {fact}", fact=fact))
            if row.note:
                self._choose("read", msg("{model}: {note}", model=row.key, note=row.note))

    def _choose(self, mark: Status, text: Message) -> None:
        if (choice := Choice(mark, text)) not in self.choices:
            self.choices.append(choice)


def tabled_engine(engine: str) -> str:
    return _TABLED_AS.get(engine, engine)
