"""`depotair totals`."""

from typing import Annotated

from typer import Option

from services.cli import options as o
from services.cli.query import answer
from services.periods import Period
from services.queries import totals as query
from services.queries.selection import Selection


def totals(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    source: o.SourceFilter = None,
    pollutant: o.PollutantFilter = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    by: o.By = None,
    cleaning: Annotated[bool, Option("--cleaning", help="Also what was generated and captured.")] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Gross emissions by source and substance."""
    selection = Selection(site, source, pollutant, Period.select(period, start, stop), by)
    fields = query.CLEANING_FIELDS if cleaning else query.FIELDS
    answer(db, selection, lambda reading: query.totals(reading, selection, cleaning), fields, output)
