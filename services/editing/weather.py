"""Declaring a period of adverse weather."""

from services.editing.editor import Editor
from services.editing.edits import Edit
from services.ledger.ledger import Ledger
from services.ledger.sites import one_site


def declare_weather(
    ledger: Ledger, site: str | None, start: str, end: str, degree: int = 1, note: str | None = None
) -> None:
    """It becomes a new version of the site. `start` and `end` are local times in ISO 8601."""
    with ledger.reading() as db:
        name = one_site(db, site).id
    period = {"start": start, "end": end, "degree": degree} | ({"note": note} if note else {})
    Editor(ledger).edit(name, [Edit(("adverse_weather", "periods", "-"), period)])
