"""A stationary source's exhaust flow where it cannot be measured: ТКП 17.08-12-2008, section 6."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calculators.core.model import Model
from calculators.core.trace import given
from phrases import msg

_NEEDS = {
    "organised": ("area_m2", "height_m", "temperature_difference_c"),
    "heated": ("area_m2", "heat_kw"),
    "unheated": ("area_m2",),
}
# From 6.2.1, for equipment with no technical data.
_TYPICAL = {
    "welding_post": {"area_m2": 0.2, "heat_kw": 2.0},
    "open_washer": {"area_m2": 2.0, "heat_kw": 80.0},
}


class ExhaustFlow(Model):
    """How the volume of air that leaves a source is calculated. It changes no grams."""

    kind: Literal["organised", "heated", "unheated"]
    """A duct with natural draught (formula 66), or an open source that gives off heat (67) or none (68)."""
    equipment: Literal["welding_post", "open_washer"] | None = None
    """For an open source: take the method's area and heat for it, unless they are given."""
    area_m2: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """F: the duct's cross-section, or the open source's area seen from above."""
    height_m: Annotated[float, Field(gt=0, le=500)] | None = None
    """H: from the middle of the room's air inlet up to the middle of the outlet."""
    temperature_difference_c: Annotated[float, Field(gt=0, le=500)] | None = None
    """Δt: how much warmer the room is than the air outside. In summer, 3 to 5."""
    heat_kw: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """P: the heat given off, as a 20-minute mean."""

    @model_validator(mode="after")
    def _fits_its_formula(self) -> Self:
        needs = _NEEDS[self.kind]
        takes = (*needs, "kind") if self.kind == "organised" else (*needs, "kind", "equipment")
        if extra := [name for name, value in self if value is not None and name not in takes]:
            raise ValueError(
                msg(
                    "an exhaust flow of kind {kind} does not use {keys}",
                    kind=self.kind,
                    keys=", ".join(extra),
                )
            )
        if missing := [name for name in needs if name not in self._inputs()]:
            raise ValueError(
                msg("an exhaust flow of kind {kind} needs {keys}", kind=self.kind, keys=", ".join(missing))
            )
        return self

    def _inputs(self) -> dict[str, float]:
        own = self.model_dump(exclude={"kind", "equipment"}, exclude_none=True)
        return _TYPICAL.get(self.equipment or "", {}) | own

    def m3_per_s(self) -> float:
        """Formula 66, 67 or 68."""
        inputs = self._inputs()
        area = given("F", inputs["area_m2"], "m²")
        flow: float = 0.3 * area
        if self.kind == "organised":
            warmer = given("Δt", inputs["temperature_difference_c"], "°C")
            flow = 0.117 * area * (given("H", inputs["height_m"], "m") * warmer) ** 0.5
        elif self.kind == "heated":
            flow = 0.405 * (given("P", inputs["heat_kw"], "kW") * area**2) ** (1 / 3)
        return flow
