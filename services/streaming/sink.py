"""Kafka in the pipeline's place."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from calculators.core.model import Invalid
from services.pipeline.assess import name_in
from services.pipeline.delivery import Delivery, rejection
from services.pipeline.outcome import Outcome
from services.pipeline.refusals import REFUSED, refusal
from services.readers.messages import decode
from services.streaming.producer import Producer


class BrokerSink:
    """Accepted means that Kafka has it. The workers decide what is a duplicate or a reject."""

    def __init__(self, broker: str) -> None:
        self.producer = Producer(broker)

    def process(
        self,
        raws: Sequence[bytes],
        place: Callable[[int], str] | None = None,
        refused: Mapping[int, Invalid] | None = None,
    ) -> Outcome:
        """What its reader `refused` counts as rejected here, and goes in a form that no worker can count."""
        sent, rejects = list(raws), []
        for index, error in sorted((refused or {}).items()):
            fields: dict[str, Any] = {}
            with suppress(Invalid):
                fields = decode(raws[index])
                if REFUSED not in fields:
                    sent[index] = refusal(name_in(fields, "site"), raws[index].decode(), error)
            rejects.append(rejection(Delivery(index, raws[index], fields, time.time()), error))
            rejects[-1].place = place(index) if place else None
        self.producer.send(sent)
        return Outcome(accepted=len(raws) - len(rejects), rejected=len(rejects), rejects=rejects)

    def close(self) -> None:
        self.producer.close()
