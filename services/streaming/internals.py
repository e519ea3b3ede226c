"""Every private member of Faust and aiokafka that the worker needs. Nothing else may name one.

pyproject.toml pins both to a minor release, and a test checks that each member is still there.
"""

import asyncio

from aiokafka import AIOKafkaConsumer
from faust.transport.drivers.aiokafka import AIOKafkaConsumerThread, Consumer
from mode import ServiceT


class ConsumerThread(AIOKafkaConsumerThread):
    """Faust has no settings for most of aiokafka's options, such as the isolation level."""

    def new_kafka_consumer(self) -> AIOKafkaConsumer:
        raise NotImplementedError

    def _create_consumer(self, loop: asyncio.AbstractEventLoop) -> AIOKafkaConsumer:
        return self.new_kafka_consumer()


class FetchingConsumer(Consumer):
    """Faust's consumer, with a thread and a fetch loop of our own."""

    def new_thread(self) -> ConsumerThread:
        raise NotImplementedError

    async def keep_fetching(self, fetcher: ServiceT) -> None:
        raise NotImplementedError

    def _new_consumer_thread(self) -> ConsumerThread:
        return self.new_thread()

    async def _drain_messages(self, fetcher: ServiceT) -> None:
        await self.keep_fetching(fetcher)


def has_joined(kafka: AIOKafkaConsumer) -> bool:
    """Whether it has begun to take part in its group."""
    return kafka._coordinator is not None


def has_left_for_good(kafka: AIOKafkaConsumer) -> bool:
    return has_joined(kafka) and bool(kafka._coordinator._coordination_task.done())


def raise_group_error(kafka: AIOKafkaConsumer) -> None:
    """aiokafka stops trying to join the group after an error until someone has read that error."""
    if has_joined(kafka):
        kafka._coordinator.check_errors()
