"""`depotair peaks`."""

from phrases import msgc
from services.cli import options as o
from services.cli.output import SOURCE_OR_SITE, Column, local
from services.cli.query import answer
from services.periods import Period
from services.queries import peaks as query
from services.queries.selection import Selection

COLUMNS = {
    "source": SOURCE_OR_SITE,
    "end": Column(msgc("column", "end"), lambda time: local(time)[-5:]),
}


def peaks(
    db: o.Db = o.DEFAULT_DB,
    site: o.SiteFilter = None,
    source: o.SourceFilter = None,
    pollutant: o.PollutantFilter = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    by: o.By = None,
    output: o.OutputFormat = "table",
) -> None:
    """The highest 20-minute and hourly rates, by source and for the whole site."""
    selection = Selection(site, source, pollutant, Period.select(period, start, stop), by)
    answer(db, selection, lambda reading: query.peaks(reading, selection), query.FIELDS, output, COLUMNS)
