"""A recorder's samples as `loco_duty` events, for each vehicle and clock minute."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple

import msgspec
import numpy as np

from calculators.core.model import Invalid
from calculators.core.source import VehicleSource
from calculators.traction.events import LocoDuty
from factors.names import by_look
from factors.traction import MODES
from phrases import message_of, msg
from services.imports.batches import Batch
from services.imports.target import Target
from services.imports.values import OFF
from services.pipeline.assess import instant, parse_event
from services.readers.errors import unreadable
from services.site.mapping_checks import SAMPLED
from services.site.site import Site

_STATES = (*MODES, OFF)


@dataclass
class _Track:
    """One engine's samples, packed: a month of them is millions."""

    fields: dict[str, Any]
    times: "array[float]" = field(default_factory=lambda: array("d"))
    states: "array[int]" = field(default_factory=lambda: array("b"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))


class _Run(NamedTuple):
    start: float
    stop: float
    state: str


@dataclass
class _Minute:
    start: int
    line: int
    runs: list[_Run] = field(default_factory=list)
    new_rows: int = 0
    changed: bool = False

    def add(self, run: _Run) -> None:
        if self.runs and self.runs[-1][1:] == (run.start, run.state):
            run = run._replace(start=self.runs.pop().start)
        self.runs.append(run)


class Recorder:
    """Its events carry `repeat_s = 0`, so a second that several downloads cover counts once."""

    def __init__(self, target: Target, done: int) -> None:
        assert target.site and target.mapping.samples
        self._site: Site = target.site
        self._longest, self._done = target.mapping.samples.max_gap_s, done
        self._tracks: dict[tuple[str, ...], _Track] = {}
        self._states: dict[tuple[Any, ...], int] = {}

    def add(self, fields: dict[str, Any], line: int) -> None:
        """Raises Invalid for a sample that gives no mode."""
        try:
            moment = instant(fields.pop("time"), self._site.timezone)
            key = (self._site.at(moment).since, *fields.items())
            if key not in self._states:
                self._states[key] = self._state(fields, moment)
        except Invalid as error:
            # The row is kept as text, which `recalculate` cannot count.
            raise unreadable(message_of(error)) from None
        engine = tuple(by_look(str(fields.get(name, ""))) for name in ("vehicle", "section", "device"))
        if (track := self._tracks.get(engine)) is None:
            track = self._tracks[engine] = _Track({k: v for k, v in fields.items() if k not in SAMPLED})
        track.times.append(moment)
        track.states.append(self._states[key])
        track.lines.append(line)

    def _state(self, fields: dict[str, Any], moment: float) -> int:
        if "vehicle" not in fields:
            raise unreadable(msg("vehicle: is empty"))
        if any(fields.get(name) == OFF for name in SAMPLED):
            return _STATES.index(OFF)
        event, source, depot = parse_event(
            {**fields, "id": "-", "time": moment, "end": moment + 1}, self._site
        )
        assert isinstance(event, LocoDuty) and isinstance(source, VehicleSource)
        notches = None
        if event.notch is not None:
            notches = getattr(depot.group(source.group_of(event, depot)[0]), "notches", None)
        if not (modes := event.by_mode(notches)):
            raise unreadable(msg("the sample has no notch, mode or load"))
        return _STATES.index(next(iter(modes)))

    def batches(self, place: Callable[[int], str]) -> Iterator[Batch]:
        """Grouped by how many rows an event stands for, so that each row is counted as its event is."""
        batches: dict[int, Batch] = {}
        unused = 0
        for (vehicle, section, _), track in self._tracks.items():
            for minute in self._minutes(track):
                if not minute.runs or not (minute.changed or minute.new_rows):
                    unused += minute.new_rows
                    continue
                for number, raw in enumerate(
                    _events(f"{vehicle}/{section}" if section else vehicle, track, minute)
                ):
                    rows = 0 if number else minute.new_rows
                    if batches.setdefault(rows, Batch(place, rows)).add(raw, minute.line):
                        yield batches.pop(rows)
        yield from batches.values()
        yield Batch(place, skipped=unused)

    def _minutes(self, track: _Track) -> Iterator[_Minute]:
        order = np.lexsort((track.states, track.times))
        minute, before = None, None
        for index in map(int, order):
            moment, line = track.times[index], track.lines[index]
            if minute and before is not None and moment - track.times[before] <= self._longest:
                start, state = track.times[before], _STATES[track.states[before]]
                while start < moment:
                    if start >= minute.start + 60:
                        yield minute
                        minute = _Minute(minute.start + 60, track.lines[before])
                    stop = min(moment, minute.start + 60)
                    minute.add(_Run(start, stop, state))
                    minute.changed |= max(line, track.lines[before]) > self._done
                    start = stop
            if minute is None or moment >= minute.start + 60:
                yield from [minute] if minute else []
                minute = _Minute(int(moment // 60 * 60), line)
            minute.new_rows += line > self._done
            before = index
        yield from [minute] if minute else []


def _events(engine: str, track: _Track, minute: _Minute) -> Iterator[bytes]:
    """A whole minute is one event. Of a part each run is one, so that another download can add the rest."""
    name = f"{engine} {datetime.fromtimestamp(minute.start, UTC):%Y-%m-%dT%H:%MZ}"
    if round(sum(stop - start for start, stop, _ in minute.runs), 3) >= 60:
        yield _event(track, {"id": name, "revision": 60}, minute.runs)
        return
    for run in minute.runs:
        seconds = "-".join(f"{round(each - minute.start, 3):g}" for each in run[:2])
        yield _event(track, {"id": f"{name} {seconds}"}, [run])


def _event(track: _Track, identity: dict[str, Any], runs: list[_Run]) -> bytes:
    seconds = {mode: sum(stop - start for start, stop, state in runs if state == mode) for mode in MODES}
    event = {
        **track.fields,
        **identity,
        "time": datetime.fromtimestamp(runs[0].start, UTC),
        "end": datetime.fromtimestamp(runs[-1].stop, UTC),
        "mode_seconds": {mode: round(each, 4) for mode, each in seconds.items() if each} or {"idle": 0},
        "repeat_s": 0,
    }
    return msgspec.json.encode(event, order="sorted")
