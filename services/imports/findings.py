"""What reading a table shows: the questions that it raises, and what was left unread or assumed."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from phrases import Message, joined, msg, msgn
from services.imports.choice import sheet_choices, unread_headings
from services.imports.extent import DAY_S, Track, clock_time
from services.imports.layout import Layout
from services.imports.target import Target
from services.readers import headers
from services.readers.errors import Choice, FileError
from services.site.event_fields import is_amount
from services.site.row_ids import vehicle_key

REPEAT_S = 10
"""No vehicle passes a gate twice in one direction within it."""
_LONGEST_BURST = 20
_PASSAGES = ("parking_exit", "parking_entry")
_SUMMARY = re.compile(r"\b(итог|свод|всего|total|summary)", re.IGNORECASE)
_MOST_NAMED = 5


@dataclass
class Lines:
    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, line: int) -> None:
        self.count += 1
        if len(self.first) < _MOST_NAMED:
            self.first.append(line)

    def __str__(self) -> str:
        return ", ".join(map(str, self.first)) + ("…" if self.count > len(self.first) else "")


@dataclass
class Findings:
    totals: Lines = field(default_factory=Lines)
    texts: Lines = field(default_factory=Lines)
    long_rows: Lines = field(default_factory=Lines)
    half_trips: Lines = field(default_factory=Lines)
    blank_dates: Lines = field(default_factory=Lines)
    timeless: int = 0
    """How many rows have no time that can be read."""
    starts: "array[int]" = field(default_factory=lambda: array("q"))
    tracks: "array[int]" = field(default_factory=lambda: array("q"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    """Of each row that has a time: its `wall_seconds`, the number of its `Track`, and its line."""
    untimed: int = 0
    """How many of those have no time of day."""
    reach: int = 0
    """The last second of those."""

    @property
    def span(self) -> tuple[int, int]:
        starts = np.asarray(self.starts)
        return int(starts.min()), max(int(starts.max()), self.reach)

    def is_all_at_midnight(self, fewest: int) -> bool:
        """As Excel and 1С write dates, with a time that means nothing."""
        return (
            len(self.starts) > max(fewest - 1, self.untimed) and not (np.asarray(self.starts) % DAY_S).any()
        )

    @property
    def may_hide_sums(self) -> bool:
        """Whether some rows may be sums that no word marks."""
        twins = (np.diff(self.starts) == 0) & (np.diff(self.tracks) == 0)
        return bool(self.timeless or 0 < self.untimed < len(self.starts) or twins[:1].any())


def ask(layout: Layout, findings: Findings, tracks: Sequence[Track], target: Target) -> None:
    """Raises FileError where the file plainly needs a setting that its mapping lacks."""
    place = layout.table.place
    if target.mapping.fill_down is None and layout.header and not layout.is_json:
        _ask_about_blanks(layout, findings, tracks, target)
    repeats = _repeats(findings, tracks) if target.mapping.repeat_s is None else []
    # A camera numbers its reads too. Only a table of our own events is taken at its word.
    is_ours = "id" in layout.given and not target.is_mapped
    if len(repeats) * 20 >= max(1, len(findings.starts)) and not is_ours:
        choices = [
            Choice(msg("a camera read one passage several times"), {"repeat_s": REPEAT_S}),
            Choice(msg("each row is a passage"), {"repeat_s": 0}),
        ]
        raise FileError(place(repeats[0]), _repeated(len(repeats)), choices=choices)


def ask_about_signs(layout: Layout, findings: Findings, signs: set[bool]) -> None:
    """Some statements write every sale as a debit."""
    own = [(path, at, column) for path, (at, column) in layout.columns.items() if is_amount(path)]
    if signs == {True} and len(findings.starts) > 2 and layout.header and own and not own[0][2].times:
        path, heading = own[0][0], layout.headings[own[0][1][0]]
        choices = [
            Choice(msg("a minus means what was used"), {path: {"column": heading, "times": -1}}),
            Choice(msg("they are all refunds"), {path: {"column": heading, "times": 1}}),
        ]
        raise FileError(
            layout.place, msg("every amount under {heading!r} is negative", heading=heading), choices=choices
        )


def _ask_about_blanks(layout: Layout, findings: Findings, tracks: Sequence[Track], target: Target) -> None:
    columns, blank = layout.parts[0].columns, findings.blank_dates
    nameless = [n for n, track in enumerate(tracks) if not track.vehicle and _needs_a_vehicle(track, target)]
    unnamed = np.asarray(findings.lines)[np.isin(findings.tracks, nameless)].tolist()
    if (
        "vehicle" not in columns
        or "group" in layout.given
        or (findings.lines and findings.lines[0] in unnamed)
    ):
        unnamed = []
    rows = len(findings.starts) + findings.timeless
    if findings.starts and max(blank.count, len(unnamed)) >= max(2, rows / 5):
        at = [columns[path][0][0] for path in ("time", "vehicle") if path in columns]
        names = [
            layout.headings[i] for i in at if i >= 0 and not all(row.cell(i) for row in layout.first_rows)
        ]
        choices = [
            Choice(msg("a blank means the same as above"), {"fill_down": names or [layout.headings[at[0]]]}),
            Choice(msg("such rows are faulty"), {"fill_down": []}),
        ]
        line = min([*blank.first, *unnamed[:1]])
        raise FileError(
            layout.table.place(line), msg("many rows have no date or no vehicle"), choices=choices
        )


def _needs_a_vehicle(track: Track, target: Target) -> bool:
    source = target.site and target.site.depot.sources.get(track.source)
    return bool(source and target.fields.kind("vehicle", track.type)) and not getattr(
        source, "default_group", None
    )


def _repeats(findings: Findings, tracks: Sequence[Track]) -> list[int]:
    """The lines that follow a like passage within seconds, in the short bursts that a camera gives."""
    passages = [number for number, track in enumerate(tracks) if track.vehicle and track.type in _PASSAGES]
    if not passages or len(findings.starts) < 2:
        return []
    order = np.lexsort((findings.starts, findings.tracks))
    track, gaps = np.asarray(findings.tracks)[order], np.diff(np.asarray(findings.starts)[order])
    follows = (np.diff(track) == 0) & (gaps <= REPEAT_S) & np.isin(track[1:], passages)
    burst = np.cumsum(~follows)
    short = np.bincount(burst)[burst] <= _LONGEST_BURST
    return sorted(np.asarray(findings.lines)[order][1:][follows & short & (gaps > 0)].tolist())


def _repeated(count: int) -> Message:
    return msgn(
        "{count:,} row repeats a vehicle's passage within {seconds} seconds",
        "{count:,} rows repeat a vehicle's passage within {seconds} seconds",
        count,
        seconds=REPEAT_S,
    )


def ask_about_sheets(sheets: Sequence[tuple[Layout, Findings]]) -> None:
    """Sheets with rows of the same days may be copies. Two months that meet within one night are not."""
    layouts = [layout for layout, _ in sheets]
    for layout in layouts if len(layouts) > 1 else ():
        if _SUMMARY.search(layout.table.sheet or ""):
            fault = msg("by its name, the sheet {sheet!r} may sum up the others", sheet=layout.table.sheet)
            rest = Choice(
                msg("leave this sheet unread"),
                {"sheet": [each.table.sheet for each in layouts if each is not layout]},
            )
            raise FileError(layout.table.name, fault, choices=[rest, sheet_choices(layouts)[0]])
    cards = {
        vehicle_key(label.value)
        for each in layouts
        if "vehicle" in each.columns and (at := each.columns["vehicle"][0][0]) < 0
        for label in [each.above[-at - 1]]
    }
    if len(cards) == len(layouts):
        return
    spans = sorted((found.span, number) for number, (_, found) in enumerate(sheets) if found.starts)
    for ((start, end), one), ((next_start, next_end), other) in pairwise(spans):
        meet = end < next_start and min(end - start, next_end - next_start) > DAY_S
        if next_start // DAY_S <= end // DAY_S and not meet:
            fault = msg(
                "the sheets {one!r} and {other!r} both span {day}, so one may be a copy",
                one=sheets[one][0].table.sheet,
                other=sheets[other][0].table.sheet,
                day=clock_time(next_start).date(),
            )
            raise FileError(layouts[0].table.name, fault, choices=sheet_choices(layouts))


def notes(layout: Layout, findings: Findings, tracks: Sequence[Track], target: Target) -> Iterator[Message]:
    for note in _on_the_header(layout, target):
        yield joined([layout.place, note], ": ")
    table = layout.table
    for note in _on_the_rows(findings, tracks, target):
        yield joined([f"{table.name}[{table.sheet}]" if table.sheet else table.name, note], ": ")


def _on_the_header(layout: Layout, target: Target) -> Iterator[Message]:
    unread = [each for each in unread_headings(layout, target) if not headers.numbers_rows(each)]
    if target.mapping.is_complete:
        free = {headers.key(name) for name in target.fields.names if name not in layout.given}
        unread = [each for each in unread if headers.key(each) in free]
    if unread:
        yield msg("columns not read: {headings}", headings=", ".join(each[:60] for each in unread[:30]))
    if above := len(layout.preamble):
        yield msg("the header is here; rows above it: {rows}", rows=above)
    for label in layout.above:
        yield msg("{value!r} is taken from above the table", value=label.value)
    if layout.other_trip:
        yield msg(
            "the column {heading!r} is not counted; a mapping with `events` reads both ways",
            heading=layout.other_trip,
        )


def _on_the_rows(findings: Findings, tracks: Sequence[Track], target: Target) -> Iterator[Message]:
    if findings.totals.count:
        yield msg("skipped as totals: lines {lines}", lines=str(findings.totals))
    if findings.texts.count:
        yield msg("skipped as text with no event: lines {lines}", lines=str(findings.texts))
    if findings.half_trips.count:
        yield msg("a blank time gives no event: lines {lines}", lines=str(findings.half_trips))
    if findings.long_rows.count:
        yield msg("cells beyond the last heading are not read: lines {lines}", lines=str(findings.long_rows))
    if findings.untimed:
        yield msg("rows with no time of day count in their day's totals, and in no peak")
    if target.mapping.repeat_s is None and (repeats := _repeats(findings, tracks)):
        yield _repeated(len(repeats)) + msg(
            ", such as line {line}; each counts, unless the mapping has repeat_s = {seconds}",
            line=repeats[0],
            seconds=REPEAT_S,
        )
