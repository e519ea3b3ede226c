"""Telling the rows that sum up a report's groups from the rows in them."""

from collections.abc import Callable, Iterator, Sequence
from math import isclose
from typing import NamedTuple

from phrases import msg
from services.imports.extent import DAY_S
from services.readers.errors import Choice, FileError

_MOST_STEPS_A_ROW = 20


class Line(NamedTuple):
    """What matters of a row here."""

    number: int
    level: int
    """By the sheet's outline, or by numbers such as 1, 1.1 and 1.2."""
    amount: float | None
    start: int | None
    timed: bool
    """Whether it has a time of day."""
    vehicle: str


def find_group_rows(
    lines: Sequence[Line], numbered: bool, setting: str | None, place: Callable[[int], str]
) -> dict[int, bool]:
    """By the number of each group's row: whether the group lies below it."""
    if setting == "count":
        return {}
    if len({line.level for line in lines}) < 2:
        return _by_sums(lines)
    found = {}
    leads = lines[0].level == min(line.level for line in lines)
    for index, line in enumerate(lines):
        below, above = _deeper(lines, index, 1), [] if numbered else _deeper(lines, index, -1)
        sides = [(True, below), (False, above)][:: 1 if leads else -1]
        side = next((side for side, members in sides if members and _sums_up(line, members, numbered)), None)
        if side is not None:
            found[line.number] = side
        elif members := sides[0][1]:
            if setting == "skip":
                found[line.number] = leads
            elif numbered or not line.timed or (line.start, line.vehicle) == _when_and_who(members[0]):
                choices = [
                    Choice(msg("such rows only sum up their groups"), {"group_rows": "skip"}),
                    Choice(msg("they are events of their own"), {"group_rows": "count"}),
                ]
                if line.timed or members[0].timed or numbered:
                    fault = msg("this row heads a group of rows, but is not their sum")
                    raise FileError(place(line.number), fault, choices=choices)
    return found


def _when_and_who(line: Line) -> tuple[int | None, str]:
    return line.start, line.vehicle


def _run(lines: Sequence[Line], index: int, step: int) -> Iterator[Line]:
    return (lines[each] for each in range(index + step, len(lines) if step > 0 else -1, step))


def _deeper(lines: Sequence[Line], index: int, step: int) -> list[Line]:
    """The rows of the next level that lie next to this one."""
    members = []
    for line in _run(lines, index, step):
        if line.level <= lines[index].level:
            break
        members.append(line)
    top = min((line.level for line in members), default=0)
    return [line for line in members if line.level == top]


def _sums_up(line: Line, members: list[Line], numbered: bool) -> bool:
    """People also fold ordinary rows away, so an outline alone proves nothing."""
    if line.start is None:
        return True
    if line.amount is not None:
        return _is_sum(line.amount, sum(each.amount or 0 for each in members), len(members))
    twin = any(_when_and_who(line) == _when_and_who(each) for each in (members[0], members[-1]))
    return numbered or twin or (members[0].timed and not line.timed) or members[0].amount is not None


def _is_sum(amount: float, total: float, count: int) -> bool:
    return isclose(amount, total, rel_tol=1e-6, abs_tol=0.005 * (count + 1))


def _by_sums(lines: Sequence[Line]) -> dict[int, bool]:
    """A report that was saved as CSV has lost its outline, and only its sums show the groups."""
    found: dict[int, tuple[bool, int]] = {}
    sums: set[int] = set()
    steps = _MOST_STEPS_A_ROW * len(lines)
    for index, line in enumerate(lines):
        twin = index + 1 < len(lines) and _when_and_who(line) == _when_and_who(lines[index + 1])
        for step in () if not line.amount else (-1, 1) if not line.timed else (1,) if twin else ():
            total, count = 0.0, 0
            for other in _run(lines, index, step):
                if not _may_belong(other, line) or (steps := steps - 1) < 0:
                    break
                if other.number in sums:
                    continue
                total, count = total + (other.amount or 0), count + 1
                if _is_sum(line.amount or 0, total, count) and (count > 1 or line.vehicle or line.start):
                    found.setdefault(index, (step > 0, count))
                    sums.update([] if line.timed else [line.number])
                    break
    untimed = {index: each for index, each in found.items() if not lines[index].timed}
    # A timed row may equal the next ones by chance, so it counts as a sum only if the whole table is such.
    heads, index = {}, 0
    while index in found and lines[index].timed:
        heads[index] = found[index]
        index += found[index][1] + 1
    chosen = heads if heads and index >= len(lines) else untimed
    if not any(count > 1 or lines[index].start is None for index, (_, count) in chosen.items()):
        return {}
    return {lines[index].number: below for index, (below, _) in chosen.items()}


def _may_belong(member: Line, head: Line) -> bool:
    if head.start is None and not head.vehicle:
        return member.amount is not None
    if (
        member.amount is None
        or member.start is None
        or (head.vehicle and member.vehicle not in ("", head.vehicle))
    ):
        return False
    if head.start is None:
        return True
    return member.timed and (head.timed or member.start // DAY_S == head.start // DAY_S)
