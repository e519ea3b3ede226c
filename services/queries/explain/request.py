"""Which number `explain` is asked about, for the command line and the API alike."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, fields

from factors.documents import either
from phrases import localised, msg
from services.errors import CannotRun
from services.ledger.database import Database
from services.ledger.sites import one_site
from services.periods import Period
from services.queries.explain.event import explain_event
from services.queries.explain.figures import TOP, explain_peak, explain_span, explain_total
from services.queries.explain.parts import Narrowing
from services.queries.selection import Row, Selection


@dataclass(frozen=True)
class Question:
    selection: Selection
    id: str | None = None
    device: str | None = None
    revision: int | None = None
    peak: bool = False
    window: str | None = None
    end: str | None = None
    time: str | None = None
    step: int | None = None
    on_site: bool = False
    most: int | None = TOP
    """None for all."""
    start: str | None = None
    group: str | None = None
    vehicle: str | None = None
    offset: int = 0

    def answer(self, db: Database) -> Row:
        selection, part = self.selection, Narrowing(self.group, self.vehicle, self.offset)
        if self.offset and self.most is None:
            raise CannotRun(msg("a list that is not cut takes no offset"))
        if self.id is not None:
            self._only(msg("an event"), "id", "device", "revision")
            if selection.source is not None or selection.period != Period():
                raise CannotRun(msg("an event is found by its id, and takes no source or period"))
            return self._narrowed(db, explain_event(db, selection.site, self.id, self.device, self.revision))
        if self.start is not None and self.end is not None:
            self._only(msg("a window with a start"), "peak", "start", "end", *part._fields)
            return explain_span(db, selection, self.start, self.end, self.most, part)
        if self.end is not None or self.time is not None:
            stepped = ("time", "step") if self.time is not None else ()
            self._only(msg("a window"), "peak", "window", "end", *stepped, *part._fields)
            return explain_peak(
                db, selection, self.window, self.most, self.end, self.time, self.step or 1, part
            )
        if self.peak:
            self._only(msg("a peak"), "peak", "window", *part._fields)
            return explain_peak(db, selection, self.window, self.most, narrowing=part)
        self._only(msg("a total"), "on_site", *part._fields)
        return explain_total(db, selection, self.most, self.on_site, part)

    def _only(self, what: str, *taken: str) -> None:
        """An option that would be ignored means that the question was meant otherwise."""
        needs = {"device": "id", "revision": "id", "step": "time", "start": "end"}
        needs["window"] = either(("peak", "end", "time"))
        for field in fields(self):
            if (
                field.name not in (*taken, "selection", "most")
                and getattr(self, field.name) is not field.default
            ):
                hint = msg("; it goes with {others}", others=needs[field.name]) if field.name in needs else ""
                raise CannotRun(
                    msg("{what} takes no {option}", what=what, option=field.name.replace("_", "-")) + hint
                )

    def _narrowed(self, db: Database, event: Row) -> Row:
        if self.selection.pollutant is None or not event["emissions"]:
            return event
        site = one_site(db, event["site"])
        kept = {
            name: [row for row in event[name] if self.selection.takes_pollutant(site, row["pollutant"])]
            for name in ("emissions", "steps")
        }
        if not kept["emissions"]:
            names = ", ".join(row["pollutant"] for row in event["emissions"])
            raise CannotRun(
                msg(
                    "the event emits no {name!r}; it emits {names}",
                    name=self.selection.pollutant,
                    names=names,
                )
            )
        return event | kept


def as_json(answer: Row) -> Iterator[str]:
    """The object in pieces, a list's entry to a line, so that no list need be held whole."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    for number, (key, value) in enumerate(answer.items()):
        yield f"{',' if number else '{'}\n  {encode(key)}: "
        if not isinstance(value, list | Iterator):
            yield encode(localised(value))
            continue
        opening = "["
        for entry in value:
            yield f"{opening}\n    {encode(localised(entry))}"
            opening = ","
        yield "[]" if opening == "[" else "\n  ]"
    yield "\n}\n"
