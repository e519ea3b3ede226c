"""What the routes work with."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, Request

from services.api.cookies import Cookies
from services.api.health import Health
from services.api.tokens import Tokens
from services.editing.editor import Editor
from services.errors import Unavailable
from services.ledger.ledger import Ledger
from services.pipeline.outcome import Outcome
from services.pipeline.publish import SiteFiles
from services.pipeline.sink import Sink
from services.queries.selection import current_site
from services.site.site import Site


@dataclass
class Service:
    ledger: Ledger
    sink: Sink
    files: SiteFiles
    tokens: Tokens = field(default_factory=Tokens)
    broker_is_up: Callable[[], bool] | None = None
    """None without a broker."""
    clock: Callable[[], float] = time.time
    notices: Callable[[], list[str]] = list
    """What the page should show of the service itself, such as a failed backup."""

    def __post_init__(self) -> None:
        self.cookies = Cookies(self.tokens)
        self.health = Health(self.ledger, writes=self.broker_is_up is None)
        self.editor = Editor(self.ledger, self.files, self.clock)

    def take(self, raws: Sequence[bytes]) -> Outcome:
        """Durable on return."""
        try:
            return self.sink.process(raws)
        except Unavailable:
            self.health.doubt()
            raise

    def site(self, site: str | None) -> Site:
        """The file in force of the site asked for, or of the only one."""
        with self.ledger.reading() as db:
            return current_site(db, site)

    def ledger_is_up(self) -> bool:
        return self.health.ledger_is_up()


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


Served = Annotated[Service, Depends(_service)]
