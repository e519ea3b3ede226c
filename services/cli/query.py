"""Running a query and printing its answer."""

from collections.abc import Callable, Mapping, Sequence

from services.cli.options import Format
from services.cli.output import Column, note, print_rows
from services.ledger.database import Database
from services.ledger.ledger import Ledger
from services.queries.notices import notices, why_empty
from services.queries.selection import Row, Selection


def answer(
    location: str,
    selection: Selection,
    query: Callable[[Database], list[Row]],
    fields: Sequence[str],
    output: Format,
    columns: Mapping[str, Column | None] | None = None,
) -> None:
    with Ledger(location) as ledger, ledger.reading() as db:
        rows = query(db)
        said: list[str] = [*notices(db, selection)]
        if not rows:
            said.append(why_empty(db, selection))
    print_rows(rows, fields, output, columns)
    note(*said)
