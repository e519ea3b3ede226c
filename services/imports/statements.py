"""What a row says apart from its times, worked out once for each distinct set of cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any
from zoneinfo import ZoneInfo

import msgspec

from calculators.core.model import Invalid
from calculators.titles import key_name, title_of
from phrases import joined, message_of, msg
from services.imports.extent import Track
from services.imports.layout import Layout, Part
from services.imports.target import Target
from services.imports.values import NOTHING, Values
from services.pipeline.refusals import wrong_site
from services.readers import headers
from services.readers.cells import Merged
from services.readers.errors import Choice, FileError, unreadable
from services.site import row_ids
from services.site.event_fields import TIMES, is_amount
from services.validation import shown

REFUND = re.compile(
    r"(возврат|возвр|вяртанне|сторно|отмена|refund(ed)?|return(ed)?|reversal)\b"
    r"(?! (с линии|в парк|из рейса|в гараж))",
    re.IGNORECASE,
)
YES = ("да", "yes", "true", "истина", "1", "+", "x", "х")
_MOST_REMEMBERED = 50_000


@dataclass(slots=True)
class Statement:
    fields: dict[str, Any]
    """Of a faulty row, those that could be read."""
    zone: ZoneInfo
    track: int = 0
    """The number of its `Track`."""
    body: bytes = b""
    """The fields as JSON, without the opening brace."""
    digest: str = ""
    error: Invalid | None = None
    skip: bool = False
    is_void: bool = False


class Statements:
    """Of one of the events that each row gives."""

    def __init__(
        self, layout: Layout, part: Part, target: Target, values: Values, tracks: dict[Track, int]
    ) -> None:
        self._layout, self._part, self._target, self._values, self._tracks = (
            layout,
            part,
            target,
            values,
            tracks,
        )
        mapping = target.mapping
        # The type decides what the other fields hold.
        own = sorted((path for path in part.columns if path not in ("id", *TIMES)), key="type".__ne__)
        self._columns = [
            (path, at, column, {headers.tidy(word).casefold(): each for word, each in column.values.items()})
            for path in own
            for at, column in [part.columns[path]]
        ]
        self._skips = [(at, _folded(c.skip)) for at, c in part.columns.values() if c.skip]
        self._only = [(layout.marks[f"only {name}"], _folded(words)) for name, words in mapping.only.items()]
        self._refunds = _folded(mapping.refund.words) if mapping.refund else set()
        self._amounts = [index for path in own if is_amount(path) for index in part.columns[path][0]]
        # Of a row's several events, one with a column of its own for the amount needs something in it.
        self._has_own_amount = any(
            is_amount(path) and part.columns[path] != layout.columns.get(path) for path in own
        )
        self._by_heading = {path for path in layout.columns if path not in mapping.columns} - {"air_temp_c"}
        read = {*layout.marks.values(), *(i for _, at, _, _ in self._columns for i in at)}
        self.key = _key_of(
            sorted(read.union(*(at for at, _ in self._skips))), typed=not layout.table.delimiter
        )
        self.signs: set[bool] = set()
        """Whether each amount, as written, was below zero."""
        self.known: dict[Any, Statement] = {}
        self._cells: dict[tuple[Any, ...], Any] = {}

    def learn(self, cells: Sequence[str]) -> Statement:
        if len(self.known) >= _MOST_REMEMBERED:
            self.known.clear()
            self._cells.clear()
        statement = self.known[self.key(cells)] = self._read(cells)
        return statement

    def _read(self, cells: Sequence[str]) -> Statement:
        target = self._target
        fields: dict[str, Any] = {"site": target.site.id} if target.site else {}
        fields |= self._part.constants
        if self._is_left_out(cells):
            return Statement(fields, target.zone(None), skip=True)
        error = None
        for path, at, column, meanings in self._columns:
            key = (path, str(fields.get("type")), text := text_at(cells, at), type(text))
            try:
                if key not in self._cells:
                    self._cells[key] = self._values.read(path, text, column, meanings, fields.get("type"))
            except ValueError as fault:
                error = error or (fault if isinstance(fault, Invalid) else faulty(path, fault))
            else:
                if (value := self._cells[key]) is not None:
                    fields[path] = value
        if self._has_own_amount and not (error or any(map(fields.get, filter(is_amount, fields)))):
            return Statement(fields, target.zone(None), skip=True)
        kind = fields.get("type")
        fields = {path: value for path, value in fields.items() if self._belongs(path, kind)}
        try:
            if target.only and target.site and fields["site"] != target.site.id:
                raise wrong_site(fields["site"], target.site.id)
            if "source" not in fields and kind and kind != "void" and "source" not in self._part.columns:
                fields["source"] = self._only_taker(kind, fields)
            if error is None:
                return self.finish(self._marked(fields, cells))
        except Invalid as fault:
            error = fault if fault.code == "wrong_site" else error or fault
        return self.refused(fields, error)

    def finish(self, fields: dict[str, Any], said: dict[str, Any] | None = None) -> Statement:
        """`said` is what identifies it, if its fields depend on the site."""
        event = _nested(fields)
        try:
            body, digest = msgspec.json.encode(event, order="sorted")[1:], row_ids.digest(said or event)
        except (UnicodeError, RecursionError, ValueError, TypeError):
            raise unreadable(msg("a cell holds JSON that is not valid")) from None
        if not fields:
            raise unreadable(msg("type: is empty"))
        track = self._tracks.setdefault(Track.of(fields), len(self._tracks))
        return Statement(
            fields,
            self._target.zone(fields.get("site")),
            track,
            body,
            digest,
            is_void=fields.get("type") == "void",
        )

    def refused(self, fields: dict[str, Any], error: Invalid) -> Statement:
        track = self._tracks.setdefault(Track.of(fields), len(self._tracks))
        kept = Invalid(error.code, message_of(error))
        return Statement(fields, self._target.zone(fields.get("site")), track, error=kept)

    def _is_left_out(self, cells: Sequence[str]) -> bool:
        # An amount that is merged over several rows is counted with the first.
        return bool(
            (self._skips and any(text_at(cells, at).casefold() in words for at, words in self._skips))
            or (self._only and any(text_at(cells, [at]).casefold() not in words for at, words in self._only))
            or (self._amounts and any(isinstance(cells[index], Merged) for index in self._amounts))
        )

    def _belongs(self, path: str, event_type: Any) -> bool:
        """A column serves all the types in its file, so a row leaves out what its own type does not take."""
        if path == "type" or (path in self._by_heading and event_type != "void"):
            return True
        return self._target.fields.kind(path, event_type) is not None

    def _only_taker(self, kind: Any, fields: dict[str, Any]) -> str:
        takers = self._target.fields.takers.get(str(kind), {})
        given = {path.partition(".")[0] for path in fields}
        names = [name for name, known in takers.items() if given <= known] or list(takers)
        # A filling point counts the fuel that is booked to its users.
        names = [name for name in names if name not in self._target.fields.sharers] or names
        if not names:
            raise Invalid(
                "unmapped_value", msg("no source takes events of the type {type}", type=shown(kind))
            )
        if len(names) > 1:
            choices = [Choice(msg("all the rows are of this source"), {"source": name}) for name in names[:8]]
            fault = msg(
                "no column is headed source, and several sources take {type!r}", type=title_of("event", kind)
            )
            raise FileError(self._layout.place, fault, choices=choices)
        return names[0]

    def is_refund(self, cells: Sequence[str]) -> bool:
        if (
            "refund" not in self._layout.marks
            or (word := text_at(cells, [self._layout.marks["refund"]])) in NOTHING
        ):
            return False
        if word.casefold() in self._refunds or REFUND.match(word):
            return True
        return not self._refunds and (word.casefold() in YES or word[0] in "-−")

    def _marked(self, fields: dict[str, Any], cells: Sequence[str]) -> dict[str, Any]:
        if self._amounts:
            self.signs.update(
                v < 0 for k, v in fields.items() if type(v) in (int, float) and v and is_amount(k)
            )
        if self.is_refund(cells):
            fields |= {k: -abs(v) for k, v in fields.items() if is_amount(k) and type(v) in (int, float)}
        if (seconds := self._target.mapping.repeat_s) and fields.get("type") != "void":
            fields["repeat_s"] = seconds
        return fields


def text_at(cells: Sequence[str], at: Sequence[int]) -> str:
    if len(at) == 1:
        cell = cells[at[0]]
        return headers.tidy(cell) if type(cell) in (str, Merged) else cell
    return " ".join(text for index in at if (text := headers.tidy(cells[index])))


def faulty(path: str, fault: ValueError) -> Invalid:
    return unreadable(joined([key_name(path) if type(path) is str else path, message_of(fault)], ": "))


def _folded(words: Sequence[str]) -> set[str]:
    return {headers.tidy(word).casefold() for word in words}


def _key_of(indexes: list[int], typed: bool) -> Callable[[Sequence[str]], Any]:
    """In a workbook, a number and a text that look the same may differ."""
    if not indexes:
        return lambda _: None
    get = itemgetter(*indexes, *indexes[: len(indexes) == 1])
    return (lambda cells: (*(found := get(cells)), *map(type, found))) if typed else get


def _nested(fields: dict[str, Any]) -> dict[str, Any]:
    if not any("." in path for path in fields):
        return fields
    event: dict[str, Any] = {}
    for path, value in sorted(fields.items()):
        *outer, last = path.split(".")
        inner = event
        for part in outer:
            if not isinstance(inner := inner.setdefault(part, {}), dict):
                raise unreadable(msg("{field} is given both whole and in parts", field=part))
        inner[last] = dict(value) if isinstance(value, dict) else value
    return event
