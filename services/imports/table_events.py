"""A table's rows as batches of events."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

import msgspec
import numpy as np

from calculators.core.model import Invalid
from phrases import message_of, msg
from services.errors import CannotRun
from services.imports import findings
from services.imports.batches import Batch, Position, Spool
from services.imports.choice import find_layouts
from services.imports.events import NO_TIME, Rest
from services.imports.extent import DAY_S, Extent, Track, clock_time, unix_time
from services.imports.group_rows import find_group_rows
from services.imports.layout import Layout
from services.imports.moments import Moment
from services.imports.patience import Patience
from services.imports.rows import RowReader
from services.imports.samples import Recorder
from services.imports.statements import Statement
from services.imports.target import Target
from services.imports.unread import ask_about_unread
from services.pipeline.refusals import refusal
from services.readers.errors import Choice, FileError, unreadable
from services.readers.limits import check_wanted
from services.readers.tables import Row, Table
from services.site.row_ids import stem
from services.validation import shown

_KNOWN_OF_A_REFUSAL = ("source", "device", "vehicle", "material")


class TableReading:
    """Making one reads the whole file, so that an ambiguity stops it before anything is stored."""

    def __init__(
        self,
        tables: Sequence[Table],
        target: Target,
        after: Position,
        encoding_known: bool = True,
        live: bool = False,
    ) -> None:
        """`live` is for a device's message: nobody can answer a question, and nothing is too faulty."""
        self._target, self._done, self.position, self._live = target, after.line, after, live
        layouts, notes = find_layouts(tables, target)
        self.notes: list[str] = [*notes]
        if len(layouts) > 1 and layouts[0].table.delimiter:
            layouts = [_by_readable_rows(layouts, target)]
        self._readers = [RowReader(layout, target, encoding_known) for layout in layouts]
        self._earlier_sheets = _on_earlier_sheets(tables, target) if target.mapping.sheet else {}
        self._read_all()
        if any([self._must_reread(reader) for reader in self._readers]):  # noqa: C419
            self._read_all()
        if not live:
            self._ask()
            for reader in self._readers:
                self.notes += findings.notes(reader.layout, reader.findings, list(self._tracks), target)

    @property
    def is_empty(self) -> bool:
        """Whether it has no rows but totals and signatures."""
        return self.rows <= sum(
            each.findings.totals.count + each.findings.texts.count for each in self._readers
        )

    def batches(self) -> Iterator[Batch]:
        return chain(self._spool, *(each.batches(place) for place, each in self._recorders))

    def extent(self) -> Extent:
        extent = Extent(occurrences=self._occurrences, rolled_over=self._rolled_over)
        found = [(each.layout.table, each.findings) for each in self._readers if each.findings.starts]
        tracks = list(self._tracks)
        extent.tracks = {tracks[number] for reader in self._readers for number in reader.tracks}
        for table, each in found:
            days, at = np.unique(np.asarray(each.starts) // DAY_S, return_index=True)
            extent.days |= {int(day): table.place(each.lines[i]) for day, i in zip(days, at, strict=True)}
        if spans := [each.span for _, each in found]:
            extent.first, extent.last = min(spans)[0], max(last for _, last in spans)
        return extent

    def _ask(self) -> None:
        for reader in self._readers:
            findings.ask(reader.layout, reader.findings, list(self._tracks), self._target)
            findings.ask_about_signs(reader.layout, reader.findings, reader.signs)
            ask_about_unread(reader.layout, reader.findings.lines, self._target)
        if not self._target.mapping.sheet:
            findings.ask_about_sheets([(reader.layout, reader.findings) for reader in self._readers])

    def _must_reread(self, reader: RowReader) -> bool:
        """Some things show only once all the rows have been seen."""
        misread, found, layout = reader.settle(), reader.findings, reader.layout
        if layout.is_json or self._target.mapping.samples:
            return misread
        reader.whole_days = (
            found.is_all_at_midnight(3 if layout.table.delimiter else 1) and "end" not in layout.given
        )
        numbered = reader.numbers_groups()
        if (
            numbered
            or layout.table.outlined
            or (reader.has_amounts and (layout.fill_down or found.may_hide_sums))
        ):
            reader.restart({})
            lines = [line for row in layout.body() if (line := reader.outline(row, numbered))]
            reader.groups = find_group_rows(
                lines, numbered, self._target.mapping.group_rows, layout.table.place
            )
            reader.findings = found
        return misread or reader.whole_days or bool(reader.groups)

    def _read_all(self) -> None:
        self._spool, self._patience, self.rows = Spool(), Patience(), 0
        self._tracks: dict[Track, int] = {}
        self._occurrences = dict(self._earlier_sheets)
        self._rolled_over: set[str] = set()
        self._recorders = []
        for reader in self._readers:
            reader.restart(self._tracks)
            recorder = Recorder(self._target, self._done) if self._target.mapping.samples else None
            self._recorders += [(reader.layout.table.place, recorder)] if recorder else []
            self._read(reader, recorder)

    def _read(self, reader: RowReader, recorder: Recorder | None) -> None:
        """This runs for every row, so the common case is written out."""
        place, found, done, occurrences = (
            reader.layout.table.place,
            reader.findings,
            self._done,
            self._occurrences,
        )
        batch, line, read = Batch(place), done, reader.read
        add_start, add_track, add_line = found.starts.append, found.tracks.append, found.lines.append
        makes_ids = "id" not in reader.layout.given
        for row in reader.layout.body():
            # Rows that were read before still count towards occurrence numbers and minutes.
            self.rows += 1
            is_new = (line := row[0]) > done
            if not (events := read(row)):
                batch.skipped += is_new
            for statement, moment, rest in events:
                if moment:
                    # A return after midnight belongs to its row's day.
                    add_start(moment[1] // DAY_S * DAY_S - 1 if rest and rest.rolled_over else moment[1])
                    add_track(statement.track)
                    add_line(line)
                    if moment[2]:
                        found.untimed += 1
                        found.reach = max(found.reach, moment[1] + moment[2] * DAY_S - 1)
                error = None
                if moment and not (rest or recorder or statement.error or statement.is_void):
                    start = stem(moment[1], None, statement.digest)
                    count = occurrences[start] = occurrences.get(start, 0) + 1
                    raw = f'{{"id":"{start}{count}","time":"{moment[0]}",'.encode() + statement.body
                else:
                    try:
                        raw = self._uncommon(statement, moment, rest or Rest({}), recorder, line, makes_ids)
                    except Invalid as fault:
                        raw, error = self._refusal(
                            reader, row, statement, moment[1] if moment else rest and rest.day, fault
                        )
                        found.timeless += not moment
                if is_new and raw and batch.add(raw, line, error):
                    check_wanted()
                    self._spool.add(batch)
                    batch = Batch(place)
        self._spool.add(batch)
        self.position = Position(max(done, line))

    def _uncommon(
        self,
        statement: Statement,
        moment: Moment | None,
        rest: Rest,
        recorder: Recorder | None,
        line: int,
        makes_ids: bool,
    ) -> bytes:
        """Empty for a sample, which its recorder takes."""
        if error := (rest.error if not moment else None) or statement.error or rest.error:
            raise Invalid(error.code, message_of(error))
        if recorder and moment:
            recorder.add({**statement.fields, "time": moment[0]}, line)
            return b""
        fields = {**rest.fields, "time": moment[0]} if moment else dict(rest.fields)
        if moment and rest.rolled_over and "meta" not in "".join(statement.fields):
            fields["meta"] = {"row_day": clock_time(moment[1] - DAY_S).date().isoformat()}
        # A void with a made id would cancel nothing, and in silence.
        if makes_ids and moment and not statement.is_void:
            start = stem(moment[1], rest.end, statement.digest)
            count = self._occurrences[start] = self._occurrences.get(start, 0) + 1
            fields["id"] = f"{start}{count}"
            if rest.rolled_over:
                self._rolled_over.add(start)
        return (msgspec.json.encode(fields)[:-1] + b"," if fields else b"{") + statement.body

    def _refusal(
        self, reader: RowReader, row: Row, statement: Statement, start: int | None, error: Invalid
    ) -> tuple[bytes, Invalid]:
        if message_of(error) is NO_TIME:
            error = unreadable(msg("time: is empty in the row {row}", row=shown(row.text)))
        try:
            if not self._live:
                self._patience.note(
                    error.code, message_of(error), reader.layout.table.place(row.line), self.rows
                )
        except FileError:
            self._ask()
            raise
        known = {
            name: str(statement.fields[name])[:256]
            for name in _KNOWN_OF_A_REFUSAL
            if name in statement.fields
        }
        time = {"time": unix_time(start, statement.zone)} if start else {}
        site = self._target.site.id if self._target.site else str(statement.fields.get("site", ""))
        return refusal(site, row.text, error, **known, **time), error


def _on_earlier_sheets(tables: Sequence[Table], target: Target) -> dict[str, int]:
    """Equal rows on two named sheets are two events, even if each sheet has a mapping of its own."""
    order = [table.sheet for table in tables]
    own = min((order.index(name) for name in target.mapping.sheet if name in order), default=0)
    seen, occurrences = set(target.mapping.sheet), dict[str, int]()
    for name, other in target.site.imports.items() if target.site else ():
        if sheets := [each for each in other.sheet if each in order[:own] and each not in seen]:
            sibling = Target({}, target.site, target.only, name, other.model_copy(update={"sheet": []}))
            seen.update(sheets)
            for table in (table for table in tables if table.sheet in sheets):
                with suppress(CannotRun):
                    for start, count in (
                        TableReading([table], sibling, Position()).extent().occurrences.items()
                    ):
                        occurrences[start] = occurrences.get(start, 0) + count
    return occurrences


def _by_readable_rows(layouts: list[Layout], target: Target) -> Layout:
    """With no header, the delimiter is the one by which most of the first rows can be read."""

    def events(layout: Layout) -> list[object]:
        reader = RowReader(layout, target)
        reader.restart({})
        found = (read for row in layout.head for read in reader.read(row))
        return [
            (statement.body, moment, rest)
            for statement, moment, rest in found
            if not statement.error and not (rest and rest.error)
        ]

    def width(layout: Layout) -> int:
        return sum(len(row.cells) > max(layout.used, default=0) for row in layout.head)

    ranked = sorted(
        ((events(each), each) for each in layouts), key=lambda pair: (-len(pair[0]), -width(pair[1]))
    )
    (best, layout), (second, rival) = ranked[:2]
    if not width(layout):
        fault = msg("no delimiter gives its first rows {columns} columns", columns=max(layout.used) + 1)
        raise FileError(layout.table.name, fault, msg('the delimiter, such as delimiter = " ",'))
    if best != second and (len(best), width(layout)) == (len(second), width(rival)):
        choices = [
            Choice(msg("it parts the columns"), {"delimiter": each.table.delimiter})
            for each in (layout, rival)
        ]
        raise FileError(layout.table.name, msg("two delimiters give different events"), choices=choices)
    return layout
