"""The private members that the worker leans on are still there, and only the adapter names any."""

import ast
import asyncio
import inspect
import re
from pathlib import Path

from aiokafka import AIOKafkaConsumer
from faust.transport.consumer import Fetcher, ThreadDelegateConsumer
from faust.transport.drivers.aiokafka import AIOKafkaConsumerThread

from services.streaming import agent, client, connection, consumer, internals

FOLDER = Path(internals.__file__).parent


def test_faust_still_calls_each_method_that_the_adapter_replaces():
    callers = {
        "_create_consumer": AIOKafkaConsumerThread.on_start,
        "_new_consumer_thread": ThreadDelegateConsumer.__init__,
        "_drain_messages": Fetcher,
    }
    replaced = {
        name: (method, getattr(adapter.__base__, name))
        for adapter in (internals.ConsumerThread, internals.FetchingConsumer)
        for name, method in vars(adapter).items()
        if inspect.isfunction(method) and name.startswith("_") and not name.endswith("__")
    }
    assert replaced.keys() == callers.keys()
    for name, (ours, theirs) in replaced.items():
        assert list(inspect.signature(ours).parameters) == list(inspect.signature(theirs).parameters)
        assert f".{name}(" in inspect.getsource(callers[name])


def test_aiokafka_still_has_its_coordinator(broker):
    async def look():
        kafka = AIOKafkaConsumer(bootstrap_servers=broker, group_id="internals")
        assert not internals.has_joined(kafka)
        async with kafka:
            internals.raise_group_error(kafka)
            assert internals.has_joined(kafka) and not internals.has_left_for_good(kafka)
        assert internals.has_left_for_good(kafka)

    asyncio.run(look())


def test_no_other_module_uses_or_overrides_a_private_member_of_a_library():
    def is_private(name):
        return name.startswith("_") and not name.endswith("__")

    for file in set(FOLDER.glob("*.py")) - {FOLDER / "internals.py"}:
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and is_private(node.attr):
                assert ast.unparse(node.value) == "self" or node.attr in ("_replace", "_exit"), (
                    file.name,
                    node.attr,
                )
    for ours in (agent.App, client.Client, connection._Producer, consumer.BatchConsumer):
        tree = ast.parse(inspect.getsource(ours))
        named = {getattr(node, "attr", None) or getattr(node, "name", None) or "" for node in ast.walk(tree)}
        theirs = "".join(
            inspect.getsource(base)
            for base in ours.__mro__[1:]
            if base.__module__.startswith(("faust", "mode", "kafka"))
        )
        assert not [
            name for name in filter(is_private, named) if re.search(rf"(self\.|def ){name}\b", theirs)
        ]
