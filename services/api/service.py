"""What the routes work with."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, Request

from services.api.tokens import Tokens
from services.errors import Unavailable
from services.ledger.ledger import Ledger
from services.pipeline.outcome import Outcome
from services.pipeline.publish import SiteFiles
from services.pipeline.sink import Sink


@dataclass
class Service:
    ledger: Ledger
    sink: Sink
    files: SiteFiles
    tokens: Tokens = field(default_factory=Tokens)
    broker_is_up: Callable[[], bool] | None = None
    """None without a broker."""
    clock: Callable[[], float] = time.time
    _write_failed: bool = False

    def take(self, raws: Sequence[bytes]) -> Outcome:
        """Durable on return."""
        try:
            outcome = self.sink.process(raws)
        except Unavailable:
            self._write_failed = self.broker_is_up is None
            raise
        self._write_failed = False
        return outcome

    def ledger_is_up(self) -> bool:
        """A ledger that is locked or full still reads, so after a failed write this tries one."""
        try:
            self.ledger.probe(write=self._write_failed)
        except Unavailable:
            return False
        self._write_failed = False
        return True


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Served = Annotated[Service, Depends(_service)]
