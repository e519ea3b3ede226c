"""The base of everything that is read from a site file or an event."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from calculators.core.docstrings import describe_fields
from phrases import DepotairError

Share = Annotated[float, Field(ge=0, le=1)]
Percent = Annotated[float, Field(ge=0, le=100)]
Celsius = Annotated[float, Field(ge=-70, le=60)]
Name = Annotated[str, Field(min_length=1, max_length=256, pattern=r"^[^\x00-\x1f]*$")]
Text = Annotated[str, Field(min_length=1, max_length=2000, pattern=r"^[^\x00]*$")]


class Model(BaseModel):
    """Strict: no unknown key, no NaN, no text for a number. A field's docstring is its description."""

    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        json_schema_extra=describe_fields,
        defer_build=True,
    )


class Invalid(DepotairError, ValueError):
    """Input that cannot be counted. `code` is stable; the message tells a person what to do."""

    def __init__(self, code: str, reason: str) -> None:
        super().__init__(reason)
        self.code = code
