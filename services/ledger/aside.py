"""Valid events that do not stand."""

from typing import NamedTuple

from services.ledger.database import Database
from services.ledger.events import StoredEvent


class SetAside(NamedTuple):
    revision: int
    received: float
    raw: bytes


def superseded(db: Database, event: StoredEvent) -> list[SetAside]:
    sql = """SELECT revision, received, raw FROM superseded WHERE site = ? AND device = ? AND id = ?
             ORDER BY revision DESC, received, digest"""
    return [SetAside(*row) for row in db.run(sql, event.site, event.device, event.id)]
