"""How far Kafka has been read, what it lost first, and the notices that wait to be sent to it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from services.ledger.database import Database

WHOLE_TOPIC = -1
"""In place of a gap's partition."""

_POSITION = "topic, part, topic_id, next_offset, time, updated"
_GAP = "topic, part, topic_id, first_offset, cause, messages, since, until, recorded, acknowledged"
_GAP_KEY = "topic, part, topic_id, first_offset"


class Position(NamedTuple):
    topic: str
    partition: int
    topic_id: str
    """Kafka's own, which tells a topic from an earlier one of the same name."""
    offset: int
    """Of the next message to read."""
    time: float | None
    """What was sent before this has been stored."""
    updated: float


class Gap(NamedTuple):
    """Messages that were gone from Kafka before they were stored."""

    topic: str
    partition: int
    topic_id: str
    first_offset: int
    cause: str
    messages: int | None
    since: float | None
    until: float
    recorded: float
    acknowledged: float | None = None


class Move(NamedTuple):
    old: Position | None
    new: Position
    gap: Gap | None = None
    """What it passes over."""


class Notice(NamedTuple):
    digest: bytes
    key: bytes | None
    value: bytes


def positions(db: Database) -> list[Position]:
    return [Position(*row) for row in db.run(f"SELECT {_POSITION} FROM positions ORDER BY topic, part")]


def move(db: Database, moves: Iterable[Move]) -> list[Move]:
    """Makes each move that starts where the ledger stands, and returns those.

    Any other comes from a worker that has missed a restore, a rewind or another worker's batch.
    """
    made = []
    for each in sorted(moves, key=lambda each: (each.new.topic, each.new.partition)):
        old, new = each.old, each.new
        if old is None:
            sql = f"INSERT INTO positions ({_POSITION}) VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING"
            changed = db.run(f"{sql} RETURNING 1", *new)
        else:
            changed = db.run(
                """UPDATE positions SET topic_id = ?, next_offset = ?, time = ?, updated = ?
                   WHERE topic = ? AND part = ? AND topic_id = ? AND next_offset = ? RETURNING 1""",
                *(new.topic_id, new.offset, new.time, new.updated),
                *(old.topic, old.partition, old.topic_id, old.offset),
            )
        if changed:
            made.append(each)
    # The same messages can be lost twice, to a ledger that was rewound, and more with them.
    db.run_many(
        f"""INSERT INTO kafka_gaps ({_GAP}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT ({_GAP_KEY})
            DO UPDATE SET messages = excluded.messages, until = excluded.until, acknowledged = NULL""",
        [each.gap for each in made if each.gap],
    )
    return made


def move_back(db: Database, to: Position) -> bool:
    """Whether the position was further on, whatever workers have done meanwhile."""
    return bool(
        db.run(
            """UPDATE positions SET next_offset = ?, time = ?, updated = ?
               WHERE topic = ? AND part = ? AND topic_id = ? AND next_offset > ? RETURNING 1""",
            *(to.offset, to.time, to.updated),
            *(to.topic, to.partition, to.topic_id, to.offset),
        )
    )


def gaps(db: Database) -> list[Gap]:
    """In the order in which they were recorded."""
    return [Gap(*row) for row in db.run(f"SELECT {_GAP} FROM kafka_gaps ORDER BY recorded, {_GAP_KEY}")]


def acknowledge(db: Database, gap: Gap, now: float) -> None:
    db.run(
        f"UPDATE kafka_gaps SET acknowledged = ? WHERE ({_GAP_KEY}) = (?, ?, ?, ?) AND acknowledged IS NULL",
        *(now, gap.topic, gap.partition, gap.topic_id, gap.first_offset),
    )


def queue_notices(db: Database, notices: Sequence[Notice], now: float) -> None:
    db.run_many(
        "INSERT INTO outbox (digest, key, value, queued) VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING",
        [(*notice, now) for notice in sorted(notices, key=lambda each: each.digest)],
    )


def waiting_notices(db: Database, most: int) -> list[Notice]:
    rows = db.run("SELECT digest, key, value FROM outbox ORDER BY digest LIMIT ?", most)
    return [Notice(*row) for row in rows]


def drop_notices(db: Database, notices: Sequence[Notice]) -> None:
    db.run_many("DELETE FROM outbox WHERE digest = ?", sorted((notice.digest,) for notice in notices))


def current_versions(db: Database) -> dict[str, int]:
    """Of the sites that take events."""
    return dict(db.run("SELECT id, version FROM sites WHERE id <> '' AND retired IS NULL"))


def naming_a_topic(db: Database, sites: list[str]) -> list[str]:
    """Those whose current file may have a mapping with a topic, found without loading any."""
    sql = """SELECT id FROM sites JOIN versions ON site = id AND versions.version = sites.version
             WHERE id IN ? AND text LIKE ?"""
    return [site for (site,) in db.run(sql, sites, "%topic%")]
