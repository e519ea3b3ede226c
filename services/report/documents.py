"""A report as a program asks for it: the file's bytes, with what there is to know about them."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from phrases import Language, msg
from services.errors import CannotRun
from services.ledger.database import Database
from services.ledger.ledger import Ledger
from services.ledger.sites import one_site
from services.periods import Period
from services.queries.selection import current_site
from services.report import filing, records
from services.report.facts import gather
from services.report.forms import WORD, FormRow, form_rows, named, suffix_of
from services.report.obstacles import Obstacle, obstacles_in
from services.report.sheets import workbook


@dataclass(frozen=True)
class Report:
    site: str
    number: int | None
    """None, as are the next three, for a draft."""
    recorded: str | None
    release: str | None
    version: int | None
    """Of the site file."""
    period: str
    language: str
    forms: list[str]
    obstacles: list[Obstacle]
    """Those that stood in a new report's way."""
    content: bytes
    """An Excel workbook, or the note for Word."""

    @property
    def file_name(self) -> str:
        state = f"report-{self.number}" if self.number else "draft"
        alone = self.forms if len(self.forms) == 1 else []
        return "_".join([self.site, self.period, *alone, self.language, state]) + suffix_of(self.forms)


def make_report(
    ledger: Ledger,
    site: str | None,
    period: Period,
    language: Language = "en",
    forms: str | Sequence[str] = (),
    draft: bool = False,
    out: Path | None = None,
    now: float | None = None,
) -> Report:
    """Record it, unless it is a draft, and write it to `out` if that is given. A .docx asks for the note."""
    chosen = named(forms) or (("note",) if out and out.suffix.lower() == WORD else ())
    if out:
        filing.check_target(out, suffix_of(chosen))
    with ledger.reading() as db:
        facts = gather(db, site, period, time.time() if now is None else now, forms=chosen)
    if draft:
        content = workbook(facts, language)
        if out:
            filing.save(out, content)
        about = (str(period.name), language, list(facts.forms), obstacles_in(facts))
        return Report(facts.stored.id, None, None, None, None, *about, content)
    made = filing.record_to(out, ledger, facts, language) if out else filing.record(ledger, facts, language)
    with ledger.reading() as db:
        content = records.workbook_of(db, made)
    return Report(**records.row_of(made, facts.stored), obstacles=obstacles_in(facts), content=content)


def recorded_report(
    db: Database,
    site: str | None,
    number: int,
    period: Period | None = None,
    language: Language | None = None,
    forms: str | Sequence[str] = (),
) -> Report:
    """Byte for byte as it was. A period, language or forms that are given must be its own."""
    stored = one_site(db, site)
    record = records.find(db, stored, number, period, language)
    if named(forms) not in ((), own := records.forms_of(record)):
        raise CannotRun(
            msg("report {number} was recorded with the forms {forms}", number=number, forms=", ".join(own))
        )
    return Report(**records.row_of(record, stored), obstacles=[], content=records.workbook_of(db, record))


def forms_offered(db: Database, site: str | None) -> list[FormRow]:
    return form_rows(current_site(db, site).country)
