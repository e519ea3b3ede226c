"""`[imports.NAME]`: how the rows of a device's own export become events."""

import codecs
import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, field_validator

from calculators.core.model import Model, Name
from services.site.schema import known_zone


def _texts(value: Any) -> Any:
    return [str(each) if type(each) is int else each for each in (value if type(value) is list else [value])]


Texts = Annotated[list[str], BeforeValidator(_texts)]
"""One text or a list of them."""


class Column(Model):
    """Where an event field's value comes from."""

    column: Annotated[Texts, Field(min_length=1)]
    """A heading, or a number where `header = false`. Several are joined with a space."""
    values: dict[str, Any] = Field(default_factory=dict)
    """What each of the column's words means. A word that is neither here nor valid as it is, is a reject."""
    skip: Texts = Field(default_factory=list)
    """Rows with one of these in the column count as skipped."""
    times: Annotated[float, Field(gt=0)] | None = None
    """Multiplies a number, to change its unit."""
    format: Name | None = None
    """A time's layout in `strptime` codes, such as "%m/%d/%Y %H:%M:%S"."""

    @field_validator("format")
    @classmethod
    def _gives_a_date(cls, form: str) -> str:
        moment = datetime(2026, 11, 25, 18, 42, tzinfo=UTC)
        try:
            read = datetime.strptime(moment.strftime(form), form)
        except re.error:
            raise ValueError("repeats a code; months are %m and minutes are %M") from None
        if read.date() != moment.date():
            raise ValueError('must give the year, month and day, as "%d.%m.%Y %H:%M" does')
        if "%I" in form and read.hour != moment.hour:
            raise ValueError("%I needs %p for AM and PM; the 24-hour clock is %H")
        return form


class Samples(Model):
    """Turns a recorder's samples of `notch`, `mode` or `load` into one `loco_duty` event a clock minute."""

    max_gap_s: Annotated[float, Field(gt=0, le=86_400)]
    """A sample holds until the next. If that comes later than this, the engine counts as off in between."""
    off: Texts = Field(default_factory=list)
    """The words in the sampled column that mean a stopped engine."""


class Import(Model):
    """One `[imports.NAME]` table. Its other keys are event fields, each a constant or a column."""

    model_config = ConfigDict(extra="allow")

    header: bool = True
    """If false, the columns are "1", "2" and so on."""
    delimiter: Annotated[str, Field(pattern=r'^[^"\r\n]$')] | None = None
    """By default a comma, semicolon, tab or bar, whichever yields the columns. " " is any run of spaces."""
    encoding: Name | None = None
    """By default UTF-8, UTF-16, Windows-1251 or DOS Cyrillic, whichever the file is in."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Needed only where nothing else tells what 1,234 means."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Needed only where nothing else tells what 03/04/2026 means."""
    timezone: Name | None = None
    """The zone of times without an offset, if it is not the site's."""
    sheet: Texts = Field(default_factory=list)
    """The workbook's sheet, or a list of them. Needed only where several have the columns."""
    only_lines: str | None = None
    """A regular expression. Lines in which it is not found, such as page headers, count as skipped."""
    ignore: Texts = Field(default_factory=list)
    """Columns to leave unread although their headings are, or resemble, event fields."""
    samples: Samples | None = None
    """For a recorder that writes samples rather than spans."""
    topic: Annotated[str, Field(pattern=r"^[A-Za-z0-9._\-]{1,249}$")] | None = None
    """A Kafka topic of a device's own JSON, which the workers read by this mapping."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            b"text".decode(name, "replace")
        except (LookupError, UnicodeError):
            raise ValueError(f"unknown encoding {name!r}; use a name such as utf-8 or windows-1251") from None
        return codecs.lookup(name).name

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        return known_zone(name)

    @field_validator("only_lines")
    @classmethod
    def _a_pattern(cls, pattern: str) -> str:
        try:
            re.compile(pattern)
        except re.error as error:
            raise ValueError(f"is not a regular expression: {error}") from None
        return pattern

    @cached_property
    def columns(self) -> dict[str, Column]:
        """By field. A part of a field has a dotted name, such as `mode_seconds.idle`."""
        given = event_fields(self.model_extra or {})
        return {path: Column.model_validate(value) for path, value in given if isinstance(value, dict)}

    @cached_property
    def constants(self) -> dict[str, Any]:
        given = {
            path: value for path, value in event_fields(self.model_extra or {}) if not isinstance(value, dict)
        }
        return {"type": "loco_duty", **given} if self.samples else given

    @property
    def is_complete(self) -> bool:
        """Whether it reads only the columns that it names. If not, headings supply the other fields."""
        return not self.header or {"type", "time"} <= {*self.columns, *self.constants}


def event_fields(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each field's dotted name, and its constant or its column's settings."""
    for name, value in settings.items():
        if isinstance(value, dict) and value and not value.keys() & Column.model_fields.keys():
            yield from event_fields(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
