"""A batch's work on the ledger and on `depotair.rejected`. Each call blocks, and may be repeated."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import sha256

from services.ledger import kafka
from services.ledger.database import Database
from services.ledger.kafka import Move, Notice
from services.ledger.ledger import Ledger
from services.pipeline.outcome import Outcome
from services.pipeline.process import Pipeline
from services.streaming.batches import Batch
from services.streaming.mapped import MappedTopics
from services.streaming.packing import Packed, pack_rejects, unpack
from services.streaming.producer import Producer

NOTICES_AT_ONCE = 500


@dataclass
class Stored:
    outcome: Outcome = field(default_factory=Outcome)
    moves: list[Move] = field(default_factory=list)
    """Those that were made."""
    notices: list[Notice] = field(default_factory=list)
    """In the ledger's outbox until they are published."""


class Keeper:
    def __init__(self, ledger: Ledger, producer: Producer, mapped: MappedTopics) -> None:
        self._ledger, self._producer, self._mapped = ledger, producer, mapped
        self._pipeline = Pipeline(ledger)

    def opened(self, batch: Batch) -> tuple[list[bytes], list[Move]]:
        """Its raw events and its moves. A topic whose mapping has just been removed stays where it was."""
        ours = self._producer.settings.event_topics
        others = {topic for topic, _ in batch.messages if topic not in ours}
        readers = self._mapped.refresh() if others else {}
        raws: list[bytes] = []
        for (topic, _), records in batch.messages.items():
            if topic in ours:
                raws += [raw for record in records for raw in unpack(record.value, record.headers)]
            elif topic in readers:
                raws += [
                    raw for each in records for raw in self._mapped.events_in(each.value, readers[topic])
                ]
        unread = others - readers.keys()
        return raws, [each for each in batch.moves if each.new.topic not in unread]

    def store(self, raws: Sequence[bytes], moves: list[Move]) -> Stored:
        """The events, the positions and gaps, and the notices of new rejects, in one transaction."""
        stored = Stored()

        def also(db: Database, outcome: Outcome) -> None:
            new = pack_rejects([each for each in (*outcome.rejects, *outcome.displaced) if each.is_new])
            stored.notices = [Notice(sha256(each.value).digest(), each.key, each.value) for each in new]
            stored.moves = kafka.move(db, moves)
            kafka.queue_notices(db, stored.notices, time.time())

        stored.outcome = self._pipeline.process(raws, also=also)
        return stored

    def fold(self) -> int:
        return self._pipeline.fold()

    def publish(self, notices: list[Notice]) -> None:
        self._producer.send_messages(Packed("rejected", each.key, each.value) for each in notices)
        with self._ledger.writing() as db:
            kafka.drop_notices(db, notices)

    def publish_leftovers(self) -> None:
        """What any worker stored and did not live to publish."""
        while True:
            with self._ledger.reading() as db:
                notices = kafka.waiting_notices(db, NOTICES_AT_ONCE)
            if not notices:
                return
            self.publish(notices)
