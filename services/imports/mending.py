"""Counting a reject's correction in its place."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from calculators.core.model import Invalid
from phrases import message_of, msg
from services.errors import CannotRun
from services.imports.extent import DAY_S, wall_time
from services.imports.made_events import import_events
from services.imports.summary import Summary
from services.imports.target import Target
from services.ledger.imports import import_record
from services.ledger.ledger import Ledger
from services.ledger.rejects import RejectsWanted, dismiss, kept_rejects
from services.pipeline.assess import check_clock, instant, is_date, parse_event, results
from services.pipeline.refusals import REFUSED
from services.queries.rejects import no_such_reject
from services.queries.selection import current_site
from services.site import row_ids
from services.site.site import Site


def mend(
    ledger: Ledger,
    key: str,
    event: Mapping[str, Any],
    site: str | None = None,
    clock: Callable[[], float] = time.time,
) -> Summary:
    """The correction is an import by the reject's own mapping, so a replace of its file takes it back too.

    Raises CannotRun, and stores nothing, if it would be rejected as well.
    """
    fields = {
        name: value
        for name, value in event.items()
        if name not in (REFUSED, "row", "material") or (name == "material" and REFUSED not in event)
    }
    with ledger.reading() as db:
        if not (found := kept_rejects(db, RejectsWanted(key=key), 1)):
            raise no_such_reject(key)
        reject, named = found[0], fields.get("site")
        file = current_site(db, named if isinstance(named, str) and named else site or reject.site or None)
        mapping = import_record(db, reject.import_number).mapping if reject.import_number else ""
    fields["site"] = file.id
    try:
        given = fields.get("id")
        if not given or (isinstance(given, str) and (row_ids.is_made(given) or row_ids.is_format_1(given))):
            fields["id"] = _made_id(fields, file)
        check_clock(parse_event(dict(fields), file)[0], clock())
        results(dict(fields), file)
    except Invalid as error:
        raise CannotRun(message_of(error).coded(error.code)) from None
    target = Target.choose([file], file.id)
    name = reject.place or reject.key
    summary = import_events(ledger, name, [fields], target.by(mapping, target.mapping), clock=clock)
    if summary.rejected:
        raise CannotRun(next(iter(summary.causes[0].reasons)))
    with ledger.writing() as db:
        dismiss(db, RejectsWanted(key=reject.digest.hex()))
    return summary


def _made_id(fields: dict[str, Any], site: Site) -> str:
    """That of the same row in a corrected file, which is then a duplicate."""

    def wall(name: str) -> int:
        return wall_time(instant(fields.get(name), site.timezone, name), site.timezone)

    end = None if fields.get("end") is None else wall("end") - DAY_S * is_date(fields["end"])
    with suppress(RecursionError, UnicodeError):
        return f"{row_ids.stem(wall('time'), end, row_ids.digest(fields))}1"
    raise Invalid("bad_json", msg("the event is not valid UTF-8"))
