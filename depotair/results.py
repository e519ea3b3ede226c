"""A ledger's figures, and the documents made of them."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar, Unpack

from depotair.arguments import Dates, File, Filters, When, dated, selection
from phrases import Language, Message
from services.fees import statement
from services.fees.advances import AdvanceRow
from services.fees.outlook import ForecastRow
from services.fees.tariff import FeeRow
from services.ledger.database import Database
from services.ledger.ledger import Ledger as Store
from services.queries import checks, fuel, peaks, rejects, rows, totals
from services.queries.explain.request import Question
from services.queries.limits import plan, usage
from services.queries.notices import notices
from services.report import deadlines, documents, obstacles, records

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


def _with(row: dict[str, Any], field: str, row_type: type) -> dict[str, Any]:
    """The row, with the dicts that it lists in this field as dataclasses."""
    return {**row, field: [row_type(**each) for each in row[field]]}


class Results:
    """`filters` are `site`, `source`, `pollutant`, `period`, `start`, `stop` and `by`, as in the commands."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def _ask(
        self,
        query: Callable[Concatenate[Database, _Arguments], _Answer],
        /,
        *arguments: _Arguments.args,
        **options: _Arguments.kwargs,
    ) -> _Answer:
        with self._store.reading() as db:
            return query(db, *arguments, **options)

    def totals(self, *, cleaning: bool = False, **filters: Unpack[Filters]) -> list[rows.Total]:
        """Gross emissions by source and substance. `cleaning` adds what was generated and captured."""
        row_type = rows.CleanedTotal if cleaning else rows.Total
        return [row_type(**row) for row in self._ask(totals.totals, selection(**filters), cleaning)]

    def peaks(self, **filters: Unpack[Filters]) -> list[rows.Peak]:
        """The highest 20-minute and hourly rates. The whole site's have no source."""
        return [rows.Peak(**row) for row in self._ask(peaks.peaks, selection(**filters))]

    def notices(self, **filters: Unpack[Filters]) -> list[Message]:
        """What those figures leave out, or may have wrong."""
        return self._ask(notices, selection(**filters))

    def limits(self, **filters: Unpack[Filters]) -> list[rows.LimitUse]:
        """Each limit's share used, forecast and episodes. By default, for the current year."""
        found = self._ask(usage.limits, selection(**filters), time.time())
        return [rows.LimitUse(**_with(row, "episodes", rows.Episode)) for row in found]

    def against_plan(self, **filters: Unpack[Filters]) -> list[rows.AgainstPlan]:
        """Each plan's estimate beside what happened."""
        found = self._ask(plan.against_plan, selection(**filters), time.time())
        return [rows.AgainstPlan(**row) for row in found]

    def rejects(
        self, *, code: str | None = None, limit: int | None = None, offset: int = 0, **dates: Unpack[Dates]
    ) -> list[rows.Reject]:
        """The input that was kept and not counted, and why."""
        site, period = dated(**dates)
        found = self._ask(rejects.rejects, rejects.RejectFilter(site, code, period), limit, offset)
        return [rows.Reject(**row) for row in found]

    def checks(
        self,
        *,
        subject: str | None = None,
        latest: bool = False,
        attention: bool = False,
        **filters: Unpack[Filters],
    ) -> list[rows.Check | rows.CheckCount]:
        """Verdicts; or where each subject stands; or, with `by`, their counts."""
        asked = selection(**filters)
        which = checks.CheckFilter(
            asked.site, asked.source, None, subject, None, asked.period, asked.by, latest, attention
        )
        found = self._ask(checks.checks, which)
        if asked.by:
            return [rows.CheckCount(**row) for row in found]
        row_type = rows.CheckStanding if which.wants_standings else rows.Check
        return [row_type(**_with(row, "findings", rows.Finding)) for row in found]

    def fuel(self, *, vehicle: str | None = None, **filters: Unpack[Filters]) -> list[rows.FuelBalance]:
        """Each locomotive's fuel dispensed, beside that modelled from its duty logs."""
        return [rows.FuelBalance(**row) for row in self._ask(fuel.fuel, selection(**filters), vehicle)]

    def explain(self, id: str | None = None, **options: Any) -> dict[str, Any]:
        """An event's trace, or what makes up a total or a peak, as the JSON of `depotair explain`.

        It takes the filters, and the fields of `Question`, such as `device`, `peak`, `window` and `vehicle`.
        """
        filters = {key: options.pop(key) for key in Filters.__annotations__.keys() & options.keys()}
        return self._ask(Question(selection(**filters), id, **options).answer)

    def fees(self, **filters: Unpack[Filters]) -> list[FeeRow]:
        """The fee or tax, for each substance and band. Money and tonnes are decimals."""
        return self._ask(statement.fees, selection(**filters), time.time())

    def fee_forecast(self, **filters: Unpack[Filters]) -> list[ForecastRow]:
        """The year's fee by the forecast, and when each substance would pass into a dearer band."""
        return self._ask(statement.fee_forecast, selection(**filters), time.time())

    def advances(self, **filters: Unpack[Filters]) -> list[AdvanceRow]:
        """Russia's advances, in each of the three ways."""
        return self._ask(statement.advances, selection(**filters), time.time())

    def fees_in_later_years(self, **filters: Unpack[Filters]) -> list[FeeRow]:
        """The year's tonnes at the rates of each later year."""
        return self._ask(statement.fees_in_later_years, selection(**filters), time.time())

    def report(
        self,
        period: When,
        out: File | None = None,
        *,
        site: str | None = None,
        language: Language = "en",
        forms: str | Sequence[str] = (),
        draft: bool = False,
    ) -> documents.Report:
        """Make a period's documents and record them, unless it is a `draft`. `content` holds the file."""
        path = None if out is None else Path(out)
        return documents.make_report(self._store, *dated(site, period), language, forms, draft, path)

    def obstacles(self, period: When, *, site: str | None = None) -> list[obstacles.Obstacle]:
        """What stands in the way of that period's report."""
        return self._ask(obstacles.obstacles, *dated(site, period), time.time())

    def deadlines(self, *, site: str | None = None) -> list[deadlines.Deadline]:
        """The filings and payments that are coming."""
        return self._ask(deadlines.deadlines, site, time.time())

    def reports(self, *, site: str | None = None) -> list[rows.RecordedReport]:
        """Those that were recorded."""
        return [rows.RecordedReport(**row) for row in self._ask(records.listed, site, None)]

    def recorded_report(self, number: int, *, site: str | None = None) -> documents.Report:
        """One of them, as it was handed over."""
        return self._ask(documents.recorded_report, site, number)

    def report_changes(self, number: int, *, site: str | None = None) -> list[rows.ReportChange]:
        """What has changed since one was recorded."""
        with self._store.reading() as db:
            found = records.baselines(db, site, None, number)
            return [
                rows.ReportChange(**row) for each in found for row in records.changes(db, each, time.time())
            ]
