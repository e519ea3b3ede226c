"""The split of a source between its stacks: the preface of NIIAT 1998, section 3."""

from typing import Annotated

from pydantic import Field, field_validator

from calculators.core.depot import Depot
from calculators.core.model import Model, Name
from calculators.core.place import Place
from calculators.core.source import Source
from phrases import msg


class Stack(Model):
    number: Annotated[int, Field(ge=0)] | Name
    """Its number in the inventory."""
    diameter_m: Annotated[float, Field(gt=0, le=30)] | None = None
    """Stacks with natural draught share the emission by their diameters."""
    flow_m3_per_h: Annotated[float, Field(gt=0, le=1e8)] | None = None
    """Stacks with fans share it by the fans' capacity. Where every stack gives both, this one decides."""
    place: Place | None = None
    """Where it stands, and its height and mouth. The default is the source's."""


def _weights(stacks: list[Stack]) -> list[float]:
    diameters = [each.diameter_m or (each.place and each.place.diameter_m) or None for each in stacks]
    for sizes in ([each.flow_m3_per_h for each in stacks], diameters):
        if None not in sizes:
            return [size for size in sizes if size is not None]
    if len(stacks) == 1:
        return [1.0]
    raise ValueError(
        msg("give every stack a flow_m3_per_h (with fans), or every stack a diameter_m (without)")
    )


class Stacked(Source):
    """Mix this in for a source whose air may leave through several stacks."""

    stacks: list[Stack] = Field(default_factory=list, max_length=100)
    """The stacks between which reports split both the gross and the peak emission."""

    @field_validator("stacks")
    @classmethod
    def _can_be_split(cls, stacks: list[Stack]) -> list[Stack]:
        if len({str(stack.number) for stack in stacks}) < len(stacks):
            raise ValueError(msg("two stacks have the same number"))
        _weights(stacks)
        return stacks

    def stack_places(self) -> dict[str, Place | None]:
        return {str(stack.number): stack.place or self.place for stack in self.stacks}

    def stack_shares(self) -> dict[str, float]:
        weights = _weights(self.stacks)
        return {
            str(stack.number): weight / sum(weights)
            for stack, weight in zip(self.stacks, weights, strict=True)
        }

    def warnings(self, depot: Depot) -> list[str]:
        found = super().warnings(depot)
        if 0 < sum(stack.flow_m3_per_h is not None for stack in self.stacks) < len(self.stacks):
            found.append(msg("only some stacks give flow_m3_per_h, so all share the emission by diameter_m"))
        return found
