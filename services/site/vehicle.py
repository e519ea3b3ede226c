"""A vehicle described by its model or series, and the group that follows from that."""

from datetime import date
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from calculators.core.model import Model, Name
from calculators.road.classes import MEASURES
from calculators.road.group import Category, Engine, Euro, category_of
from factors.table import MissingFactor, load_table
from factors.traction import SERIES, Work, engines_of, find_engine, is_among, listed_series, usual_work
from factors.vehicles_catalogue import MODELS, find_models, unknown_model
from phrases import Message, msg

MOST_KINDS = 1000

Day = Annotated[date, Field(strict=False)]


class Vehicle(Model):
    """A vehicle of the register. Give its `group`, or its `model` or `series` and what else you know."""

    group: Name | None = None
    """One of the site's groups. The vehicle's model and size are then not read."""
    model: Name | None = None
    """A car's, truck's or bus's model, in any usual spelling."""
    euro: Euro | None = None
    """The ecological class."""
    engine: Engine | None = None
    """The engine, where it is not the model's usual one."""
    category: Category | None = None
    """Needed only where neither the model nor the measure says it."""
    length_m: Annotated[float, Field(gt=0, le=40)] | None = None
    """A bus's length."""
    payload_t: Annotated[float, Field(gt=0, le=500)] | None = None
    """A truck's payload."""
    engine_l: Annotated[float, Field(gt=0, le=20)] | None = None
    """A car's engine volume."""
    series: Name | None = None
    """A locomotive's or diesel train's series."""
    diesel: Name | None = None
    """Its engine, where the series has two."""
    work: Work | None = None
    """Its usual kind of work. The default is its series'."""
    basis: Literal["fuel", "duty_log"] | None = None
    """Which of its events count. The default is `fuel`."""
    fleet_number: Name | Annotated[int, Field(ge=0)] | None = None
    """A second name by which events may call it."""
    since: Day | None = None
    """Its first day in service."""
    until: Day | None = None
    """Its last day in service."""

    @model_validator(mode="after")
    def _is_described(self) -> Self:
        if not (self.group or self.model or self.series or self.engine):
            raise ValueError(msg("give its model, series or group"))
        if self.since and self.until and self.until < self.since:
            raise ValueError(msg("its service ends before it begins"))
        return self

    @property
    def kind(self) -> str:
        """Equal for vehicles that share a group."""
        return self.model_dump_json(exclude={"fleet_number", "since", "until"})


def too_many_kinds() -> Message:
    return msg(
        "a register may hold at most {most:,} kinds of vehicle; is the right column called the model?",
        most=MOST_KINDS,
    )


@lru_cache(maxsize=4096)
def is_series(name: str) -> bool:
    return bool(listed_series(load_table(SERIES), name) or engines_of(load_table("rail B.1"), name))


def group_for(vehicle: Vehicle) -> tuple[str, dict[str, Any]]:
    """The name and settings of the group of such vehicles. Raises MissingFactor if it cannot be told."""
    series = vehicle.series or (vehicle.model if vehicle.model and is_series(vehicle.model) else None)
    return _locomotive(vehicle, series) if series else _road(vehicle)


def _locomotive(vehicle: Vehicle, series: str) -> tuple[str, dict[str, Any]]:
    b1 = load_table("rail B.1")
    if not is_series(series):
        find_engine(b1, series, None, vehicle.work)
    if listed := listed_series(load_table(SERIES), series):
        series = listed.key
    else:
        spellings = [each for engine in engines_of(b1, series) for each in engine.series]
        series = next(each for each in spellings if is_among(series, [each]))
    own = vehicle.model_dump(include={"diesel", "work", "basis"}, exclude_none=True)
    assumed = {"work": usual_work(b1, series), "basis": "fuel"}
    settings = {"category": "locomotive", "series": series, "assumed": assumed, **own}
    return " ".join((series, *own.values())), settings


def _road(vehicle: Vehicle) -> tuple[str, dict[str, Any]]:
    settings = vehicle.model_dump(include={"model", "euro", "engine", *MEASURES.values()}, exclude_none=True)
    category = vehicle.category or category_of(settings)
    found = find_models(load_table(MODELS), vehicle.model, category) if vehicle.model else []
    if len(found) == 1:
        category = found[0].category if vehicle.category is None else vehicle.category
        if not (found[0].is_version or found[0].named_engine):
            settings["model"] = found[0].row.key
    elif category is None or not (
        vehicle.engine == "electric"
        or (vehicle.engine and MEASURES[category] in settings and "euro" in settings)
    ):
        advice = msg(
            "give its fuel, ecological class, and length (a bus), payload (a truck) or engine volume (a car)"
        )
        if vehicle.model:
            advice = unknown_model(load_table(MODELS), vehicle.model) + msg(
                ": correct its name, or {advice}", advice=advice
            )
        raise MissingFactor(advice)
    assert category
    # A passport gives every measure, and only one sizes the vehicle.
    settings = {
        key: value
        for key, value in settings.items()
        if key not in MEASURES.values() or key == MEASURES[category]
    }
    words = [settings.get("model", category)]
    if vehicle.euro is not None:
        words.append(f"Euro-{vehicle.euro}")
    if vehicle.engine and not (found and vehicle.engine == found[0].cell("engine")):
        words.append(vehicle.engine)
    if measure := settings.get(MEASURES[category]):
        words.append(f"{measure:g} {MEASURES[category].rpartition('_')[2]}")
    return " ".join(words), {"category": category, **settings}
