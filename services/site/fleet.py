"""Each vehicle's group through a site's history, kept once however many changes there are."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import islice, pairwise
from operator import itemgetter
from typing import Any

from calculators.core.depot import Spell
from factors.names import by_look
from phrases import msg
from services.site.checker import Checker, choose

_STEP = itemgetter(0)
_MOST_TOLD = 20
"""The vehicles that are named as being in one unknown group."""

_MOST_COPIED = 50_000
_FEW_LETTERS = 200

_Moves = tuple[tuple[int, str | None], ...]


def looks(names: Collection[str]) -> list[str]:
    """`by_look` of each. It goes letter by letter, and a register has few different ones."""
    text = "\0".join(names)
    if len(letters := set(text)) <= _FEW_LETTERS:
        for letter in letters:
            text = text.replace(letter, by_look(letter))
        if len(found := text.split("\0")) == len(names):
            return found
    return list(map(by_look, names))


class Fleet:
    """Steps are numbered as the site's epochs are, and made in that order."""

    def __init__(self, spells: Mapping[str, Sequence[Spell]]) -> None:
        self.spells = spells
        self.spellings: dict[str, str] = {}
        """Each vehicle's first spelling, by its look."""
        self._moves: dict[str, _Moves] = {}
        """Each vehicle's group from each step at which it changed. None is out of the register."""
        self._members: dict[str, dict[str, None]] = {}
        self._joined: dict[str, None] = {}
        """The groups that vehicles have joined since the last check."""
        self._imposed: set[str] = set()
        self._latest: Mapping[str, str] | None = None
        self._copied = 0

    def at(self, step: int) -> Mapping[str, str]:
        """The latest step's register. A copy is quicker to read, and a view costs nothing to make."""
        if self._latest is None:
            self._latest = _Vehicles(self._moves, step)
            if step == 0 or self._copied + len(self._moves) <= _MOST_COPIED:
                self._copied += len(self._moves)
                self._latest = {name: group for name, moves in self._moves.items() if (group := moves[-1][1])}
        return self._latest

    def history(self, dates: Sequence[date]) -> dict[str, list[tuple[str, str | None]]]:
        dated = {
            each: [(str(dates[step]), group) for step, group in each] for each in set(self._moves.values())
        }
        return {name: dated[moves] for name, moves in self._moves.items()}

    def move(self, step: int, vehicles: Mapping[str, Any], checker: Checker) -> None:
        """Put each into its group, or take it out if that is false."""
        if not self.spellings and self._begin(step, vehicles):
            return
        given: dict[str, tuple[str, Any]] = {}
        for written, group in vehicles.items():
            name = self.spellings.setdefault(by_look(written), written)
            first, its_group = given.setdefault(name, (written, group))
            if its_group != group:
                fault = msg(
                    "is the same vehicle as {first!r}, which is in group {group!r}",
                    first=first,
                    group=its_group,
                )
                checker.note(_key(written), fault)
            elif first != written or name in self._imposed:
                continue
            elif group is False and self._group(name) is None:
                checker.note(_key(written), msg("cannot be removed, since it is not in the register"))
            elif group is False or (isinstance(group, str) and group):
                self._put(step, name, group or None)
            else:
                _check_group(checker, written, group)

    def impose(self, step: int, vehicles: Mapping[str, Any], checker: Checker) -> None:
        """As `move`, for good: later changes pass these vehicles by."""
        if step == 0:
            names = {
                self.spellings.setdefault(by_look(each), each): group for each, group in vehicles.items()
            }
            self._imposed -= names.keys()
            kept = {name: group for name, group in names.items() if group is not False or self._group(name)}
            self.move(step, kept, checker)
            self._imposed |= names.keys()

    def check(self, checker: Checker, everyone: bool) -> None:
        """That the vehicles' groups exist: those just joined, or all."""
        groups = checker.section("groups")
        for group in self._members if everyone else self._joined:
            if group not in groups:
                for name in islice(self._members[group], _MOST_TOLD):
                    _check_group(checker, name, group)
        self._joined.clear()

    def _begin(self, step: int, vehicles: Mapping[str, Any]) -> bool:
        """Take a first register whole, unless something in it may be at fault."""
        spellings = dict(zip(looks(vehicles), vehicles, strict=True))
        groups = vehicles.values()
        if len(spellings) < len(vehicles) or set(map(type, groups)) != {str} or not all(groups):
            return False
        self.spellings, self._joined, self._latest = spellings, dict.fromkeys(groups), None
        moves = {group: ((step, group),) for group in self._joined}
        self._moves = {name: moves[group] for name, group in vehicles.items()}
        self._members = {group: {} for group in self._joined}
        for name, group in vehicles.items():
            self._members[group][name] = None
        return True

    def _group(self, name: str) -> str | None:
        moves = self._moves.get(name)
        return moves[-1][1] if moves else None

    def _put(self, step: int, name: str, group: str | None) -> None:
        if (before := self._group(name)) != group:
            self._moves[name] = (*self._moves.get(name, ()), (step, group))
            self._latest = None
            if before:
                del self._members[before][name]
            if group:
                self._members.setdefault(group, {})[name] = self._joined[group] = None


def group_sizes(registers: Sequence[Mapping[str, str]]) -> Iterator[Counter[str]]:
    """Of each of one site's epochs, in order. One may be the one before it, altered."""
    sizes = Counter[str]()
    if (view := next((each for each in registers if isinstance(each, _Vehicles)), None)) is None:
        for register, earlier in zip(registers, [None, *registers], strict=False):
            yield (sizes := sizes if register is earlier else Counter(register.values()))
        return
    moved: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for moves in view.moves.values():
        for (_, old), (step, new) in pairwise([(0, None), *moves]):
            moved[step][old or ""] -= 1
            moved[step][new or ""] += 1
    for step in range(len(registers)):
        sizes.update(moved[step])
        yield sizes


def _key(vehicle: str) -> str:
    return f'vehicles."{vehicle[:80]}"'


def _check_group(checker: Checker, vehicle: str, group: object) -> None:
    with checker.at(_key(vehicle)):
        choose(msg("unknown group"), group, checker.section("groups"))


class _Vehicles(Mapping[str, str]):
    def __init__(self, moves: Mapping[str, _Moves], step: int) -> None:
        self.moves, self._step = moves, step

    def _group(self, name: Any) -> str | None:
        if not (moves := self.moves.get(name)):
            return None
        if moves[-1][0] <= self._step:
            return moves[-1][1]
        passed = bisect_right(moves, self._step, key=_STEP)
        return moves[passed - 1][1] if passed else None

    def __getitem__(self, name: str) -> str:
        if (group := self._group(name)) is None:
            raise KeyError(name)
        return group

    def __contains__(self, name: object) -> bool:
        return self._group(name) is not None

    def __iter__(self) -> Iterator[str]:
        return filter(self._group, self.moves)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return repr(dict(self))
