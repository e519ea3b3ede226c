"""A table's rows, each as its events."""

import re
from collections.abc import Sequence
from contextlib import suppress

from phrases import msg
from services.imports import labels
from services.imports.events import EventReader, Read, Rest
from services.imports.extent import Track
from services.imports.findings import Findings
from services.imports.furniture import SUSPECT, Furniture, LinePattern
from services.imports.group_rows import Line
from services.imports.layout import Layout
from services.imports.statements import Statement
from services.imports.target import Target
from services.imports.values import NOTHING, Values
from services.readers import headers
from services.readers.cells import Merged
from services.readers.errors import FileError, unreadable
from services.readers.numbers import with_unit
from services.readers.tables import Row
from services.readers.times import Times
from services.site.event_fields import TIMES
from services.site.row_ids import vehicle_key

_DIGITS = re.compile(r"[+-]?\d+")
_NUMBERED = re.compile(r"\d+(?:[.,]\d+){0,7}")


class RowReader:
    """`restart` it, show it every row, and `settle`. If that gives True, do so again."""

    def __init__(self, layout: Layout, target: Target, encoding_known: bool = True) -> None:
        self.layout, self._target, self._line = layout, target, 0
        self._values = Values(target, layout.table.delimiter, self._place, encoding_known)
        self._times = Times(target.mapping.date_order, self._place)
        self._furniture = Furniture(layout, target)
        pattern = target.mapping.only_lines
        self._only = LinePattern(pattern, layout.table.name) if pattern else None
        self._used = [index for index in layout.used if index >= 0]
        self._width = max(
            len(layout.headings), *(index + 1 for index in [-1, *self._used, *layout.fill_down])
        )
        ignored = {headers.key(each) for each in target.mapping.ignore}
        unread = [
            i
            for i, each in enumerate(layout.headings)
            if i not in self._used and headers.key(each) not in ignored
        ]
        self._counter = next(
            (index for index in unread if headers.numbers_rows(layout.headings[index])), None
        )
        words = [] if layout.is_json else list(SUSPECT)
        # A label that comes again further down starts the next card.
        words += [label.text.lower() for label in layout.above if label.text != labels.TITLE]
        self._suspect = re.compile("|".join(map(re.escape, words)) or "(?!)").search
        self._header = layout.header.cells if layout.header and not layout.is_json else None
        self._is_plain = not (layout.above or layout.fill_down or layout.table.sheet is not None)
        self.groups: dict[int, bool] = {}
        """The lines that sum up a group, and whether it lies below."""
        self.whole_days = False

    def restart(self, tracks: dict[Track, int]) -> None:
        layout = self.layout
        self._events = [
            EventReader(layout, part, self._target, self._values, self._times, tracks)
            for part in layout.parts
        ]
        for each in self._events:
            each.whole_days = self.whole_days
        self._above = [label.value for label in reversed(layout.above)]
        self._before: dict[int, str] = {}
        self._inherited: dict[int, str] = {}
        self.findings = Findings()

    def _place(self) -> str:
        return self.layout.table.place(self._line)

    def settle(self) -> bool:
        """Raises FileError for what stays ambiguous. True if some cells must be read again."""
        return self._times.settle() | self._values.numbers.settle()

    def read(self, row: Row) -> Sequence[Read]:
        """Nothing for a row to skip."""
        self._line, cells, text, fault, _ = row
        if (self._only and not self._only(text)) or cells == self._header:
            return ()
        if fault or (len(cells) != self._width and (fault := self._fit(cells := list(cells)))):
            nothing = Statement({}, self._target.zone(None))
            return [(nothing, None, Rest({}, error=unreadable(fault)))]
        if (len(text) < self._width + 12 or self._suspect(text.lower())) and self._holds_no_event(row, cells):
            return ()
        if (self.groups or not self._is_plain) and not (cells := self._completed(cells)):
            return ()
        if len(self._events) == 1:
            found = (read,) if (read := self._events[0].read(cells)) else ()
            if not read or (not read[2] and not read[0].error):
                return found
            return self._checked(found, cells)
        return self._checked([read for each in self._events if (read := each.read(cells))], cells)

    def _checked(self, found: Sequence[Read], cells: list[str]) -> Sequence[Read]:
        timeless = [rest and rest.error and not moment for _, moment, rest in found]
        if not self.layout.is_json and (any(timeless) or any(statement.error for statement, _, _ in found)):
            tidy, furniture = [headers.tidy(cell) for cell in cells], self._furniture
            if all(timeless) and (
                furniture.is_undated_total(tidy) or furniture.numbers_columns(tidy[: self._width])
            ):
                self.findings.totals.add(self._line)
                return ()
            if all(timeless):
                self._refuse_another_header(tidy)
            if (all(timeless) and furniture.is_text(tidy)) or tidy[: self._width] == self.layout.headings:
                self.findings.texts.add(self._line)
                return ()
            self._note_blank_date(tidy)
        if 0 < len(found) < len(self._events) and not self.has_amounts:
            self.findings.half_trips.add(self._line)
        return found

    def _refuse_another_header(self, cells: list[str]) -> None:
        """The rows under it would be read by the wrong columns."""
        if moved := self._furniture.moved_heading(cells, self._used):
            fault = msg(
                "another table starts here, with {heading!r} in another column; "
                "save each table as a file of its own",
                heading=moved,
            )
            raise FileError(self._place(), fault)

    def _note_blank_date(self, cells: list[str]) -> None:
        at = self.layout.parts[0].columns.get("time", ([], None))[0]
        if at and at[0] >= 0 and not cells[at[0]] and any(cells[index] for index in self._used):
            self.findings.blank_dates.add(self._line)

    def _fit(self, cells: list[str]) -> str | None:
        """Cut or pad them to the table's width. A fault if a delimiter inside a value may have moved some."""
        extra, given = [cell for cell in map(headers.tidy, cells[self._width :]) if cell], len(cells)
        if self.layout.table.delimiter and self.layout.header and given > self._width:
            split = self.layout.table.delimiter == "," and any(
                _DIGITS.fullmatch(cells[at[-1]].strip())
                and cells[at[-1] + 1].strip().replace(".", "", 1).isdigit()
                for path, (at, _) in self.layout.columns.items()
                if (kind := self._target.fields.kind(path)) and float in kind.types and path not in TIMES
            )
            if split or any(character.isdigit() for cell in extra for character in cell):
                return msg(
                    "the row has {cells} cells under {headings} headings; "
                    "a value with the delimiter in it, such as 12,5, needs quotation marks",
                    cells=given,
                    headings=self._width,
                )
        if extra and self.layout.header:
            if not self.layout.is_json and not any(cell[:1].isdigit() for cell in cells):
                self._refuse_another_header([headers.tidy(cell) for cell in cells])
            self.findings.long_rows.add(self._line)
        cells[self._width :] = []
        cells += [""] * (self._width - given)
        return None

    def _holds_no_event(self, row: Row, cells: list[str]) -> bool:
        tidy, furniture = [headers.tidy(cell) for cell in cells], self._furniture
        if self.layout.is_json:
            return False
        if row.text.startswith("```") or self._takes_labels(row, tidy):
            return True
        if furniture.is_total(tidy):
            self.findings.totals.add(row.line)
        elif furniture.is_signed(tidy) or (furniture.is_a_lone_date(tidy) and not self.layout.fill_down):
            self.findings.texts.add(row.line)
        else:
            return False
        return True

    def _takes_labels(self, row: Row, cells: list[str]) -> bool:
        found = False
        for number, label in enumerate(self.layout.above, 1):
            again = labels.find([row], {headers.key(label.text)})
            if again and (labels.is_label(label, cells) or self._furniture.is_text(cells)):
                self._above[-number], found = again.value, True
        return found

    def _completed(self, cells: list[str]) -> list[str]:
        """With what they take from above. Empty for a row that is no event of its own."""
        if self._line in self.groups:
            dates = [at[0] for path, (at, _) in self.layout.columns.items() if path == "time" and len(at) > 1]
            shared = [*self._furniture.vehicles, *dates] if self.groups[self._line] else []
            self._inherited = {index: cells[index] for index in shared if index >= 0}
            self.findings.totals.add(self._line)
            return []
        if Merged in map(type, cells) and all(
            isinstance(cells[index], Merged) or not cells[index] for index in self._used
        ):
            return []
        if self.layout.fill_down and not any(map(str.strip, (cells[index] for index in self._used))):
            return []
        if not (self._above or self._inherited or self.layout.fill_down):
            return cells
        if self.layout.fill_down and self._furniture.is_words_alone([headers.tidy(cell) for cell in cells]):
            self.findings.texts.add(self._line)
            return []
        cells = cells + self._above
        for index, value in self._inherited.items():
            cells[index] = cells[index] if cells[index].strip() else value
        for index in self.layout.fill_down:
            if headers.tidy(cells[index]) not in ("", '"', "〃", "-//-", '-"-'):
                self._before[index] = cells[index]
            cells[index] = self._before.get(index, "")
        return cells

    def numbers_groups(self) -> bool:
        """Whether its first rows are numbered 1, 1.1, 1.2."""
        return len({self._depth(row) for row in self.layout.head} - {None}) > 1

    def _depth(self, row: Row) -> int | None:
        if self._counter is None or len(row.cells) <= self._counter:
            return None
        number = row.cells[self._counter].strip().rstrip(".")
        return len(re.findall(r"[.,](?!0$)", number)) if _NUMBERED.fullmatch(number) else None

    def outline(self, row: Row, numbered: bool) -> Line | None:
        """The row as `find_group_rows` sees it."""
        if not (found := self.read(row)):
            return (
                Line(row.line, 0, None, None, False, "")
                if row.level == 0 and self.layout.table.outlined
                else None
            )
        statement, moment, _ = found[0]
        amount = None
        for index in self._furniture.amounts:
            if (
                amount is None
                and index < len(row.cells)
                and (text := row.cells[index]).strip() not in NOTHING
            ):
                with suppress(ValueError):
                    amount = self._values.numbers.read(
                        with_unit(text if type(text) is not str else headers.tidy(text))[0]
                    )
        level = (self._depth(row) or 0) if numbered else row.level
        vehicle = vehicle_key(str(statement.fields.get("vehicle", "")))
        others = (index for index in self._used if index not in self._furniture.amounts)
        if self.layout.fill_down and not any(
            "".join(row.cells[index : index + 1]).strip() for index in others
        ):
            moment, vehicle = None, ""
        return Line(row.line, level, amount, moment and moment[1], bool(moment and not moment[2]), vehicle)

    @property
    def tracks(self) -> set[int]:
        """The numbers of those that its rows speak of."""
        return set(self.findings.tracks).union(*(each.unfinished_trips for each in self._events))

    @property
    def signs(self) -> set[bool]:
        """Whether each of its amounts was below zero."""
        return {sign for each in self._events for sign in each.signs}

    @property
    def has_amounts(self) -> bool:
        return bool(self._furniture.amounts)
