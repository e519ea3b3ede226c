"""Reaching into a ledger."""

from msgspec.structs import replace

from services.ledger import blocks
from services.ledger.blocks import Block


def tamper(ledger, event_id, change):
    """Give a stored event the fields that `change(event)` returns, and leave the figures as they are."""
    with ledger.writing() as db:
        for site, *block in db.run("SELECT site, slot, number, events FROM blocks"):
            (held,) = blocks.read_blocks(db, site, [block := Block(*block)]).values()
            held = [replace(each, **change(each)) if each.id == event_id else each for each in held]
            blocks.delete_blocks(db, site, [block])
            db.insert("blocks", [*blocks.block_records(site, [(block.slot, block.number, held)])])
