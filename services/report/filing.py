"""Making a report, recording it, and putting it on disk whole or not at all."""

import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from phrases import Language, msg
from services.errors import CannotRun, system_fault
from services.ledger.ledger import Ledger
from services.report import records
from services.report.facts import Facts
from services.report.figures import encoded, figures_in
from services.report.forms import WORD, WORKBOOK
from services.report.records import Record
from services.report.sheets import workbook


def record(
    ledger: Ledger, facts: Facts, language: Language, prepare: Callable[[bytes], None] = lambda _: None
) -> Record:
    """Record the report, unless `prepare`, which is given the workbook first, raises."""
    site, period, figures = facts.stored, str(facts.period.name), encoded(figures_in(facts))
    while True:
        # The workbook shows its number. Drawing it under the site's lock would hold up events.
        with ledger.reading() as db:
            number = records.next_number(db, site.id)
        content = workbook(facts, language, number)
        prepare(content)
        made = Record(
            site.id, number, period, language, facts.now, facts.release, site.version, ",".join(facts.forms)
        )
        with ledger.writing() as db:
            if records.add(db, made, figures, content):
                return made


def record_to(path: Path, ledger: Ledger, facts: Facts, language: Language) -> Record:
    """A file that bears a number is always in the ledger, so the record comes first."""
    made = None
    try:
        with _replacing(path) as write:
            made = record(ledger, facts, language, write)
    except BaseException:
        if made is not None:
            with ledger.writing() as db:
                records.remove(db, made)
        raise
    return made


def save(path: Path, content: bytes) -> None:
    with _replacing(path) as write:
        write(content)


def check_target(path: Path, suffix: str = WORKBOOK) -> None:
    """Refuse early what could only fail, or overwrite something that is no report."""
    if path.is_dir():
        raise CannotRun(
            msg(
                "{path} is a folder; --out takes a file, such as {file}",
                path=path,
                file=path / f"report{suffix}",
            )
        )
    if path.suffix.lower() != suffix:
        what = msg("the note is a Word document") if suffix == WORD else msg("a report is an Excel workbook")
        raise CannotRun(
            msg(
                "{what}, so --out must end in {suffix}, and {path} does not",
                what=what,
                suffix=suffix,
                path=path,
            )
        )
    if not path.parent.is_dir():
        raise CannotRun(
            msg("cannot write {path}: there is no folder {folder}", path=path, folder=path.parent)
        )


@contextmanager
def _replacing(path: Path) -> Iterator[Callable[[bytes], None]]:
    """What is written takes the file's place only if the block succeeds."""
    target = path.resolve()
    temporary = target.with_name(f".depotair-{secrets.token_hex(8)}.tmp")

    def write(content: bytes) -> None:
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    try:
        yield write
        temporary.replace(target)
    except OSError as error:
        raise CannotRun(msg("cannot write {path}: {reason}", path=path, reason=system_fault(error))) from None
    finally:
        with suppress(OSError):
            temporary.unlink()
