"""Reports. Reading gives a draft or a recorded report; only a POST records one."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from phrases import Language, msg
from services.api import query as q
from services.api.access import rights_of
from services.api.bodies import refuse
from services.api.service import Served
from services.errors import CannotRun
from services.ledger.database import Database
from services.ledger.sites import one_site
from services.periods import Period
from services.queries.rows import RecordedReport, ReportChange
from services.queries.selection import Row
from services.report import documents, records
from services.report.deadlines import Deadline, deadlines
from services.report.forms import WORD, FormRow
from services.report.obstacles import Obstacle, obstacles

router = APIRouter(tags=["reports"])

DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"

_PERIOD = Query(description="2026, 2026-Q1, 2026-01 or 2026-01-15, in local time.")
_Period = Annotated[str | None, _PERIOD]
_Language = Annotated[Language | None, Query(description="The workbook's. Default: en.")]
_Forms = Annotated[
    list[str] | None,
    Query(
        description="Only these, separated by commas: summary, 2tp, inventory, pek, fee, pod2, tax or note."
    ),
]
_Number = Annotated[int | None, Query(ge=1, description="A recorded report.")]


@router.get("/v1/report", response_class=Response, responses={200: {"content": {q.XLSX: {}, DOCX: {}}}})
def get_report(
    service: Served,
    site: q.OneSite = None,
    period: _Period = None,
    language: _Language = None,
    number: _Number = None,
    forms: _Forms = None,
) -> Response:
    """A period's forms as a draft, which records nothing; or a recorded report, exactly as it was."""
    asked = _parsed(period)
    if number is not None:
        with service.ledger.reading() as db:
            return _download(documents.recorded_report(db, site, number, asked, language, forms or ()))
    if asked is None:
        raise CannotRun(msg("say which period, such as period=2026-Q1, or which recorded report with number"))
    now = service.clock()
    return _download(
        documents.make_report(service.ledger, site, asked, language or "en", forms or (), True, now=now)
    )


@router.get("/v1/report/forms", response_model=list[FormRow])
def get_report_forms(service: Served, site: q.OneSite = None) -> Response:
    """The forms that the site's reports may hold."""
    return q.answer(service, site, lambda db: documents.forms_offered(db, site))


@router.get("/v1/report/obstacles", response_model=list[Obstacle])
def get_obstacles(
    service: Served, period: Annotated[str, _PERIOD], site: q.OneSite = None, forms: _Forms = None
) -> Response:
    """What stands in a report's way: missing requisites, rejects, gaps, a mixed ledger, doubtful factors."""
    asked = Period.parse(period)
    return q.answer(service, site, lambda db: obstacles(db, site, asked, service.clock(), forms or ()))


@router.get("/v1/deadlines", response_model=list[Deadline])
def get_deadlines(service: Served, site: q.SiteFilter = None) -> Response:
    """What must be filed or paid in the next twelve months."""
    return q.answer(service, site, lambda db: deadlines(db, site, service.clock()))


@router.post("/v1/reports", response_model=RecordedReport, status_code=201)
def record_report(
    service: Served,
    request: Request,
    period: Annotated[str, _PERIOD],
    site: q.OneSite = None,
    language: _Language = None,
    forms: _Forms = None,
) -> Row:
    """Record a period's report. It needs the site's write token. Download it by its number."""
    rights, asked = rights_of(request), Period.parse(period)
    with service.ledger.reading() as db:
        # A sender's token that may not read must not learn the other sites' names from an error.
        site = site if site is not None or not rights.reads else one_site(db, None).id
        if not rights.writes(site or ""):
            raise refuse(403, msg("recording a report needs site=ID and that site's write token"))
    made = documents.make_report(
        service.ledger, site, asked, language or "en", forms or (), now=service.clock()
    )
    return {name: getattr(made, name) for name in records.FIELDS}


@router.get("/v1/reports", response_model=list[RecordedReport])
def list_reports(service: Served, site: q.SiteFilter = None, period: _Period = None) -> Response:
    """The recorded reports, oldest first."""
    return q.answer(service, site, lambda db: records.listed(db, site, _parsed(period)))


@router.get("/v1/report/changes", response_model=list[ReportChange])
def get_changes(
    service: Served,
    site: q.SiteFilter = None,
    period: _Period = None,
    number: _Number = None,
    named: Annotated[bool, Query(description="Add each figure's `name` in words.")] = False,
) -> Response:
    """The figures that have changed since the last report of each period, or since the one of that number."""

    def rows(db: Database) -> list[Row]:
        found = records.baselines(db, site, _parsed(period), number)
        changed = [row for record in found for row in records.changes(db, record, service.clock())]
        return [row | {"name": records.name_of(row)} for row in changed] if named else changed

    return q.answer(service, site, rows)


def _parsed(period: str | None) -> Period | None:
    return Period.parse(period) if period else None


def _download(report: documents.Report) -> Response:
    name = report.file_name
    return q.download(report.content, name, DOCX if name.endswith(WORD) else q.XLSX)
