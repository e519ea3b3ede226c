"""Real `depotair worker` processes, and what the broker knows of their progress."""

import json
import re
import subprocess
from contextlib import closing
from functools import cached_property
from http.client import HTTPConnection

from kafka import KafkaAdminClient, KafkaConsumer, TopicPartition
from kafka.admin import OffsetSpec
from kafka.errors import KafkaError, NoError
from prometheus_client.parser import text_string_to_metric_families

from services.streaming.connection import client_options
from services.streaming.packing import Packed
from services.streaming.producer import Producer
from tests.support.command import COMMAND
from tests.support.feed import chunks
from tests.support.servers import wait_until


class Worker:
    def __init__(self, arguments, log):
        self._log = log
        with log.open("wb") as output:
            command = [*COMMAND, "worker", *map(str, arguments)]
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)

    @property
    def log(self):
        return self._log.read_text(encoding="utf-8")

    def wait_until(self, condition, what):
        def holds():
            assert self.process.poll() is None, f"the worker ended:\n{self.log}"
            return condition()

        return wait_until(holds, f"{what}; see {self._log}", timeout_s=90, every_s=0.05)

    @cached_property
    def port(self):
        return int(self.wait_until(lambda: re.search(r":(\d+)/metrics", self.log), "a port")[1])

    def _get(self, path):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def problems(self):
        status, body = self._get("/healthz")
        problems = set(json.loads(body)["problems"])
        assert status == (503 if problems else 200)
        return problems

    def wait_for(self, problem):
        self.wait_until(lambda: problem in self.problems(), f"/healthz to report {problem}")

    def healthy(self):
        self.wait_until(lambda: not self.problems(), "/healthz to answer 200")
        return self

    def metric(self, name, **labels):
        """The sum of the matching series."""
        return sum(
            sample.value
            for family in text_string_to_metric_families(self._get("/metrics")[1])
            for sample in family.samples
            if sample.name == f"depotair_worker_{name}" and labels.items() <= sample.labels.items()
        )

    def holds(self, partitions):
        self.wait_until(lambda: self.metric("partitions") == partitions, f"{partitions} partitions")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        assert self.process.wait(60) == 0, self.log
        assert "Traceback" not in self.log


class Cluster:
    """Workers that share a broker, site files and a ledger."""

    def __init__(self, broker, config, db, folder):
        self.broker, self.config, self.db, self._folder = broker, config, db, folder
        self.producer = Producer(broker)
        self.settings = self.producer.settings
        self.partitions = _partitions(self.settings, self.settings.event_topics)
        self.workers = []

    def close(self):
        for worker in self.workers:
            worker.kill()
        self.producer.close()

    def start(self, options=("--metrics-port", "0")):
        arguments = ["--config", self.config, "--db", self.db, "--broker", self.broker, *options]
        self.workers.append(Worker(arguments, self._folder / f"worker-{len(self.workers)}.log"))
        return self.workers[-1]

    def send(self, raws):
        """In arrays by site, and a tenth one to a message under no key, so that workers meet on a site."""
        for chunk in chunks(raws, 1000):
            self.producer.send([raw for index, raw in enumerate(chunk) if index % 10])
            self.send_as_they_are(chunk[::10])

    def send_as_they_are(self, values):
        self.producer.send_messages(Packed("gate", b"" if value is None else None, value) for value in values)

    def admin(self):
        return closing(KafkaAdminClient(**client_options(self.settings)))

    def lag(self):
        """By the broker's account. None while it cannot say."""
        try:
            with self.admin() as admin:
                ends = admin.list_partition_offsets(dict.fromkeys(self.partitions, OffsetSpec.LATEST))
                done = admin.list_group_offsets(self.settings.group)[self.settings.group]
        except KafkaError:
            return None
        return sum(end.offset - (done[each].offset if each in done else 0) for each, end in ends.items())

    def catch_up(self, timeout_s=120):
        wait_until(lambda: self.lag() == 0, f"a lag of 0; see {self._folder}", timeout_s, every_s=0.3)

    def reset_offsets(self):
        with self.admin() as admin:
            specs = dict.fromkeys(self.partitions, OffsetSpec.EARLIEST)
            answers = admin.reset_group_offsets(self.settings.group, specs)
        assert all(answer["error"] is NoError for answer in answers.values()), answers

    def read(self, family):
        """Every message in a topic."""
        partitions, messages = _partitions(self.settings, [self.settings.topic(family)]), []
        with closing(
            KafkaConsumer(**client_options(self.settings), auto_offset_reset="earliest")
        ) as consumer:
            consumer.assign(partitions)
            count = sum(consumer.end_offsets(partitions).values())
            while len(messages) < count:
                messages += [each for records in consumer.poll(1000).values() for each in records]
        return messages


def _partitions(settings, topics):
    return [TopicPartition(topic, number) for topic in topics for number in range(settings.partitions)]
