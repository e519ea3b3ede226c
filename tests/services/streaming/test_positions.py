"""Nothing is lost unseen: restores, topics created again, retention and open transactions."""

import json
import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
from kafka import KafkaProducer, TopicPartition
from kafka.structs import OffsetAndMetadata

from services.errors import CannotRun
from services.ledger import kafka
from services.ledger.events import every_event
from services.ledger.ledger import Ledger
from services.metrics.scrape import scrape
from services.queries.kafka_gaps import kafka_gaps
from services.queries.rejects import RejectFilter, dismiss, rejects
from services.streaming.connection import client_options
from services.streaming.keeper import Keeper
from services.streaming.mapped import MappedTopics
from services.streaming.positions import acknowledge_gaps, read_again
from services.streaming.resume import OUR_COMMIT, resume
from tests.support.command import depotair, rows
from tests.support.feed import event, results, undisturbed
from tests.support.servers import wait_until
from tests.support.service import client_of
from tests.support.workers import Cluster

MAPPING = """
[imports.gate]
source = "yard"
topic = "{topic}"
type = "parking_exit"
group = "bus"
id = {{ column = "uid" }}
time = {{ column = "event.at" }}
"""


@pytest.fixture
def cluster(broker, config, tmp_path, monkeypatch):
    monkeypatch.setenv("DEPOTAIR_KAFKA_PARTITIONS", "1")
    with closing(Cluster(broker, config, tmp_path / "ledger.db", tmp_path)) as cluster:
        cluster.gate = cluster.settings.topic("gate")
        yield cluster


def send(cluster, numbers):
    """One to a message."""
    cluster.send_as_they_are([event(str(number)) for number in numbers])


def holds(cluster, count):
    cluster.workers[-1].wait_until(lambda: results(cluster.db)["events"][0] == count, f"{count} events")


def gaps(cluster):
    with Ledger(cluster.db) as ledger, ledger.reading() as db:
        return kafka_gaps(db)


def restore(backup, db):
    """In place, as a database's own tools do it."""
    with closing(sqlite3.connect(backup)) as source, closing(sqlite3.connect(db, timeout=60)) as target:
        source.backup(target)


def test_a_restored_ledger_catches_up_and_an_operator_can_read_again(cluster, tmp_path):
    worker, backup = cluster.start().healthy(), tmp_path / "backup.db"
    send(cluster, range(100))
    cluster.catch_up()
    depotair("backup", backup, "--db", cluster.db)
    send(cluster, range(100, 500))
    holds(cluster, 500)
    worker.stop()
    restore(backup, cluster.db)
    since = datetime.now(UTC).isoformat()
    send(cluster, range(500, 510))
    worker = cluster.start()
    holds(cluster, 510)
    cluster.catch_up()
    assert worker.metric("events_total") == 410

    restore(backup, cluster.db)
    holds(cluster, 510)
    worker.wait_until(lambda: worker.metric("events_total", outcome="accepted") == 820, "the second restore")

    options = ["--db", cluster.db, "--broker", cluster.broker]
    moved = [{"topic": cluster.gate, "partition": 0, "old_offset": 510, "offset": 500, "messages": 10}]
    assert rows("positions", *options, "--from", since, "--dry-run") == moved
    assert rows("positions", *options, "--from", since) == moved
    worker.wait_until(lambda: worker.metric("events_total", outcome="duplicates") == 10, "the rewind")
    (row,) = rows("positions", *options, "--topic", cluster.gate)
    assert (row["offset"], row["lag"], gaps(cluster)) == (510, 0, [])


def test_a_topic_created_again_behind_a_locked_ledger_is_read_from_its_start(cluster):
    worker = cluster.start().healthy()
    send(cluster, range(10))
    cluster.catch_up()
    with closing(sqlite3.connect(cluster.db, isolation_level=None, timeout=60)) as lock:
        lock.execute("BEGIN IMMEDIATE")
        send(cluster, [10])
        worker.wait_until(lambda: worker.metric("lag_messages") == 1, "it to hold the message")
        with cluster.admin() as admin:
            admin.delete_topics([cluster.gate])
        cluster.producer.close()
        wait_until(cluster.producer.healthy, "the new topic")
        send(cluster, range(11, 41))
    holds(cluster, 41)
    (gap,) = gaps(cluster)
    assert (gap.topic, gap.partition, gap.cause, gap.messages) == (cluster.gate, None, "recreated", None)
    worker.healthy().stop()


def test_what_retention_took_is_a_recorded_gap_though_the_group_has_no_offset(cluster):
    send(cluster, range(5))
    with cluster.admin() as admin:
        admin.delete_records({TopicPartition(cluster.gate, 0): 3})
    worker = cluster.start().healthy()
    holds(cluster, 2)
    worker.stop()
    send(cluster, range(5, 10))
    with cluster.admin() as admin:
        admin.delete_groups([cluster.settings.group])
        admin.delete_records({TopicPartition(cluster.gate, 0): 9})
    worker = cluster.start(["--metrics-port", "0", "--language", "ru"]).healthy()
    holds(cluster, 3)
    first, second = gaps(cluster)
    assert [(each.cause, each.messages) for each in (first, second)] == [("retention", 3), ("retention", 4)]
    assert first.since is None and first.until <= second.since <= second.until
    assert "4 сообщения" in worker.log

    with Ledger(cluster.db) as ledger:
        client = client_of(SimpleNamespace(ledger=ledger, pipeline=None, now=time.time()))
        assert [each["number"] for each in client.get("/v1/kafka/gaps?period=2020").json()] == [1]
        assert f'depotair_kafka_gaps{{topic="{cluster.gate}"}} 2.0' in scrape(ledger, time.time()).decode()
        with pytest.raises(CannotRun, match="no gap 3"):
            acknowledge_gaps(ledger, [1, 3])
        listed = rows("positions", "--db", cluster.db, "--acknowledge", 2)
        assert [each["acknowledged"] is None for each in listed] == [True, False]
        text = scrape(ledger, time.time()).decode()
    assert f'depotair_kafka_gaps{{topic="{cluster.gate}"}} 1.0' in text
    assert f'depotair_kafka_lost_messages{{topic="{cluster.gate}"}} 7.0' in text


def test_messages_behind_an_open_transaction_count_as_lag(cluster):
    worker = cluster.start().healthy()
    with closing(KafkaProducer(transactional_id=cluster.gate, **client_options(cluster.settings))) as other:
        other.init_transactions()
        other.begin_transaction()
        other.send(cluster.gate, event("undecided")).get(60)
        send(cluster, range(50))
        worker.wait_until(lambda: worker.metric("held_back_messages") == 51, "the backlog to show")
        assert (worker.metric("lag_messages"), worker.metric("events_total")) == (51, 0)
        other.abort_transaction()
    holds(cluster, 50)
    worker.wait_until(lambda: worker.metric("lag_messages") == 0, "the lag to pass the marker")


def test_a_notice_outlives_a_crash_between_the_ledger_and_kafka(cluster):
    """Of two events with one id, one loses whichever comes first, and reading again would not show that."""
    cluster.start().healthy().stop()
    with Ledger(cluster.db) as ledger:
        keeper = Keeper(ledger, cluster.producer, MappedTopics(ledger, None))
        for name, counts in (("a", (1, 2)), ("b", (2, 1))):
            for count in counts:
                keeper.store([event(name, count=count)], [])
        assert cluster.read("rejected") == []
        cluster.start().healthy()
        notices = [json.loads(message.value) for message in cluster.read("rejected")]
        assert sorted((each["id"], each["code"]) for each in notices) == [
            ("a", "conflict"),
            ("b", "conflict"),
        ]
        with ledger.reading() as db:
            assert kafka.waiting_notices(db, 10) == []


def test_a_mapping_with_a_topic_is_read_once_both_exist(cluster, config):
    topic, worker = f"{cluster.settings.prefix}-camera", cluster.start().healthy()
    with (config / "depot-0.toml").open("a") as file:
        file.write(MAPPING.format(topic=topic))
    worker.wait_until(lambda: worker.metric("missing_topics") == 1, "the topic to be missed")
    with cluster.admin() as admin:
        admin.create_topics({topic: {"num_partitions": 2}}, wait_for_metadata=True)
    passages = [{"uid": str(number), "event": {"at": "2025-01-15T08:00:00+03:00"}} for number in (1, 2, 1)]
    with closing(KafkaProducer(**client_options(cluster.settings))) as camera:
        for value in [*(json.dumps(each).encode() for each in passages), b"{"]:
            camera.send(topic, value).get(60)
    send(cluster, ["ours"])
    worker.wait_until(lambda: worker.metric("events_total") == 5, "every message")
    found = results(cluster.db)
    assert (found["events"][0], len(found["rejects"]), worker.metric("missing_topics")) == (3, 1, 0)
    worker.stop()
    worker = cluster.start()
    worker.holds(7)
    assert (worker.healthy().metric("events_total"), gaps(cluster)) == (0, [])


def test_reading_again_revives_no_dismissed_reject_or_withdrawn_row(cluster, config, tmp_path):
    """The first export has a row too many, and comes through Kafka too once it has been replaced."""
    worker, export = cluster.start().healthy(), tmp_path / "gate.jsonl"
    for names, options in ((["kept", "wrong"], []), (["kept"], ["--replace"])):
        export.write_bytes(b"\n".join(map(event, names)))
        depotair("ingest", export, "--config", config, "--db", cluster.db, "--site", "depot-0", *options)
    cluster.send_as_they_are([event("kept"), event("wrong"), event("bad", group="nobody's")])
    cluster.catch_up()
    with Ledger(cluster.db) as ledger:
        with ledger.writing() as db:
            assert dismiss(db, RejectFilter()) == 1
        read_again(ledger, cluster.broker, datetime(2000, 1, 1, tzinfo=UTC))
        worker.wait_until(lambda: worker.metric("events_total") == 6, "the second reading")
        cluster.catch_up()
        with ledger.reading() as db:
            assert ([each.id for each in every_event(db)], rejects(db, RejectFilter())) == (["kept"], [])
    assert len(cluster.read("rejected")) == 1


@pytest.mark.parametrize(("fed", "metadata", "lost"), [(True, "", 1), (False, "", 3), (True, OUR_COMMIT, 3)])
def test_only_an_earlier_releases_offsets_vouch_for_what_is_gone(cluster, config, fed, metadata, lost):
    undisturbed([event("stored")] if fed else [], config, cluster.db)
    send(cluster, range(5))
    gate = TopicPartition(cluster.gate, 0)
    with cluster.admin() as admin:
        admin.delete_records({gate: 3})
        admin.alter_group_offsets(cluster.settings.group, {gate: OffsetAndMetadata(2, metadata, -1)})
    with Ledger(cluster.db) as ledger:
        (move,) = resume(ledger, cluster.producer, [gate])
    assert (move.new.offset, move.gap.messages) == (3, lost)
