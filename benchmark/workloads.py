"""Seeded streams of gate, service, fuel and duty events, which know the totals that they must give."""

import json
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import lru_cache
from itertools import islice
from random import Random
from time import gmtime, strftime
from typing import TypeVar

from benchmark.depot import BUSES, HAULERS, NOTCHES, SHUNTERS, USUAL, Depot

DAY, WEEK = 86_400, 7 * 86_400
YEAR_EVENTS = 1_000_000
GAP_S = 365 * DAY / YEAR_EVENTS
"""Between one site's events. They come at every hour, so no hour's figures are ever left alone."""
LIVE_SITES = 200
REPEATED, LATE = 0.05, 0.02
_OFFSET_S = 3 * 3600
_OFFSETS = [
    (_OFFSET_S, "+03:00"),
    (_OFFSET_S, ""),
    (0, "Z"),
    (0, ".000Z"),
    (19_800, "+05:30"),
    (-14_400, "-04:00"),
]

T = TypeVar("T")
Event = tuple[str, bytes]
"""Its site, and its JSON."""


class Workload:
    varied = False

    def __init__(self, sites: int, count: int, end: float, untidy: bool) -> None:
        """`count` deliveries that run up to `end`. If `untidy`, some are repeats and some are late."""
        self.sites = [f"depot-{number:03}" for number in range(sites)]
        self.depots = {site: self._depot(number) for number, site in enumerate(self.sites)}
        self.count, self._untidy, self._gap_s = count, untidy, GAP_S / sites
        self.now = end - count * self._gap_s
        self.grams: defaultdict[tuple[str, str], float] = defaultdict(float)
        """What the events made so far emit of `depot.CHECKED`, by site and source."""
        self.made = Counter[str]()
        """The different events made so far, by site."""
        self._random = Random(1).random
        self._recent: deque[Event] = deque(maxlen=1000)

    def __iter__(self) -> Iterator[Event]:
        return self.more(self.count)

    def more(self, count: int, late_s: float = 0) -> Iterator[Event]:
        """The next deliveries, all `late_s` behind their time."""
        random, recent = self._random, self._recent
        for _ in range(count):
            self.now += self._gap_s
            chance = random() if self._untidy else 1
            if chance < REPEATED and recent:
                yield recent[int(random() * len(recent))]
                continue
            behind_s = random() * WEEK if chance < REPEATED + LATE else late_s
            site = self.sites[int(random() * len(self.sites))]
            recent.append((site, self._event(site, int(self.now - behind_s))))
            yield recent[-1]

    def _depot(self, number: int) -> Depot:
        return USUAL

    def _event(self, site: str, time: int) -> bytes:
        source, kind, fields, grams = self._activity(self.depots[site], time)
        self.grams[site, source] += grams
        self.made[site] += 1
        head = f'"id":"e{self.made[site]:09}","site":"{site}","source":"{source}","type":"{kind}"'
        return f'{{{head},"time":"{self._spelt(time)}",{fields}}}'.encode()

    def _activity(self, depot: Depot, time: int) -> tuple[str, str, str, float]:
        """Source, type, own fields and grams: 54% at the gate, 4% service, 17% fuel and 25% duty."""
        random = self._random
        chance, (plate, size) = random(), depot.bus(int(random() * BUSES))
        if chance < 0.54:
            is_morning = 4 <= (time + _OFFSET_S) // 3600 % 24 < 16
            if random() < (0.9 if is_morning else 0.1):
                return "yard", "parking_exit", *self._exit(depot, time, plate, size)
            return "yard", "parking_entry", f'"vehicle":"{plate}"', depot.entry_co(size)
        if chance < 0.58:
            fields = f'"end":"{self._spelt(time + 2400 + int(random() * 8400))}","vehicle":"{plate}"'
            return "bay", "service_visit", fields, depot.visit_co(size)
        if chance < 0.745:
            litres = round(40 + random() * 140, 2)
            fields = f'"vehicle":"{plate}","fuel":"diesel","litres":{litres}'
            return "pump", "fuel_dispensed", fields, depot.fuel_co2(litres)
        if chance < 0.75:
            litres, hauler = round(1500 + random() * 3000, 1), depot.hauler(int(random() * HAULERS))
            fields = f'"vehicle":"{hauler}","fuel":"diesel","litres":{litres}'
            return "traction", "fuel_dispensed", fields, depot.fuel_so2(litres)
        return "traction", "loco_duty", *self._duty(depot, time)

    def _exit(self, depot: Depot, time: int, plate: str, size: int) -> tuple[str, float]:
        """One in five has measured minutes."""
        random, month = self._random, gmtime(time + _OFFSET_S).tm_mon
        air_c = round(depot.mean_c[month - 1] + 16 * (random() - random()), 1)
        fields, warmup_min, idle_min = f'"vehicle":"{plate}","air_temp_c":{air_c}', None, 1.0
        if random() < 0.2:
            warmup_min, idle_min = round(2 + random() * 20, 1), round(0.3 + random() * 3, 1)
            fields += f',"warmup_min":{warmup_min},"idle_min":{idle_min}'
        return fields, depot.exit_co(size, month, air_c, warmup_min, idle_min)

    def _duty(self, depot: Depot, time: int) -> tuple[str, float]:
        """A span: mostly seconds by mode, and one in four at a single notch."""
        random = self._random
        length, shunter = self._duty_seconds(), depot.shunter(int(random() * SHUNTERS))
        fields = f'"end":"{self._spelt(time + length)}","vehicle":"{shunter}"'
        if random() < 0.25:
            notch = int(random() * len(NOTCHES))
            return f'{fields},"notch":{notch}', depot.duty_so2({NOTCHES[notch]: length})
        most = {"low": 0.35, "medium": 0.15, "high": 0.05, "full": 0.01}
        seconds = {mode: each for mode, share in most.items() if (each := int(random() * share * length))}
        seconds["idle"] = length - sum(seconds.values())
        modes = ",".join(f'"{mode}":{each}' for mode, each in seconds.items())
        return f'{fields},"mode_seconds":{{{modes}}}', depot.duty_so2(seconds)

    def _duty_seconds(self) -> int:
        return 300 + int(self._random() * 1800)

    def _spelt(self, time: int) -> str:
        return _spelt(time, _OFFSET_S, "+03:00")


class Varied(Workload):
    """80 groups of buses, times with mixed offsets, and duty spans from 20 seconds to 30 hours."""

    varied = True

    def _duty_seconds(self) -> int:
        return int(20 * 5400 ** self._random())

    def _spelt(self, time: int) -> str:
        return _spelt(time, *_OFFSETS[int(self._random() * len(_OFFSETS))])


class Railway(Workload):
    """No two of its depots have the same settings, or a vehicle in common."""

    def _depot(self, number: int) -> Depot:
        return Depot.own(number)


class Gate(Workload):
    """Passages alone, which can also be written as the rows of a gate's log."""

    HEADINGS = ("Дата", "Время", "Гос. номер", "Направление")

    def _activity(self, depot: Depot, time: int) -> tuple[str, str, str, float]:
        plate, size = depot.bus(int(self._random() * BUSES))
        if self._random() < 0.5:
            return "yard", "parking_entry", f'"vehicle":"{plate}"', depot.entry_co(size)
        month = gmtime(time + _OFFSET_S).tm_mon
        grams = depot.exit_co(size, month, depot.mean_c[month - 1], None, 1.0)
        return "yard", "parking_exit", f'"vehicle":"{plate}"', grams

    @staticmethod
    def row(raw: bytes) -> tuple[datetime, str, str]:
        """An event's local time, plate and direction."""
        event = json.loads(raw)
        direction = "выезд" if event["type"] == "parking_exit" else "въезд"
        return datetime.fromisoformat(event["time"][:19]), event["vehicle"], direction


def backfill(count: int, end: float, kind: type[Workload] = Workload) -> Workload:
    """One large depot in time order: a year for each million events."""
    return kind(1, count, end, untidy=False)


def live(count: int, end: float, sites: int = LIVE_SITES) -> Workload:
    """Many such depots interleaved, with repeats and late events."""
    return Workload(sites, count, end, untidy=True)


def chunks(items: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(items)
    while chunk := list(islice(rest, size)):
        yield chunk


def _spelt(time: int, offset_s: int, suffix: str) -> str:
    minute, second = divmod(time + offset_s, 60)
    return f"{_minute(minute)}:{second:02}{suffix}"


@lru_cache(maxsize=1024)
def _minute(minute: int) -> str:
    return strftime("%Y-%m-%dT%H:%M", gmtime(minute * 60))
