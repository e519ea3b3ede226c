"""Look-ups in the traction tables of ТКП 17.08-12-2008: Б.1 to Б.5."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from math import log
from typing import Literal, get_args

from factors.documents import either
from factors.names import folded, nearest
from factors.table import NONE, MissingFactor, Row, Table, load_table
from phrases import Message, joined, msg

Mode = Literal["idle", "low", "medium", "high", "full"]
Work = Literal["freight", "passenger", "suburban", "transfer", "hump_shunting", "yard_shunting"]
Test = Literal["rheostat_test", "run_in_test"]

MODES: tuple[Mode, ...] = get_args(Mode)
WORKS: tuple[Work, ...] = get_args(Work)
TESTS: tuple[Test, ...] = get_args(Test)
SERIES = "rail B.1.series"


@dataclass(frozen=True)
class Engine:
    """A row of table Б.1. Its key leads to the rows of Б.2, Б.3 and Б.5."""

    key: str
    series: tuple[str, ...]
    diesels: tuple[str, ...]
    power_kw: float | None = None


def engines(b1: Table) -> list[Engine]:
    """The locomotives and diesel trains of Б.1. A row that a site adds is the series of its key."""
    return [
        Engine(key, tuple(series.split("|")), tuple(row.cells.get("diesel", NONE).split("|")), _power(row))
        for key, row in b1.rows.items()
        if (series := row.cells.get("series", key)) != NONE
    ]


def engines_of(b1: Table, series: str) -> list[Engine]:
    """The rows of Б.1 that name a series."""
    return [engine for engine in engines(b1) if is_among(series, engine.series)]


def listed_series(listing: Table, series: str) -> Row | None:
    """A series in the list of those that Б.1 lacks."""
    return next((row for row in listing.rows.values() if is_among(series, (row.key, *row.names))), None)


def find_engine(
    b1: Table, series: str, diesel: str | None, work: str | None = None, power_kw: float | None = None
) -> Engine:
    """The row for a series, in Russian or transliterated. `diesel` chooses where it has two.

    `work` and `power_kw` guide the advice on what to borrow for a series that Б.1 lacks.
    """
    found = engines_of(b1, series)
    if not found:
        raise MissingFactor(_unknown_series(b1, series, work, power_kw))
    choices = either([f'diesel = "{engine.diesels[0]}"' for engine in found])
    if diesel is not None:
        found = [engine for engine in found if is_among(diesel, engine.diesels)]
        if not found:
            raise MissingFactor(
                msg(
                    "table Б.1 has no {series} with the diesel {diesel!r}: give {choices}, "
                    'or borrow one with like = {{ diesel = "..." }} and origin = "why"',
                    series=series,
                    diesel=diesel,
                    choices=choices,
                )
            )
    if len(found) > 1:
        raise MissingFactor(
            msg(
                "table Б.1 has {series} with more than one engine: give {choices}",
                series=series,
                choices=choices,
            )
        )
    return found[0]


def usual_work(b1: Table, series: str) -> str | None:
    """The list's, or else that for which Б.5 has the series."""
    if listed := listed_series(load_table(SERIES), series):
        return listed.cells["work"]
    works = [work for engine in engines_of(b1, series) for work in _works(engine)]
    return "yard_shunting" if "yard_shunting" in works else next(iter(works), None)


def analogues(b1: Table, work: str | None, power_kw: float | None) -> list[Engine]:
    """The rows to borrow from, best first: those built for this duty, then the nearest in power."""

    def distance(engine: Engine) -> tuple[bool, float]:
        is_other = work is not None and _duty(work) not in map(_duty, _works(engine))
        return is_other, abs(log(engine.power_kw / power_kw)) if power_kw and engine.power_kw else 0.0

    return sorted((engine for engine in engines(b1) if engine.power_kw), key=distance)


def average_duty_row(b1: Table, b5: Table, engine: Engine, work: str) -> str:
    """The key of Б.5's row for an engine in a kind of work."""
    if row := b5.find(f"{engine.key}/{work}"):
        return row.key
    others = [each for each in analogues(b1, work, engine.power_kw) if b5.find(f"{each.key}/{work}")]
    fault = msg("table Б.5 has no row for {engine} in {work} work", engine=engine.key, work=work)
    raise MissingFactor(fault + "; " + _borrow(others[0]) if others else fault)


def track_class(power_kw: float) -> str:
    """The rows of Б.1 and Б.7 for a track machine's engine. A band includes its upper edge."""
    if power_kw <= 100:
        return "track_to_100_kw"
    return "track_100_to_200_kw" if power_kw <= 200 else "track_over_200_kw"


def is_among(name: str, spellings: Iterable[str]) -> bool:
    return any(not set(folded(name)).isdisjoint(folded(each)) for each in spellings)


def _unknown_series(b1: Table, series: str, work: str | None, power_kw: float | None) -> Message:
    rows = load_table(SERIES).rows
    fault = msg("table Б.1 has no series {series!r}", series=series)
    # Letters after the number mark a version, of about the same power: ТЭМ18В is a ТЭМ18.
    base = re.sub(r"(?<=\d)[^\d]+$", "", series)
    kin = listed_series(load_table(SERIES), series) or listed_series(load_table(SERIES), base)
    power_kw = power_kw or (kin and _power(kin)) or next((e.power_kw for e in engines_of(b1, base)), None)
    work = work or (kin.cells["work"] if kin else None)
    found = analogues(b1, work, power_kw)
    if not power_kw and work:
        found = [each for each in found if _duty(work) in map(_duty, _works(each))]
    choices = joined(
        msg("{series} ({power:g} kW)", series=each.key, power=each.power_kw)
        for each in found[: 3 if power_kw else None]
    )
    if power_kw:
        fault += msg(
            "; by duty and power ({power:g} kW) the nearest are {choices}", power=power_kw, choices=choices
        )
        return fault + "; " + _borrow(found[0])
    if near := nearest(series, (*rows, *(each.series[0] for each in engines(b1))), 3, 0.7):
        fault += msg(" (the nearest names are {names})", names=", ".join(near))
    return fault + msg(
        '; borrow the nearest in power with like = {{ series = "..." }} and origin = "why", or give power_kw '
        "to be advised. For this duty the table has {choices}",
        choices=choices,
    )


def _borrow(engine: Engine) -> Message:
    # The key of a series with two engines names the engine too.
    diesel = f', diesel = "{engine.diesels[0]}"' if engine.key not in engine.series else ""
    like = f'{{ series = "{engine.series[0]}"{diesel} }}'
    return msg('borrow one with like = {like} and origin = "why"', like=like)


def _works(engine: Engine) -> list[Work]:
    # Б.5 leaves out ТГМ1, which shares its engine with ТГМ23Б.
    key = "ТГМ23Б" if engine.key == "ТГМ1" else engine.key
    return [work for work in WORKS if load_table("rail B.5").find(f"{key}/{work}")]


def _duty(work: str) -> str:
    return {"hump_shunting": "yard_shunting", "transfer": "freight"}.get(work, work)


def _power(row: Row) -> float | None:
    text = row.cells.get("power_kw", NONE)
    return None if text == NONE else float(text)
