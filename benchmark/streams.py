"""The rates through Kafka. Each contender in turn reads the same topic from its beginning."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from benchmark.bench import Bench, remove, tell
from benchmark.commands import Failed, Process, last_line
from benchmark.files import memory_figures
from benchmark.peers.environment import peers_python
from benchmark.results import Figure, ratios
from benchmark.topics import Run, Topic

ARRAY_EVENTS, SINGLE_EVENTS = 500_000, 200_000
_PEER_SECONDS = 16
"""A slower peer is stopped here, after three of Quix's checkpoints, and has the rate of what it has read."""


def arrays(bench: Bench) -> Iterator[Figure]:
    """One worker beside Quix Streams and Bytewax."""
    topic = Topic(bench, bench.live(bench.scaled(ARRAY_EVENTS))).fill()
    rates = _in_turn(
        bench,
        {
            "depotair": partial(sqlite_rate, bench, topic),
            "Quix Streams": partial(_peer_rate, bench, topic, "quix_window"),
            "Bytewax": partial(_peer_rate, bench, topic, "bytewax_window"),
        },
    )
    yield from _beside("arrays", rates, {"Quix Streams": 4, "Bytewax": 1})


def single(bench: Bench) -> Iterator[Figure]:
    """One event a message: one worker beside Faust."""
    topic = Topic(bench, bench.live(bench.scaled(SINGLE_EVENTS)), "single").fill()
    rates = _in_turn(
        bench,
        {
            "depotair": partial(sqlite_rate, bench, topic),
            "idle Faust agent": partial(_peer_rate, bench, topic, "faust_agent", "idle"),
            "Faust hopping table": partial(_peer_rate, bench, topic, "faust_agent", "table"),
        },
    )
    yield from _beside("one a message", rates, {"idle Faust agent": 0.5, "Faust hopping table": None})


def postgres(bench: Bench) -> Iterator[Figure]:
    """Arrays into PostgreSQL, with one worker and with two."""
    topic = Topic(bench, bench.live(bench.scaled(ARRAY_EVENTS))).fill()

    def rate(workers: int) -> Run:
        with bench.postgres.database() as url:
            return topic.drain(url, workers)

    rates = _in_turn(bench, {"one worker": partial(rate, 1), "two workers": partial(rate, 2)})
    yield from _beside("PostgreSQL", rates, {})
    yield Figure(
        "PostgreSQL: two workers / one", ratios(_rates(rates["two workers"]), _rates(rates["one worker"]))
    )


def worker_memory(bench: Bench) -> Iterator[Figure]:
    """The peak memory of `worker` with ten times the events."""
    peaks = []
    for events in (bench.year_events, 10 * bench.year_events):
        db = bench.new_db()
        rate, _, peak_bytes = Topic(bench, bench.live(events), "families").fill().drain(db)
        yield Figure(f"worker: {events:,} events in four topics", [rate], "events/s")
        peaks.append(peak_bytes)
        remove(db)
    yield from memory_figures("worker", bench, *peaks)


def sqlite_rate(bench: Bench, topic: Topic) -> Run:
    db = bench.new_db()
    run = topic.drain(db)
    remove(db)
    return run


def _peer_rate(bench: Bench, topic: Topic, module: str, *options: str) -> Run:
    arguments = (
        bench.broker,
        topic.name,
        topic.workload.count,
        _PEER_SECONDS,
        bench.folder / bench.name("peer"),
    )
    done = last_line(
        Process(peers_python(), "-m", f"benchmark.peers.{module}", *arguments, *options).finish()
    )
    if options != ("idle",) and not done["summed"]:
        raise Failed(f"{module} read {done['events']} events and summed nothing")
    return Run(done["events"] / done["seconds"], 1e6 * done["cpu"] / done["events"])


def _in_turn(bench: Bench, contenders: dict[str, Callable[[], Run]]) -> dict[str, list[Run]]:
    rates = defaultdict(list)
    for _ in bench.repeats:
        for name, rate in contenders.items():
            tell(name)
            rates[name].append(rate())
    return rates


def _rates(runs: list[Run]) -> list[float]:
    return [each.rate for each in runs]


def _beside(heading: str, rates: dict[str, list[Run]], targets: dict[str, float | None]) -> Iterator[Figure]:
    for name, samples in rates.items():
        yield Figure(f"{heading}: {name}", _rates(samples), "events/s")
        yield Figure(f"{heading}: {name}, CPU", [each.cpu_us for each in samples], "µs/event")
    for name, target in targets.items():
        yield Figure(
            f"{heading}: depotair / {name}",
            ratios(_rates(rates["depotair"]), _rates(rates[name])),
            at_least=target,
        )
