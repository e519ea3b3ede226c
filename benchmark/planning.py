"""What-ifs, a plan of departures and the air next door, each as one call on a ledger that is already open."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from random import Random
from typing import Any, TypeVar

from benchmark.bench import Bench
from benchmark.commands import Failed
from benchmark.results import Figure
from services.air.concentrations import concentrations
from services.air.map import air_map
from services.air.winds import unit_field
from services.ledger.database import Database
from services.ledger.ledger import Ledger
from services.periods import Period
from services.pipeline.process import BATCH_EVENTS, Pipeline
from services.pipeline.publish import publish_sites
from services.planning.plan import PlanRequest
from services.planning.ranking import ranking
from services.planning.schedule import schedule
from services.planning.whatif import what_if
from services.queries.selection import Selection
from services.site.build import build_site

_NEW_YEAR, _DAY = datetime(2025, 1, 1, tzinfo=UTC).timestamp(), 86_400
_GROUPS = [f"{category}-{size}" for category in ("bus", "truck") for size in range(2, 6)]
_SITE = """
[site]
id = "depot"
country = "RU"
timezone = "UTC"
monthly_mean_c = [-6.9, -6.4, -2.2, 5.3, 12.6, 16.0, 17.8, 16.2, 11.6, 5.6, 0.0, -4.5]
[air]
a = 160
wind_m_per_s = 7
air_temp_c = 24
"""

_Answer = TypeVar("_Answer")


def _site(parks: int) -> str:
    """Its car parks are points, stacks, lines and areas in turn, and ten receptors stand around them."""
    text = _SITE
    for name in _GROUPS:
        category, size = name.split("-")
        text += (
            f'[groups.{name}]\ncategory = "{category}"\ndesign = "cis"\nsize = {size}\nengine = "diesel"\n'
        )
    for number in range(parks):
        x, y = number % 5 * 60, number // 5 * 50
        place = [
            f"area = [[{x}, {y}], [{x + 50}, {y + 30}]]",
            f"at = [{x}, {y}]",
            f"at = [{x}, {y}], diameter_m = 0.4, speed_m_per_s = 8, gas_temp_c = 140",
            f"line = [[{x}, {y}], [{x + 55}, {y + 20}]]",
        ][number % 4]
        text += (
            f'[sources.yard-{number}]\ntype = "parking"\nstorage = "open"\nexit_km = 0.2\nentry_km = 0.2\n'
        )
        text += f"place = {{ {place}, height_m = {5 + number % 4 * 2} }}\n"
    return text + "".join(
        f"[receptors.r{n}]\nat = [{n % 5 * 80 - 20}, {n // 5 * 300 - 60}]\n" for n in range(10)
    )


def _passages(count: int, days: int, parks: int, measured: bool = False) -> Iterator[dict[str, Any]]:
    """Exits in a morning rush, and returns in the evening."""
    random = Random(1)
    for number in range(count):
        event: dict[str, Any] = {"id": str(number), "site": "depot", "group": random.choice(_GROUPS)}
        event |= {"source": f"yard-{random.randrange(parks)}", "type": "parking_entry"}
        hour = random.gauss(20, 1)
        if number % 2:
            hour, event["type"], event["air_temp_c"] = (
                random.gauss(6.5, 0.4),
                "parking_exit",
                -12 - number % 7,
            )
            if measured:
                event["warmup_min"] = round(random.uniform(4, 25), 1)
        yield event | {"time": _NEW_YEAR + number * days // count * _DAY + round(min(hour, 23.9) * 3600)}


@contextmanager
def _ledger(bench: Bench, parks: int, events: Iterator[dict[str, Any]]) -> Iterator[Database]:
    raws = [json.dumps(each).encode() for each in events]
    with Ledger(bench.new_db(), create=True) as ledger:
        publish_sites(ledger, [build_site(_site(parks))])
        for first in range(0, len(raws), BATCH_EVENTS):
            if Pipeline(ledger).process(raws[first : first + BATCH_EVENTS]).rejected:
                raise Failed("a planning workload's event was rejected")
        with ledger.reading() as db:
            yield db


def _timed(bench: Bench, work: Callable[[], _Answer]) -> tuple[list[float], list[_Answer]]:
    seconds, answers = [], []
    for _ in bench.repeats:
        start = time.perf_counter()
        answers.append(work())
        seconds.append(time.perf_counter() - start)
    return seconds, answers


def whatif(bench: Bench) -> Iterator[Figure]:
    """One overlay, and the ranking, over a year of 60,000 events."""
    asked, heating = (
        Selection(period=Period.parse("2025")),
        {"sources": {"yard-0": {"storage": "open_heated"}}},
    )
    with _ledger(bench, 1, _passages(bench.scaled(60_000), 365, 1)) as db:
        seconds, _ = _timed(bench, lambda: what_if(db, asked, heating, time.time()))
        yield Figure("What-if: one overlay, a year", seconds, "s", at_most=3)
        seconds, (ranked, *_) = _timed(bench, lambda: ranking(db, asked, time.time()))
        yield Figure(f"What-if: {len(ranked.rows)} measures ranked, a year", seconds, "s", at_most=20)


def departures(bench: Bench) -> Iterator[Figure]:
    """500 departures: of 16 kinds, and then each with a warm-up of its own."""
    asked = PlanRequest(period="2025-01-01")
    for name, measured in (("tabled", False), ("measured", True)):
        with _ledger(bench, 1, _passages(bench.scaled(1000), 1, 1, measured)) as db:
            seconds, plans = _timed(bench, lambda: schedule(db, asked, time.time()))
        gaps = [100 * (each.new_grams_per_second / (each.bound_grams_per_second or 1) - 1) for each in plans]
        yield Figure(f"Departure plan, {name} warm-ups", seconds, "s", at_most=10)
        yield Figure(f"Departure plan, {name} warm-ups: above its bound", gaps, "%", at_most=2)


def air(bench: Bench) -> Iterator[Figure]:
    """A month of 20 sources at 10 receptors, and a map; with nothing kept from an earlier call."""
    month = Period.parse("2025-01")

    def afresh(work: Callable[[], object]) -> list[float]:
        return _timed(bench, lambda: (unit_field.cache_clear(), work()))[0]  # type: ignore[func-returns-value]

    with _ledger(bench, 20, _passages(bench.scaled(20_000), 31, 20)) as db:
        yield Figure(
            "Air: a month at receptors",
            afresh(lambda: concentrations(db, Selection(period=month))),
            "s",
            at_most=2,
        )
        yield Figure(
            "Air: a map", afresh(lambda: air_map(db, None, "NO2", month, "peak", time.time())), "s", at_most=3
        )
