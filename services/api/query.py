"""The parameters that queries share, and answering one."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any
from urllib.parse import quote, urlencode

import msgspec
from fastapi import Depends, Query, Response

from phrases import render
from services.api.service import Service
from services.ledger.database import Database
from services.periods import Grain, Period
from services.queries.notices import mixed_sites
from services.queries.selection import Selection

SiteFilter = Annotated[str | None, Query(description="Only this site.")]
OneSite = Annotated[str | None, Query(description="The site, where there are several.")]
SourceFilter = Annotated[str | None, Query(description="Only this source.")]
PollutantFilter = Annotated[str | None, Query(description="Only this substance, by id or code.")]
By = Annotated[Grain | None, Query(description="A row for each such period.")]
Whole = Annotated[bool, Query(description="Give an object: the `rows`, with their notices and sums.")]

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_MOST_MIXED = 20

_encoder = msgspec.json.Encoder(
    enc_hook=lambda value: render(value) if isinstance(value, str) else float(value), decimal_format="number"
)


async def _period(
    period: Annotated[
        str | None, Query(description="2026, 2026-Q1, 2026-01 or 2026-01-15, in local time.")
    ] = None,
    start: Annotated[str | None, Query(alias="from", description="The first day, included.")] = None,
    stop: Annotated[
        str | None, Query(alias="to", description="The day at which to stop, not included.")
    ] = None,
) -> Period:
    return Period.select(period, start, stop)


PeriodFilter = Annotated[Period, Depends(_period)]


async def _selection(
    period: PeriodFilter,
    site: SiteFilter = None,
    source: SourceFilter = None,
    pollutant: PollutantFilter = None,
) -> Selection:
    return Selection(site, source, pollutant, period)


Filters = Annotated[Selection, Depends(_selection)]


async def _selection_by(selection: Filters, by: By = None) -> Selection:
    return replace(selection, by=by)


FiltersBy = Annotated[Selection, Depends(_selection_by)]


def answer(service: Service, site: str | None, query: Callable[[Database], object]) -> Response:
    """The query's result as JSON, with `mixed_header`."""
    with service.ledger.reading() as db:
        result, mixed = query(db), mixed_sites(db, site)
    return json_response(result, headers=mixed_header(mixed))


def mixed_header(mixed: dict[str, int]) -> dict[str, str]:
    """It names the mixed sites, with their outdated events."""
    return {"Depotair-Mixed": urlencode(list(mixed.items())[:_MOST_MIXED])} if mixed else {}


def rows_or_whole(
    service: Service, site: str | None, whole: bool, query: Callable[[Database], Any]
) -> Response:
    return answer(service, site, query if whole else lambda db: query(db).rows)


def download(content: bytes, name: str, media_type: str = XLSX) -> Response:
    """A file's name may be Cyrillic, which a header can hold only encoded."""
    plain = re.sub(r"[^A-Za-z0-9._-]+", "site", name)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"
    return Response(
        content, 200, {"Content-Disposition": disposition, "Cache-Control": "no-store"}, media_type
    )


def json_response(result: object, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """Dicts, lists and dataclasses as JSON, with their messages in the request's language."""
    return Response(_encoder.encode(result), status, headers, "application/json")
