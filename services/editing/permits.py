"""A permit's table, pasted or in a file, as `[[limits]]` entries."""

import io
import re
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from factors.names import by_look, suggest
from factors.substances import substances
from phrases import Message, msg
from services.editing.history import find_file
from services.editing.substance_names import SubstanceNames
from services.editing.typed import number
from services.errors import CannotRun
from services.ledger.ledger import Ledger
from services.ledger.sites import site_version
from services.readers import headers
from services.readers.files import tables_in
from services.readers.inputs import Input
from services.readers.tables import Table

MOST_ROWS = 20_000

# The first that a heading's letters match is its field.
_HEADINGS = {
    "temporary_tonnes_per_year": r"temporary|(врв|всв).*т(онн)?в?г",
    "grams_per_second": r"gramspersecond|gs$|гс(ек)?$",
    "tonnes_per_year": r"tonnesperyear|ty(ea)?r$|т(онн)?в?г(од)?$",
    "source": r"^source|источник|изав|^иза$",
    "code": r"^code|^код",
    "pollutant": r"pollutant|substance|веществ|^зв$|^наименование(зв)?$",
}
_AMOUNTS = tuple(_HEADINGS)[:3]
_NOTHING = ("", "-", "–", "—", "х", "x")
_MOST_SUGGESTIONS = 20


@dataclass(frozen=True)
class RowFault:
    line: int
    message: str


@dataclass(frozen=True)
class Permit:
    limits: list[dict[str, Any]]
    faults: list[RowFault]
    """The rows that are not among `limits`."""


def read_permit(ledger: Ledger, site: str, content: bytes) -> Permit:
    """Substances go by code or name, and sources by id, name or number. The site need not exist yet."""
    with ledger.reading() as db:
        file = find_file(db, site)
        depot = file and site_version(db, site, file.version).epochs[-1].depot
    sources = None
    if depot:
        labels = [(label, name) for name, each in depot.sources.items() for label in (each.number, each.name)]
        sources = {_look(label): name for label, name in labels if label is not None}
        sources |= {_look(name): name for name in depot.sources}
    with closing(Input("", io.BytesIO(content))) as source:
        for table in tables_in(source):
            if found := _columns(table):
                rows = list(
                    _rows(table, *found, SubstanceNames(depot.substances if depot else substances()), sources)
                )
                faults = [each for each in rows if isinstance(each, RowFault)]
                return Permit([each for each in rows if isinstance(each, dict)], faults)
    raise CannotRun(msg("the table needs headings: the substance or its code, and g/s, t/yr or both"))


def _columns(table: Table) -> tuple[dict[str, int], int] | None:
    """Each field's column, and the headings' last line. Units often stand a row below the other headings."""
    columns: dict[str, int] = {}
    for row in table.head():
        own: dict[str, list[int]] = {}
        for index, cell in enumerate(row.cells if sum(map(bool, row.cells)) > 1 or columns else ()):
            letters = headers.key(cell[:200])
            if field := next((name for name, form in _HEADINGS.items() if re.search(form, letters)), None):
                own.setdefault(field, []).append(index)
        columns |= {field: found[0] for field, found in own.items()}
        if columns.keys() & _AMOUNTS and columns.keys() & {"code", "pollutant"}:
            if any(len(own.get(field, ())) > 1 for field in _AMOUNTS):
                raise CannotRun(
                    msg("the table has several columns of g/s or t/yr; keep only those of one year")
                )
            return columns, row.line
    return None


def _rows(
    table: Table,
    columns: Mapping[str, int],
    after: int,
    names: SubstanceNames,
    sources: Mapping[str, str] | None,
) -> Iterator[dict[str, Any] | RowFault]:
    above, faults = ["", ""], 0
    for count, row in enumerate(table.rows()):
        if count > MOST_ROWS:
            raise CannotRun(msg("a table of limits may have at most {most:,} rows", most=MOST_ROWS))
        cells = {field: headers.tidy("".join(row.cells[at : at + 1]))[:200] for field, at in columns.items()}
        given = [cell for cell in map(str.strip, row.cells) if cell]
        numbers_columns = given == [str(each) for each in range(1, len(given) + 1)]
        if row.line <= after or numbers_columns or headers.is_total(row.cells):
            continue
        # A substance is often named once, above its sources.
        named = [cells.get("code", ""), cells.get("pollutant", "")]
        above = named if any(named) or not cells.get("source") else above
        if all(cells.get(field, "").lower() in _NOTHING for field in _AMOUNTS):
            continue
        limit = row.fault or _limit(cells, above, names, sources, advise=faults < _MOST_SUGGESTIONS)
        faults += isinstance(limit, str)
        yield RowFault(row.line, limit) if isinstance(limit, str) else limit


def _limit(
    cells: Mapping[str, str],
    named: list[str],
    names: SubstanceNames,
    sources: Mapping[str, str] | None,
    advise: bool,
) -> dict[str, Any] | Message:
    by_code, by_name = (names.find(each) for each in named)
    if not (pollutant := by_name or by_code):
        return msg("unknown substance {name!r}; give its code", name=" ".join(filter(None, named)))
    if by_code and names.code(by_code) != names.code(pollutant):
        return msg("code {code} is not that of {name!r}", code=named[0], name=named[1])
    limit: dict[str, Any] = {"pollutant": pollutant}
    if (source := cells.get("source", "")).lower() not in _NOTHING:
        if sources is not None and _look(source) not in sources:
            fault = msg("unknown source {name!r}", name=source)
            return fault + "; " + suggest(source, dict.fromkeys(sources.values())) if advise else fault
        limit["source"] = sources[_look(source)] if sources else source
    for field in _AMOUNTS:
        if (cell := cells.get(field, "")).lower() not in _NOTHING:
            if (amount := number(cell)) is None or amount < 0:
                return msg("{cell!r} is not a positive number", cell=cell)
            limit |= {field: amount} if amount else {}
    return limit if limit.keys() & _AMOUNTS else msg("a limit must be more than 0")


def _look(label: object) -> str:
    """Source 0001 is source 1."""
    return by_look(str(label)).lstrip("0№")
