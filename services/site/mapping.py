"""`[imports.NAME]`: how the rows of a device's own export become events."""

import codecs
import math
import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from calculators.core.model import Model, Name
from phrases import msg
from services.site.schema import known_zone

_MOST_REPEATS = 10_000
_COUNTED = re.compile(r"(\)\s*)?\{\s*(\d+)")


def _texts(value: Any) -> Any:
    return [str(each) if type(each) is int else each for each in (value if type(value) is list else [value])]


Texts = Annotated[list[str], BeforeValidator(_texts)]
"""One text or a list of them."""


class _Settings(Model):
    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, given: Any) -> Any:
        """In JSON, null leaves a key out."""
        return (
            {key: each for key, each in given.items() if each is not None} if type(given) is dict else given
        )


class Column(_Settings):
    """Where an event field's value comes from."""

    column: Annotated[Texts, Field(max_length=20)] = Field(default_factory=list)
    """A heading, a path into JSON, or a number where `header = false`. Several are joined with a space."""
    above: Name | None = None
    """The label of a value that stands above the table, such as a card's vehicle."""
    values: dict[str, Any] = Field(default_factory=dict)
    """What each of the column's words means. A word that is neither here nor valid as it is, is a reject."""
    skip: Texts = Field(default_factory=list)
    """Rows with one of these in the column count as skipped."""
    times: Annotated[float, Field(ge=-1e12, le=1e12)] | None = None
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
            raise ValueError(msg("repeats a code; months are %m and minutes are %M")) from None
        except ValueError:
            raise ValueError(msg('is not a layout such as "%d.%m.%Y %H:%M"')) from None
        if read.date() != moment.date():
            raise ValueError(msg('must give the year, month and day, as "%d.%m.%Y %H:%M" does'))
        if "%I" in form and read.hour != moment.hour:
            raise ValueError(msg("%I needs %p for AM and PM; the 24-hour clock is %H"))
        return form

    @field_validator("times")
    @classmethod
    def _not_zero(cls, times: float) -> float:
        if not times:
            raise ValueError(msg("must not be zero"))
        return times

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if not self.column and not self.above:
            raise ValueError(msg("give column, or above for a value that stands above the table"))
        return self


class Samples(Model):
    """Turns a recorder's samples of `notch`, `mode` or `load` into `loco_duty` events, minute by minute."""

    max_gap_s: Annotated[float, Field(gt=0, le=86_400)]
    """A sample holds until the next. If that comes later than this, the engine counts as off in between."""
    off: Texts = Field(default_factory=list)
    """The words in the sampled column that mean a stopped engine."""


class Refund(Model):
    """Marks the rows whose amount is taken back."""

    column: Name
    """The heading of the column that says so."""
    words: Texts = Field(default_factory=list)
    """What it says of a refund. By default «Возврат», «Сторно», "refund" and the like."""


class WriteOff(Model):
    """A stores write-off: each material goes to the source that uses it."""

    name: Name
    """The heading of the materials' names."""
    quantity: Name
    """The heading of their quantities."""
    unit: Name | None = None
    """The heading of their units, if neither the quantity nor its heading has one."""
    skip: Texts = Field(default_factory=list)
    """Materials whose names hold one of these words count as skipped."""


class Part(NamedTuple):
    """One of the events that a row gives. A part of a field has a dotted name: `mode_seconds.idle`."""

    columns: dict[str, Column]
    constants: dict[str, Any]

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        given = list(event_fields(settings))
        return cls(
            {path: Column.model_validate(value) for path, value in given if isinstance(value, dict)},
            {path: value for path, value in given if not isinstance(value, dict)},
        )


class Import(_Settings):
    """One `[imports.NAME]` table. Its other keys are event fields, each a constant or a column."""

    model_config = ConfigDict(extra="allow")

    header: bool = True
    """If false, the columns are "1", "2" and so on."""
    header_rows: Annotated[int, Field(ge=1, le=3)] | None = None
    """How many rows the headings take. By default one or two, whichever yields the columns."""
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
    """The workbook's sheet, or a list of them. Needed only where several have rows of the same days."""
    only_lines: Annotated[str, Field(max_length=1000)] | None = None
    """A regular expression. Lines in which it is not found, such as page headers, count as skipped."""
    only: dict[str, Texts] = Field(default_factory=dict)
    """By heading, the words that a row must have there. Other rows count as skipped."""
    ignore: Texts = Field(default_factory=list)
    """Columns to leave unread although their headings are, or resemble, event fields."""
    fill_down: Texts | None = None
    """The columns in which a blank cell means "as above". An empty list says that there are none."""
    group_rows: Literal["skip", "count"] | None = None
    """What to do with the rows that head a report's groups. Needed only where their sums do not tell."""
    events: Annotated[list[dict[str, Any]], Field(max_length=20)] = Field(default_factory=list)
    """For several events from one row, in their order in time: the fields in which each differs."""
    refund: Refund | None = None
    """For a statement whose refunds are marked by a word, not by a minus."""
    repeat_s: Annotated[float, Field(ge=0, le=3600)] | None = None
    """For a camera: reads of one vehicle that follow within so many seconds are one passage."""
    write_off: WriteOff | None = None
    """For a stores write-off, in place of `type`. Needed only where its headings are unusual."""
    samples: Samples | None = None
    """For a recorder that writes samples rather than spans."""
    topic: Annotated[str, Field(pattern=r"^[A-Za-z0-9._\-]{1,249}$")] | None = None
    """A Kafka topic of a device's own JSON, which the workers read by this mapping."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            b"text".decode(name, "replace")
            if (known := codecs.lookup(name).name) not in ("punycode", "utf-7") and "escape" not in known:
                return known
        except (LookupError, UnicodeError):
            pass
        raise ValueError(
            msg("unknown encoding {name!r}; use a name such as utf-8 or windows-1251", name=name)
        )

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        return known_zone(name)

    @field_validator("only_lines")
    @classmethod
    def _a_pattern(cls, pattern: str) -> str:
        # Compiling writes out each counted repeat, and those of groups multiply.
        counts = [(bool(group), max(1, int(count[:20]))) for group, count in _COUNTED.findall(pattern)]
        longest = max((count for group, count in counts if not group), default=1)
        if longest * math.prod(count for group, count in counts if group) > _MOST_REPEATS:
            raise ValueError(msg("repeats something more than {most:,} times", most=_MOST_REPEATS))
        try:
            if re.compile(pattern).flags & re.VERBOSE or re.search(r"\(\?[a-z]*x|\(\?#", pattern):
                raise ValueError(msg("must be written without comments"))
        except (re.error, OverflowError, RecursionError) as error:
            raise ValueError(msg("is not a regular expression: {error}", error=str(error))) from None
        return pattern

    @cached_property
    def columns(self) -> dict[str, Column]:
        """By field, for all of a row's events."""
        return Part.of(self.model_extra or {}).columns

    @cached_property
    def constants(self) -> dict[str, Any]:
        given = Part.of(self.model_extra or {}).constants
        return {"type": "loco_duty", **given} if self.samples else given

    @cached_property
    def parts(self) -> list[Part]:
        """What each of `events` adds to those."""
        return [Part.of(settings) for settings in self.events]

    @cached_property
    def is_complete(self) -> bool:
        """Whether it reads only the columns that it names. If not, headings supply the other fields."""
        shared = {*self.columns, *self.constants, *(["type"] if self.write_off else [])}
        return not self.header or all(
            {"type", "time"} <= {*shared, *part.columns, *part.constants}
            for part in self.parts or [Part({}, {})]
        )

    @cached_property
    def headings(self) -> list[str]:
        """Of all the columns that it names."""
        columns = [*self.columns.values(), *(each for part in self.parts for each in part.columns.values())]
        names = [name for column in columns for name in column.column]
        return list(dict.fromkeys([*names, *self.marks.values()]))

    @cached_property
    def marks(self) -> dict[str, str]:
        """The headings of the columns that are read but are no event field, by their role."""
        marks = {f"only {heading}": heading for heading in self.only}
        if self.refund:
            marks["refund"] = self.refund.column
        if self.write_off:
            marks |= self.write_off.model_dump(exclude={"skip"}, exclude_none=True)
        return marks


def event_fields(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each field's dotted name, and its constant or its column's settings."""
    for name, value in settings.items():
        nests = isinstance(value, dict) and value and not value.keys() & Column.model_fields.keys()
        if nests and prefix.count(".") < 8:
            yield from event_fields(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
