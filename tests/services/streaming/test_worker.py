"""The worker as a user meets it, on a real broker."""

import json
import os
import signal
import socket
import subprocess
from contextlib import closing

import pytest
from kafka import KafkaAdminClient, KafkaProducer

from services.streaming.connection import client_options
from tests.support.command import COMMAND
from tests.support.feed import assert_same, event, feed, results, undisturbed
from tests.support.servers import wait_until
from tests.support.workers import Cluster


@pytest.fixture
def cluster(broker, config, tmp_path, monkeypatch):
    monkeypatch.setenv("DEPOTAIR_KAFKA_PARTITIONS", "2")
    with closing(Cluster(broker, config, tmp_path / "ledger.db", tmp_path)) as cluster:
        yield cluster


def run(*arguments):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120)


def test_a_file_through_kafka_gives_what_it_gives_directly(cluster, config, tmp_path):
    raws, file = [*feed(3_000), b"[not, an, event]"], tmp_path / "events.jsonl"
    file.write_bytes(b"\n".join(raws))
    sent = run("ingest", file, "--config", config, "--broker", cluster.broker, "--format", "json")
    assert json.loads(sent.stdout)["accepted"] >= 3_000, sent.stderr
    messages = wait_until(cluster.lag, "the broker to know the group")
    worker = cluster.start()
    cluster.catch_up()
    assert worker.metric("events_total") == len(raws)
    assert worker.metric("events_total", outcome="rejected") == 1
    assert worker.metric("messages_total") == messages < 100
    worker.stop()
    assert_same(results(cluster.db), undisturbed(raws, config, tmp_path / "direct.db"))


def test_other_producers_compression_and_transactions_are_read_in_batches(cluster):
    topic, options = cluster.settings.topic("duty"), client_options(cluster.settings)
    with closing(KafkaProducer(compression_type="gzip", transactional_id=topic, **options)) as producer:
        producer.init_transactions()
        for name, end in (("kept", producer.commit_transaction), ("aborted", producer.abort_transaction)):
            producer.begin_transaction()
            for number in range(1_000):
                producer.send(topic, event(f"{name}-{number}"))
            producer.flush()
            end()
    worker = cluster.start()
    cluster.catch_up()
    assert worker.metric("events_total") == worker.metric("events_total", outcome="accepted") == 1_000
    assert worker.metric("batch_seconds_count") < 100


def test_an_edited_site_file_applies_without_a_restart(cluster, config):
    worker = cluster.start().healthy()
    with (config / "depot-0.toml").open("a") as file:
        file.write('[vehicles]\n"AB 1234" = "bus"\n')
    worker.wait_until(lambda: "depot-0: its edited file" in worker.log, "the edit to be published")
    cluster.send([event("1", group=None, vehicle="AB 1234")])
    cluster.catch_up()
    assert worker.metric("events_total", outcome="accepted") == 1


def test_topics_that_vanish_are_created_again_and_read_from_their_start(cluster):
    worker = cluster.start()
    for name in "123":
        cluster.producer.send([event(name)])
    cluster.catch_up()
    topic = cluster.settings.topic("gate")
    with closing(KafkaAdminClient(**client_options(cluster.settings))) as admin:
        admin.delete_topics([topic])
        worker.wait_for("broker")
        wait_until(lambda: topic in admin.list_topics(), "the topic")
    worker.healthy()
    cluster.producer.close()
    cluster.producer.send([event("4")])
    worker.wait_until(lambda: worker.metric("events_total", outcome="accepted") == 4, "the new event")


def test_it_runs_and_drains_with_no_signal_handlers_in_its_loop_as_on_windows(cluster, tmp_path, monkeypatch):
    lacking = "import asyncio\ndel asyncio.SelectorEventLoop.add_signal_handler\n"
    (tmp_path / "sitecustomize.py").write_text(lacking)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    worker = cluster.start().healthy()
    worker.process.send_signal(signal.SIGINT)
    assert worker.process.wait(60) == 0, worker.log


@pytest.mark.parametrize("fault", ["broker", "port"])
def test_what_keeps_a_worker_from_starting_is_one_line_and_creates_no_ledger(fault, config, tmp_path):
    with socket.socket() as deaf, socket.create_server(("127.0.0.1", 0)) as taken:
        deaf.bind(("127.0.0.1", 0))
        broker, port = f"127.0.0.1:{deaf.getsockname()[1]}", taken.getsockname()[1]
        options = ["--broker", broker, "--metrics-port", port if fault == "port" else 0]
        done = run("worker", "--config", config, "--db", tmp_path / "ledger.db", *options)
    (line,) = done.stderr.splitlines()
    assert (f"metrics on 127.0.0.1:{port}" if fault == "port" else f"cannot use Kafka at {broker}") in line
    assert done.returncode == 2
    assert not (tmp_path / "ledger.db").exists()
