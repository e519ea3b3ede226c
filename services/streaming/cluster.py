"""What Kafka holds now, asked through kafka-python's admin client."""

from collections.abc import Collection
from typing import Any, NamedTuple

from kafka import TopicPartition
from kafka.admin import OffsetSpec, OffsetTimestamp

Partition = tuple[str, int]
"""A topic's name and a partition's number. The clients' own named tuples are equal to it."""
Offsets = dict[Partition, int]

_READ_COMMITTED = 1


class Topic(NamedTuple):
    id: str
    """Empty before Kafka 2.8."""
    has_leaders: bool


class Found(NamedTuple):
    """A message."""

    offset: int
    time: float


class Committed(NamedTuple):
    offset: int
    metadata: str


class Cluster:
    def __init__(self, admin: Any) -> None:
        self._admin = admin

    def topics(self, names: Collection[str]) -> dict[str, Topic]:
        """Those that exist and may be read."""
        found = {}
        for topic in self._admin.describe_topics(list(names)):
            if not topic["error_code"]:
                leaders = all(partition["leader_id"] >= 0 for partition in topic["partitions"])
                found[topic["name"]] = Topic(str(topic.get("topic_id") or ""), leaders)
        return found

    def oldest(self, partitions: Collection[Partition]) -> Offsets:
        return {each: found.offset for each, found in self._list(partitions, OffsetSpec.EARLIEST).items()}

    def ends(self, partitions: Collection[Partition]) -> Offsets:
        """After the last message, even one in an open transaction."""
        return {each: found.offset for each, found in self._list(partitions, OffsetSpec.LATEST).items()}

    def readable_ends(self, partitions: Collection[Partition]) -> Offsets:
        """Where the oldest open transaction begins, or else the end."""
        listed = self._list(partitions, OffsetSpec.LATEST, _READ_COMMITTED)
        return {each: found.offset for each, found in listed.items()}

    def first_since(self, partitions: Collection[Partition], instant: float) -> dict[Partition, Found]:
        """For each partition that has a message of that time or later."""
        listed = self._list(partitions, OffsetTimestamp(max(0, int(instant * 1000))))
        return {each: found for each, found in listed.items() if found.offset >= 0}

    def committed(self, group: str) -> dict[Partition, Committed]:
        offsets = self._admin.list_group_offsets(group)[group]
        return {
            each: Committed(at.offset, at.metadata or "") for each, at in offsets.items() if at.offset >= 0
        }

    def _list(
        self, partitions: Collection[Partition], spec: int, isolation: int = 0
    ) -> dict[Partition, Found]:
        asked = {TopicPartition(*each): spec for each in partitions}
        listed = self._admin.list_partition_offsets(asked, isolation)
        return {each: Found(found.offset, found.timestamp / 1000) for each, found in listed.items()}
