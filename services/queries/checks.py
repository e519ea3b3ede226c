"""The verdicts of compliance checks: listed, counted, or as each subject stands."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal

from factors.names import by_look, suggest
from phrases import joined, msg
from services.errors import CannotRun
from services.ledger import verdicts
from services.ledger.database import Database
from services.ledger.sites import StoredSite, stored_sites
from services.ledger.verdicts import StoredVerdict
from services.periods import EARLIEST, Grain, Period, local_day, local_time
from services.queries.check_names import labelled
from services.queries.selection import Row
from services.queries.standings import Kind, Problem, Standing, standings

Status = Literal["pass", "fail", "unstable", "invalid"]

FIELDS = (
    "site",
    "source",
    "kind",
    "subject",
    "type",
    "time",
    "status",
    "summary",
    "due",
    "device",
    "id",
    "findings",
)
STANDING_FIELDS = (*FIELDS[:7], "problems", *FIELDS[7:])
COUNT_FIELDS = ("site", "source", "period", "status", "count")
_OF_A_FINDING = ("quantity", "value", "unit", "limit", "minimum", "maximum", "passed", "rule", "label")
_OF_ITS_VERDICT = ("site", "source", "subject", "time", "status", "device", "id")
FINDING_FIELDS = (*_OF_ITS_VERDICT, *_OF_A_FINDING)


@dataclass(frozen=True)
class CheckFilter:
    """None means all."""

    site: str | None = None
    source: str | None = None
    kind: Kind | None = None
    subject: str | None = None
    """Matched as the register matches vehicles."""
    status: Status | None = None
    period: Period = Period()  # noqa: RUF009
    by: Grain | None = None
    """Count the verdicts of each such period."""
    latest: bool = False
    """Each subject's standing, now or at the period's end."""
    attention: bool = False
    """Only the standings that have a problem."""
    problem: Problem | None = None
    """Only the standings that have this one."""

    def __post_init__(self) -> None:
        if self.by and self.wants_standings:
            raise CannotRun(msg("by counts verdicts, and does not go with latest, attention or problem"))
        if self.wants_standings and self.period.name is None and self.period.start != EARLIEST:
            raise CannotRun(msg("a standing rests on all earlier checks: give period or to, without from"))

    @property
    def wants_standings(self) -> bool:
        return self.latest or self.attention or self.problem is not None

    @property
    def fields(self) -> tuple[str, ...]:
        return COUNT_FIELDS if self.by else STANDING_FIELDS if self.wants_standings else FIELDS

    def takes(self, standing: Standing) -> bool:
        return (
            self.source in (None, standing.source)
            and self.kind in (None, standing.kind)
            and (self.subject is None or by_look(self.subject) == by_look(standing.subject))
            and self.status in (None, standing.verdict and standing.verdict.status)
            and self.problem in (None, *standing.problems)
            and (bool(standing.problems) or not self.attention)
        )

    def columns(self, db: Database, site: str) -> dict[str, list[str]]:
        """The values that it allows in the ledger's columns."""
        asked = {"source": self.source, "kind": self.kind, "status": self.status}
        only = {
            column: [text] if text.isprintable() else [] for column, text in asked.items() if text is not None
        }
        if self.subject is not None:
            only["subject"] = [
                each for each in verdicts.subjects(db, site) if by_look(each) == by_look(self.subject)
            ]
        return only


def checks(
    db: Database, which: CheckFilter, now: float | None = None, limit: int | None = None, offset: int = 0
) -> list[Row]:
    """Rows of `which.fields`, site by site."""
    stop = None if limit is None else offset + limit
    return list(islice(_rows(db, which, time.time() if now is None else now, stop), offset, stop))


def by_finding(rows: list[Row]) -> list[Row]:
    """One row of `FINDING_FIELDS` for each measured value."""
    return [{key: row[key] for key in _OF_ITS_VERDICT} | each for row in rows for each in row["findings"]]


def why_empty(db: Database, which: CheckFilter) -> str:
    """The likeliest reason for an answer with no rows. A misspelt name must not read as all clear."""
    sites = [site.id for site in stored_sites(db, which.site)]
    sources = sorted({source for site in sites for source in verdicts.sources(db, site)})
    if not sources:
        return msg("No checks have been recorded yet.")
    if which.source is not None and which.source not in sources:
        advice = suggest(which.source, sources)
        return msg("No source {name!r} has checks; {advice}.", name=which.source, advice=advice)
    if which.subject is not None:
        subjects = sorted({subject for site in sites for subject in verdicts.subjects(db, site)})
        if by_look(which.subject) not in map(by_look, subjects):
            advice = suggest(which.subject, subjects)
            return msg("{name!r} has never been checked; {advice}.", name=which.subject, advice=advice)
    return (
        msg("Nothing needs attention.") if which.attention and not which.problem else msg("No checks match.")
    )


def _rows(db: Database, which: CheckFilter, now: float, most: int | None) -> Iterator[Row]:
    for site in stored_sites(db, which.site):
        low, high = which.period.instants(site.timezone)
        if which.wants_standings:
            yield from (
                _standing_row(site, each) for each in standings(db, site, now, high) if which.takes(each)
            )
        elif which.by:
            yield from _counts(db, site, which.by, low, high, which.columns(db, site.id))
        else:
            found = verdicts.between(db, site.id, low, high, which.columns(db, site.id), most)
            yield from (_row(site, each) for each in found)


def _counts(
    db: Database, site: StoredSite, by: Grain, low: float, high: float, only: Mapping[str, list[str]]
) -> Iterator[Row]:
    while (first := verdicts.next_time(db, site.id, low, high)) is not None:
        period = Period.around(local_day(first, site.timezone), by)
        low = min(period.instants(site.timezone)[1], high)
        for (source, status), count in sorted(verdicts.counts(db, site.id, first, low, only).items()):
            yield dict(zip(COUNT_FIELDS, (site.id, source, period.name, status, count), strict=True))


def _row(site: StoredSite, verdict: StoredVerdict) -> Row:
    findings = [labelled(each) for each in verdict.findings]
    values = {
        **verdict._asdict(),
        "site": site.id,
        "time": local_time(verdict.time, site.timezone),
        "summary": _summary(findings),
        "due": None if verdict.due is None else local_day(verdict.due, site.timezone).isoformat(),
        "findings": findings,
    }
    return {field: values[field] for field in FIELDS}


def _standing_row(site: StoredSite, standing: Standing) -> Row:
    values = {"site": site.id, "source": standing.source, "kind": standing.kind, "findings": []}
    summary = ""
    if standing.verdict is not None:
        values = _row(site, standing.verdict)
        # The claim of the inspection's day may since have changed; `problems` holds the one in force.
        summary = _summary(
            [
                each
                for each in map(labelled, standing.verdict.findings)
                if each["quantity"] != "claimed_efficiency"
            ]
        )
    values |= {
        "subject": standing.subject,
        "problems": list(standing.problems),
        "summary": joined(filter(None, [summary, *standing.problems.values()]), "; "),
    }
    return {field: values.get(field) for field in STANDING_FIELDS}


def _summary(findings: list[dict[str, Any]]) -> str:
    """The findings that broke their limits."""
    return joined((_described(each) for each in findings if not each["passed"]), "; ")


def _described(finding: Mapping[str, Any]) -> str:
    value = finding["value"]
    reading = ""
    if value is not None:
        # Rounding must not make a reading look as if it were on its limit.
        hidden = float(f"{value:.5g}") in (finding["minimum"], finding["maximum"])
        reading = msg(" {value:.10g}", value=value if hidden else float(f"{value:.5g}"))
        reading += finding["unit"] and " " + finding["unit"]
    return msg(
        "{label}{reading} (must be {limit})", label=finding["label"], reading=reading, limit=finding["limit"]
    )
