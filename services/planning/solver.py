"""Moving departures by whole minutes so that sliding sums stay low: a mixed-integer programme for HiGHS.

Departures that load everything alike are interchangeable, so the unknowns are not their times. For each such
kind and minute there are two: how many more, and how many fewer, have left by then than in the timetable.
Their sum over the minutes is the minutes moved, and a window's sum depends on its two edges alone.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from services.figures.series import Floats, Ints
from services.readers.limits import check_wanted

_SCALE = 1000.0
"""A load at its cap, in the solver's units, so that its absolute tolerances come to 1e-9 of a cap."""
_SLACK = 1e-9
_EXACT_UP_TO = 60
"""With more departures than this, the search stops within `_GAP` of its bound."""
_GAP = 0.002

Pattern = tuple[float, ...]
"""What a departure adds in its own minute, and in each one after it."""


@dataclass(frozen=True)
class Load:
    """A sliding sum, and its cap in the window that ends in each minute. An infinite cap leaves it free."""

    window: int
    fixed: Floats
    """By minute: what does not move."""
    caps: Floats
    is_hard: bool = False
    """A hard cap always holds. The others are kept to the lowest share that can be."""


@dataclass(frozen=True)
class Move:
    minute: int
    patterns: tuple[Pattern, ...]
    """One for each load."""


@dataclass(frozen=True)
class Solution:
    minutes: list[int]
    share: float
    """The highest of any soft load, over its cap."""
    bound: float
    """Proven: no plan has a lower share."""
    is_least_change: bool
    """Whether it is proven that no plan with this share moves fewer minutes."""


class NoPlan(Exception):
    """The hard caps cannot be kept; or, unless `is_proven`, the time ran out first."""

    def __init__(self, is_proven: bool) -> None:
        self.is_proven = is_proven


def sliding(minutes: Floats, window: int) -> Floats:
    return np.convolve(minutes, np.ones(window))[: len(minutes)]


def window_sums(loads: Sequence[Load], moves: Sequence[Move], minutes: Sequence[int]) -> list[Floats]:
    """Each load's sum in the window that ends in each minute, with the departures at these minutes."""
    sums = []
    for number, load in enumerate(loads):
        amounts = load.fixed.copy()
        for move, minute in zip(moves, minutes, strict=True):
            pattern = move.patterns[number][: len(amounts) - minute]
            amounts[minute : minute + len(pattern)] += pattern
        sums.append(sliding(amounts, load.window))
    return sums


def solve(
    loads: Sequence[Load],
    moves: Sequence[Move],
    earlier: int,
    later: int,
    within: range,
    enough: float = 0.0,
    seconds: float = 7.0,
) -> Solution:
    """The lowest share, though none lower than `enough` is sought; then the fewest minutes that give it."""
    problem = _Problem(loads, moves, earlier, later, within)
    start = [move.minute for move in moves]
    share, is_sound = problem.share(start), problem.keeps_hard_caps(start)
    floor = max(enough, problem.fixed_share)
    if is_sound and (share <= floor * (1 + _SLACK) or not problem.count):
        return Solution(start, share, min(share, problem.fixed_share), True)
    if not problem.count or problem.is_hopeless:
        raise NoPlan(True)
    gap = _GAP * (len(moves) > _EXACT_UP_TO)
    minutes, bound = problem.lowest_share(start if is_sound else None, floor, gap, seconds * 0.6)
    allowed = max(enough, problem.share(minutes)) * (1 + _SLACK)
    minutes, is_least = problem.fewest_minutes(problem.eased(minutes, allowed), allowed, seconds * 0.4)
    share = problem.share(minutes)
    return Solution(minutes, share, min(share, bound if bound > enough else problem.fixed_share), is_least)


@dataclass
class _Kind:
    members: Ints
    """Their numbers among the moves, in order of time."""
    patterns: tuple[Pattern, ...]
    left: Ints
    """How many have left by each minute of the timetable."""
    minutes: Ints
    signs: Ints
    """With `minutes`, its unknowns: 1 for how many more have left, and -1 for how many fewer."""
    most: Ints
    columns: Ints


class _Problem:
    def __init__(
        self, loads: Sequence[Load], moves: Sequence[Move], earlier: int, later: int, within: range
    ) -> None:
        self._loads, self._moves, self._length = loads, moves, len(loads[0].fixed)
        self._kinds: list[_Kind] = []
        self.count = 0
        alike = defaultdict(list)
        for number in sorted(range(len(moves)), key=lambda number: moves[number].minute):
            alike[moves[number].patterns].append(number)
        for patterns, members in alike.items():
            self._add_kind(patterns, np.array(members), earlier, later, within)

        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._uppers: list[Floats] = []
        self.fixed_share, self.is_hopeless = 0.0, False
        sums = window_sums(loads, moves, [move.minute for move in moves])
        for number, load in enumerate(loads):
            self._add_load(number, load, sums[number])
        for kind in self._kinds:
            self._add_order(kind)

    def _left_by(self, minutes: Ints) -> Ints:
        return np.bincount(minutes, minlength=self._length).cumsum()

    def _add_kind(
        self, patterns: tuple[Pattern, ...], members: Ints, earlier: int, later: int, within: range
    ) -> None:
        times = np.array([self._moves[number].minute for number in members])
        left = self._left_by(times)
        more = self._left_by(np.maximum(times - earlier, within.start)) - left
        fewer = left - self._left_by(np.minimum(times + later, within.stop - 1))
        minutes = np.concatenate([np.flatnonzero(more), np.flatnonzero(fewer)])
        signs = np.repeat([1, -1], [np.count_nonzero(more), np.count_nonzero(fewer)])
        most = np.concatenate([more[more > 0], fewer[fewer > 0]])
        columns = self.count + np.arange(len(minutes))
        self._kinds.append(_Kind(members, patterns, left, minutes, signs, most, columns))
        self.count += len(minutes)

    def _add_rows(self, rows: Ints, columns: Ints, values: Floats, uppers: Floats) -> None:
        self._entries.append((rows + sum(map(len, self._uppers)), columns, values))
        self._uppers.append(uppers)

    def _add_load(self, number: int, load: Load, sums: Floats) -> None:
        """A row for each window that a move can change. The last column is the share."""
        found = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
        for kind in self._kinds:
            edges = np.convolve(kind.patterns[number], [1, *[0] * (load.window - 1), -1])
            for offset in np.flatnonzero(edges):
                found.append((kind.minutes + offset, kind.columns, kind.signs * edges[offset]))
        windows, columns, values = map(np.concatenate, zip(*found, strict=True))
        kept = windows < self._length
        kept[kept] = np.isfinite(load.caps[windows[kept]])
        changed, rows = np.unique(windows[kept], return_inverse=True)
        shares = sums / load.caps
        unchanged = float(np.delete(shares, changed).max(initial=0))
        values = values[kept] * _SCALE / load.caps[windows[kept]]
        if load.is_hard:
            self.is_hopeless |= unchanged > 1 + _SLACK
            self._add_rows(rows, columns[kept], values, (1 - shares[changed]) * _SCALE)
        else:
            background = float((sliding(load.fixed, load.window) / load.caps).max())
            self.fixed_share = max(self.fixed_share, unchanged, background)
            self._add_rows(
                np.concatenate([rows, np.arange(len(changed))]),
                np.concatenate([columns[kept], np.full(len(changed), self.count)]),
                np.concatenate([values, np.full(len(changed), -1.0)]),
                -shares[changed] * _SCALE,
            )

    def _add_order(self, kind: _Kind) -> None:
        """The number that have left never falls."""
        minutes, rows = np.unique(np.concatenate([kind.minutes + 1, kind.minutes]), return_inverse=True)
        leaving = np.diff(kind.left, prepend=0)[minutes].astype(np.float64)
        self._add_rows(
            rows, np.tile(kind.columns, 2), np.concatenate([kind.signs, -kind.signs]) * 1.0, leaving
        )

    def _shares(self, minutes: Sequence[int], is_hard: bool) -> float:
        sums = zip(self._loads, window_sums(self._loads, self._moves, minutes), strict=True)
        return max((float((s / load.caps).max()) for load, s in sums if load.is_hard == is_hard), default=0.0)

    def share(self, minutes: Sequence[int]) -> float:
        return self._shares(minutes, is_hard=False)

    def keeps_hard_caps(self, minutes: Sequence[int]) -> bool:
        return self._shares(minutes, is_hard=True) <= 1 + _SLACK

    def lowest_share(
        self, start: list[int] | None, floor: float, gap: float, seconds: float
    ) -> tuple[list[int], float]:
        costs = np.append(np.zeros(self.count), 1.0)
        minutes, bound, is_proven = self._run(costs, (floor, np.inf), start, gap, seconds)
        if minutes is None:
            raise NoPlan(is_proven)
        return minutes, max(floor, bound / _SCALE)

    def fewest_minutes(self, start: list[int], share: float, seconds: float) -> tuple[list[int], bool]:
        costs = np.append(np.ones(self.count), 0.0)
        minutes, bound, _ = self._run(costs, (share, share), start, 0.0, seconds)
        if minutes is None or self.share(minutes) > share * (1 + 1e-7):
            minutes = start
        moved = sum(abs(new - move.minute) for new, move in zip(minutes, self._moves, strict=True))
        return minutes, moved - bound < 1 - 1e-6

    def eased(self, minutes: list[int], share: float) -> list[int]:
        """Each departure as near its own time as the caps allow: a good start for the search."""
        minutes, sums = list(minutes), window_sums(self._loads, self._moves, minutes)
        room = [
            load.caps * (1 if load.is_hard else share) - s for load, s in zip(self._loads, sums, strict=True)
        ]
        shapes = [
            [
                np.convolve(pattern, np.ones(load.window))
                for pattern, load in zip(m.patterns, self._loads, strict=True)
            ]
            for m in self._moves
        ]

        def parts(number: int, minute: int) -> list[tuple[Floats, Floats]]:
            fitted = [shape[: self._length - minute] for shape in shapes[number]]
            return [(each[minute : minute + len(s)], s) for each, s in zip(room, fitted, strict=True)]

        has_moved = True
        while has_moved:
            has_moved = False
            for number, move in enumerate(self._moves):
                if (was := minutes[number]) != move.minute:
                    for free, shape in parts(number, was):
                        free += shape
                    nearer = range(move.minute, was, 1 if was > move.minute else -1)
                    fits = (m for m in nearer if all((free >= s).all() for free, s in parts(number, m)))
                    minutes[number] = next(fits, was)
                    has_moved |= minutes[number] != was
                    for free, shape in parts(number, minutes[number]):
                        free -= shape
        return minutes

    def _run(
        self, costs: Floats, share: tuple[float, float], start: list[int] | None, gap: float, seconds: float
    ) -> tuple[list[int] | None, float, bool]:
        """The best plan found, the bound on the cost, and whether the search ended by itself."""
        import highspy  # Slow to load, and only plans need it.

        check_wanted()
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        uppers, order = np.concatenate(self._uppers), np.lexsort((rows, columns))
        model: Any = highspy.HighsLp()
        model.num_col_, model.num_row_, model.col_cost_ = self.count + 1, len(uppers), costs
        model.col_lower_ = np.append(np.zeros(self.count), share[0] * _SCALE)
        model.col_upper_ = np.concatenate([*(kind.most for kind in self._kinds), [share[1] * _SCALE]])
        model.row_lower_, model.row_upper_ = np.full(len(uppers), -np.inf), uppers
        model.a_matrix_.start_ = columns[order].searchsorted(np.arange(self.count + 2))
        model.a_matrix_.index_, model.a_matrix_.value_ = rows[order], values[order]
        model.integrality_ = [highspy.HighsVarType.kInteger] * self.count + [highspy.HighsVarType.kContinuous]
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in {"output_flag": False, "time_limit": seconds, "mip_rel_gap": gap}.items():
            solver.setOptionValue(name, value)
        solver.passModel(model)
        if start is not None:
            first = highspy.HighsSolution()
            first.col_value = np.append(self._unknowns(start), max(share[0], self.share(start)) * _SCALE)
            solver.setSolution(first)
        solver.run()
        info, is_over = solver.getInfo(), solver.getModelStatus() != highspy.HighsModelStatus.kTimeLimit
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return start, 0.0, is_over
        unknowns = np.rint(solver.getSolution().col_value[:-1]).astype(np.int64)
        return self._minutes(unknowns), float(info.mip_dual_bound), is_over

    def _unknowns(self, minutes: list[int]) -> Floats:
        times = np.array(minutes)
        ahead = ((self._left_by(times[k.members]) - k.left)[k.minutes] * k.signs for k in self._kinds)
        return np.concatenate([np.maximum(each, 0.0) for each in ahead])

    def _minutes(self, unknowns: Ints) -> list[int]:
        """Departures of one kind keep their order, which moves the fewest minutes."""
        minutes = np.zeros(len(self._moves), np.int64)
        for kind in self._kinds:
            left = kind.left.copy()
            np.add.at(left, kind.minutes, kind.signs * unknowns[kind.columns])
            minutes[kind.members] = left.searchsorted(np.arange(1, len(kind.members) + 1))
        return list(minutes.tolist())
