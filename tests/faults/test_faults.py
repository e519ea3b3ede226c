"""Real workers, Kafka and PostgreSQL under each fault. The results must equal an undisturbed run's."""

import json
import os
import resource
import signal
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from random import Random

import psycopg
from kafka import KafkaConsumer

from services.ledger.ledger import Ledger
from services.streaming.connection import client_options
from services.streaming.positions import read_again
from tests.support import servers
from tests.support.feed import START, assert_same, event, results, undisturbed

HALF = 6_000
MIB = 2**20


def assert_recovers(cluster, expected):
    cluster.catch_up()
    for worker in cluster.workers:
        if worker.process.returncode is None:
            worker.healthy()
            worker.wait_until(lambda each=worker: each.metric("lag_messages") == 0, "its lag to be 0")
            worker.stop()
    assert_same(results(cluster.db), expected)


def deliveries(cluster):
    with psycopg.connect(cluster.db) as db:
        return db.execute("SELECT sum(accepted + duplicates + rejected) FROM sites").fetchone()[0]


@contextmanager
def held_in_mid_batch(cluster, events, workers=1):
    """Sends events, and holds each worker where it has written some and not yet its positions."""
    with psycopg.connect(cluster.db) as db:
        db.execute("LOCK TABLE positions IN EXCLUSIVE MODE")
        cluster.producer.send(events)
        waiting = "SELECT 1 FROM pg_locks WHERE relation = 'positions'::regclass AND NOT granted"
        servers.wait_until(lambda: db.execute(waiting).rowcount == workers, "workers to reach the lock")
        yield


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def test_a_worker_killed_in_mid_transaction_leaves_its_partitions_to_the_other(cluster, events, expected):
    victim, survivor = cluster.start(), cluster.start()
    victim.holds(10)
    survivor.holds(10)
    with held_in_mid_batch(cluster, events, workers=2):
        victim.kill()
        assert deliveries(cluster) == 0
    survivor.holds(20)
    assert_recovers(cluster, expected)
    assert deliveries(cluster) == len(events)


def test_a_worker_killed_between_the_two_commits_costs_not_even_repeats(cluster, events, expected):
    victim = cluster.start().healthy()
    with psycopg.connect(cluster.db, autocommit=True) as db:
        # A deferred trigger holds the worker inside COMMIT, which then succeeds with nobody to hear of it.
        db.execute(
            """SELECT pg_advisory_lock(1);
               CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql
                   AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
               CREATE CONSTRAINT TRIGGER hold AFTER UPDATE ON positions INITIALLY DEFERRED
                   FOR EACH ROW EXECUTE FUNCTION hold()"""
        )
        cluster.send(events)
        waiting = "SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
        victim.wait_until(lambda: db.execute(waiting).fetchone(), "it to commit")
        victim.kill()
    servers.wait_until(lambda: deliveries(cluster), "the commit to end")
    cluster.start()
    assert_recovers(cluster, expected)
    assert deliveries(cluster) == len(events)


def test_workers_join_and_leave_under_load(cluster, events, expected):
    """With the default options, which must let them share a machine."""
    first = cluster.start(options=()).healthy()
    second = cluster.start(options=())
    unsent = iter(events)

    def trickle_until(worker, partitions):
        def settled():
            cluster.send(raw for _, raw in zip(range(20), unsent, strict=False))
            return worker.metric("partitions") == partitions

        worker.wait_until(settled, f"{partitions} partitions")

    trickle_until(first, 10)
    trickle_until(second, 10)
    assert first.port != second.port
    first.process.terminate()
    trickle_until(second, 20)
    first.stop()
    cluster.send(unsent)
    assert_recovers(cluster, expected)


def test_rebalances_over_partitions_that_have_no_offset_yet_do_not_stop_a_worker(cluster, events, expected):
    stayer = cluster.start().healthy()
    settings = cluster.settings
    options = {"group_id": settings.group, **client_options(settings)}
    for _ in range(4):
        with closing(KafkaConsumer(*settings.event_topics, enable_auto_commit=False, **options)) as visitor:
            stayer.wait_until(lambda: visitor.poll(100) or stayer.metric("partitions") == 10, "a visitor")
        stayer.holds(20)
    cluster.send(events)
    assert_recovers(cluster, expected)


def test_a_frozen_worker_that_wakes_after_losing_its_partitions_skips_nothing(cluster, events, expected):
    sleeper, other = cluster.start(), cluster.start()
    sleeper.holds(10)
    other.holds(10)
    cluster.send(events[:HALF])
    with frozen(sleeper.process.pid):
        cluster.send(events[HALF:])
        other.holds(20)
    other.holds(10)
    assert_recovers(cluster, expected)


def test_sigterm_finishes_the_batch_in_hand_so_that_nothing_is_read_twice(cluster, events, expected):
    worker = cluster.start().healthy()
    with held_in_mid_batch(cluster, events):
        worker.process.terminate()
        worker.wait_for("stopping")
    assert worker.process.wait(60) == 0
    assert deliveries(cluster) > 0
    cluster.start()
    assert_recovers(cluster, expected)
    assert deliveries(cluster) == len(events)


def test_the_database_down_across_rebalances_is_waited_for(cluster, postgres_server, events, expected):
    stayer, leaver = cluster.start(), cluster.start()
    stayer.holds(10)
    leaver.holds(10)
    cluster.send(events[:HALF])
    cluster.catch_up()
    postgres_server.crash()
    stayer.wait_for("ledger")
    cluster.send(events[HALF:])
    stayer.wait_for("store")
    leaver.wait_for("store")
    lag = cluster.lag()
    leaver.stop()
    stayer.holds(20)
    stayer.wait_until(lambda: stayer.metric("lag_messages") == lag, "its lag to be the broker's")
    assert cluster.lag() == lag > 0
    assert stayer.metric("retries_total", step="store") > 1
    assert stayer.metric("healthy") == 0
    postgres_server.start()
    assert_recovers(cluster, expected)
    assert cluster.read("rejected") == []


def test_the_broker_killed_in_mid_batch_and_restarted(cluster, kafka_server, events, expected):
    worker, leaver = cluster.start(), cluster.start()
    worker.holds(10)
    leaver.holds(10)
    with held_in_mid_batch(cluster, events[:HALF], workers=2):
        kafka_server.kill()
    worker.wait_for("broker")
    worker.wait_for("commit")
    leaver.wait_for("broker")
    leaver.stop()
    kafka_server.start()
    servers.wait_until(cluster.producer.healthy, "the producer to connect again")
    cluster.send(events[HALF:])
    assert_recovers(cluster, expected)


def test_a_full_disk_under_sqlite_is_waited_for(cluster, events, expected, tmp_path):
    cluster.db = tmp_path / "ledger.db"
    worker = cluster.start().healthy()
    limits = resource.prlimit(worker.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(worker.process.pid, resource.RLIMIT_FSIZE, (MIB, limits[1]))
    cluster.send(events)
    worker.wait_for("store")
    assert cluster.lag() > 0
    resource.prlimit(worker.process.pid, resource.RLIMIT_FSIZE, limits)
    assert_recovers(cluster, expected)


def test_a_full_disk_under_postgresql_is_waited_for(cluster, events, config, tmp_path):
    # The usual events are compressed into less than the limit.
    events = [
        *events,
        *(event(f"noise-{n}", meta={"x": Random(n).randbytes(25_000).hex()}) for n in range(80)),
    ]
    expected = undisturbed(events, config, tmp_path / "undisturbed.db")
    with servers.postgres_server(initdb_options=["--wal-segsize=1"]) as server:
        server.stop()
        server.start(max_file_bytes=MIB)
        cluster.db = server.url()
        worker = cluster.start().healthy()
        cluster.send(events)
        worker.wait_for("store")
        assert "could not extend file" in worker.log
        server.crash()
        server.start()
        assert_recovers(cluster, expected)


def test_only_an_operators_rewind_reads_again_and_it_adds_only_duplicates(cluster, events, expected):
    cluster.send(events)
    cluster.start()
    assert_recovers(cluster, expected)
    cluster.reset_offsets()
    worker = cluster.start()
    cluster.catch_up()
    assert worker.metric("events_total") == 0
    with Ledger(cluster.db) as ledger:
        read_again(ledger, cluster.broker, datetime(2000, 1, 1, tzinfo=UTC))
    worker.wait_until(lambda: worker.metric("events_total", outcome="duplicates") == len(events), "repeats")
    assert_recovers(cluster, expected)


def test_messages_larger_than_a_partitions_fetch_are_not_skipped(cluster, events, config, tmp_path):
    large = [[event(f"large-{m}-{n}", meta={"padding": "x" * 50_000}) for n in range(16)] for m in range(12)]
    cluster.send(events[:HALF])
    cluster.send_as_they_are([b"[%b]" % b",".join(each) for each in large])
    cluster.send(events[HALF:])
    cluster.start()
    everything = [*events, *(raw for each in large for raw in each)]
    assert_recovers(cluster, undisturbed(everything, config, tmp_path / "undisturbed.db"))


POISON = [
    (b"", "bad_json"),
    (b"\xff\xfe\x00 not UTF-8", "bad_json"),
    (event("cut")[:-9], "bad_json"),
    (event("latin-1", vehicle="?").replace(b"?", b"\xc0"), "bad_json"),
    (event("half-a-pair", vehicle="\ud800"), "bad_json"),
    (b"42", "not_an_object"),
    (event("deep", meta=json.loads('{"a":' * 40 + "1" + "}" * 40)), "too_deep"),
    (event("huge", meta={"padding": "x" * 900_000}), "too_large"),
    (event("elsewhere", site="no\0where"), "unknown_site"),
    (event("ancient", time=1), "broken_clock"),
]
# Values at which a database would balk, if they reached it. Whatever their fate, they must not stop a worker.
AWKWARD = [
    event("nul\0"),
    event("nul-vehicle", vehicle="a\0b"),
    event("nul-device", device="a\0b"),
    event("x" * 10_000),
    event("big-revision", revision=2**63),
    event("nan", air_temp_c=float("nan")),
    event("far", time=1e300),
]


def test_poison_is_rejected_and_published_and_its_neighbours_count(cluster, events, config, tmp_path):
    bad = [raw for raw, _ in POISON] + AWKWARD
    neighbours = [event("before", time=START + 1), b'{"id": "\xff"}', event("after", time=START + 2)]
    cluster.send(events[:HALF])
    cluster.send_as_they_are([None, *bad, b"[%b]" % b",".join(neighbours), b"[]"])
    cluster.send(events[HALF:])
    cluster.start()
    expected = undisturbed([*events, b"null", *bad, *neighbours], config, tmp_path / "undisturbed.db")
    assert {(code, raw) for raw, code in [*POISON, (b"null", "not_an_object")]} <= set(expected["rejects"])
    assert_recovers(cluster, expected)

    published = [json.loads(message.value) for message in cluster.read("rejected")]
    assert sorted(each["code"] for each in published) == [code for code, _ in expected["rejects"]]
    assert [each["code"] for each in published if each["truncated"]] == ["too_large"]
    (ancient,) = (each for each in published if each["id"] == "ancient")
    assert ancient["raw"].encode() == event("ancient", time=1)
    assert (ancient["site"], "before 2000" in ancient["reason"]) == ("depot-0", True)
