"""Sends events to Kafka for the workers to store."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from phrases import msg
from services.errors import Unavailable
from services.streaming.cluster import Cluster, Topic
from services.streaming.connection import Connection
from services.streaming.packing import Packed, pack
from services.streaming.settings import KafkaSettings


class Producer:
    """Connects at once and creates missing topics. Threads may share it.

    After a failure the next call connects afresh, so it outlives a restart of the broker.
    """

    def __init__(self, broker: str) -> None:
        self.settings = KafkaSettings.from_environment(broker)
        self._lock = threading.Lock()
        self._connection: Connection | None = Connection(self.settings)

    def send(self, raws: Sequence[bytes]) -> None:
        """Returns once Kafka has them all, invalid ones too: the worker keeps those as rejects.

        Raises `Unavailable` otherwise. Some may have arrived, and sending them all again is safe.
        """
        self.send_messages(pack(raws))

    def send_messages(self, messages: Iterable[Packed]) -> None:
        with self._connected() as connection:
            connection.send(messages)

    def healthy(self) -> bool:
        """Whether the cluster answers now and can take events."""
        try:
            self.topics()
        except Unavailable:
            return False
        return True

    def topics(self, others: Iterable[str] = ()) -> dict[str, Topic]:
        """Our event topics, and those others that exist. Raises `Unavailable` if ours cannot take events."""
        with self.cluster() as cluster:
            topics = cluster.topics([*self.settings.event_topics, *others])
            for name in self.settings.event_topics:
                if name not in topics or not topics[name].has_leaders:
                    raise self.lacks(name)
        return topics

    def lacks(self, topic: str) -> Unavailable:
        return Unavailable(
            msg("{kafka} has no leader for topic {topic}", kafka=self.settings.name, topic=topic)
        )

    @contextmanager
    def cluster(self) -> Iterator[Cluster]:
        """Its failures leave the block as `Unavailable`."""
        with self._connected() as connection, connection.cluster() as cluster:
            yield cluster

    def close(self) -> None:
        self._drop(self._connection)

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        connection = self._connection or self._reconnect()
        try:
            yield connection
        except Unavailable:
            self._drop(connection)
            raise

    def _reconnect(self) -> Connection:
        # Outside the lock, so that callers do not queue behind each other's timeouts.
        fresh = Connection(self.settings)
        with self._lock:
            current = self._connection = self._connection or fresh
        if current is not fresh:
            fresh.close()
        return current

    def _drop(self, connection: Connection | None) -> None:
        with self._lock:
            if connection is None or connection is not self._connection:
                return
            self._connection = None
        connection.close()
