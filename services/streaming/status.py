"""A worker's /healthz and /metrics. They hold nothing about any site."""

import errno
import socket
from collections.abc import Collection

from aiohttp import web
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest

from phrases import LANGUAGES, Language, localised, msg
from services.errors import CannotRun
from services.pipeline.outcome import Outcome
from services.streaming import log
from services.streaming.cluster import Offsets

DEFAULT_PORTS = range(9701, 9733)
STEPS = ("store", "publish", "commit")

# What /healthz says of each problem. The causes name hosts and files, so they go only to the log.
PROBLEMS = {
    "starting": msg("has not joined its group yet"),
    "stopping": msg("is shutting down"),
    "ledger": msg("cannot read the ledger"),
    "broker": msg("cannot read from Kafka"),
    "sites": msg("cannot reload its site files"),
    "group": msg("has been waiting too long for its partitions"),
    "store": msg("cannot store a batch in the ledger"),
    "publish": msg("cannot publish rejects"),
    "commit": msg("cannot commit offsets"),
    "stalled": msg("is not getting through its messages"),
    "transaction": msg("waits for another producer to end its transaction"),
}


class Status:
    def __init__(self) -> None:
        self._problems = {"starting": ""}
        self._last_lag: tuple[Offsets, Offsets] = ({}, {})
        self._last_missing: Collection[str] = ()
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        self._events = self._counter("events", "Events handled, by outcome.", "outcome")
        self._messages = self._counter("messages", "Kafka messages handled.")
        self._retries = self._counter("retries", "Failed attempts at a step of a batch.", "step")
        self._lag = self._gauge("lag_messages", "Messages not yet stored.", "topic", "partition")
        self._held_back = self._gauge(
            "held_back_messages", "Those of them in or behind an open transaction.", "topic", "partition"
        )
        self._missing = self._gauge("missing_topics", "Topics that mappings name and that cannot be read.")
        self._partitions = self._gauge("partitions", "Partitions that this worker holds.")
        self._gauge("healthy", "1 if /healthz answers 200.").set_function(lambda: not self._problems)
        self._batch_seconds = Histogram(
            "depotair_worker_batch_seconds",
            "Time to store a batch, retries included.",
            registry=self._registry,
        )
        self.count(Outcome())
        for step in STEPS:
            self._retries.labels(step)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"depotair_worker_{name}", meaning, labels, registry=self._registry)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"depotair_worker_{name}", meaning, labels, registry=self._registry)

    def count(self, outcome: Outcome) -> None:
        self._events.labels("accepted").inc(outcome.accepted)
        self._events.labels("duplicates").inc(outcome.duplicates)
        self._events.labels("rejected").inc(outcome.rejected)

    def count_batch(self, messages: int, seconds: float) -> None:
        self._messages.inc(messages)
        self._batch_seconds.observe(seconds)

    def count_retry(self, step: str) -> None:
        self._retries.labels(step).inc()

    def set_lag(self, lag: Offsets, held_back: Offsets) -> None:
        if (lag, held_back) != self._last_lag:
            self._last_lag = lag, held_back
            for gauge, counts in ((self._lag, lag), (self._held_back, held_back)):
                gauge.clear()
                for partition, messages in counts.items():
                    gauge.labels(*partition).set(messages)
            self._partitions.set(len(lag))

    def set_missing(self, topics: Collection[str]) -> None:
        for topic in sorted(set(topics).difference(self._last_missing)):
            log.warning(
                msg(
                    "a mapping names the topic {topic!r}, which Kafka lacks, forbids or keeps for depotair's "
                    "own messages; it will be read once that is mended",
                    topic=topic,
                )
            )
        self._last_missing = topics
        self._missing.set(len(topics))

    def has(self, problem: str) -> bool:
        return problem in self._problems

    def fail(self, problem: str, cause: str = "") -> None:
        """Logs a problem once, however long it lasts."""
        if cause and problem not in self._problems:
            log.warning(
                msg("the worker {problem}, and keeps trying: {cause}", problem=PROBLEMS[problem], cause=cause)
            )
        self._problems[problem] = cause

    def clear(self, problem: str) -> None:
        if self._problems.pop(problem, ""):
            log.info(msg("recovered from: {problem}", problem=PROBLEMS[problem]))

    async def serve(self, listener: socket.socket) -> web.AppRunner:
        app = web.Application()
        app.add_routes([web.get("/healthz", self._healthz), web.get("/metrics", self._metrics)])
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
        await runner.setup()
        await web.SockSite(runner, listener).start()
        return runner

    async def _healthz(self, request: web.Request) -> web.Response:
        language: Language = next((each for each in LANGUAGES if each == request.query.get("language")), "en")
        problems = localised({name: PROBLEMS[name] for name in self._problems}, language)
        body = {"status": "unavailable" if problems else "ok", "problems": problems}
        return web.json_response(body, status=503 if problems else 200)

    async def _metrics(self, _: web.Request) -> web.Response:
        headers = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
        return web.Response(body=generate_latest(self._registry), headers=headers)


def listen(host: str, port: int | None) -> socket.socket:
    """With no port, the first free default one, so that several workers can share a machine."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in [*DEFAULT_PORTS, 0] if port is None else [port]:
        try:
            return socket.create_server((host, candidate), family=family)
        except OSError as error:
            cause = error.strerror
            if error.errno != errno.EADDRINUSE:
                break
    raise CannotRun(
        msg(
            "cannot serve metrics on {host}:{port}: {cause}; see --metrics-host and --metrics-port",
            host=host,
            port=candidate,
            cause=cause,
        )
    )
