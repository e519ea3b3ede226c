"""`depotair explain`."""

import sys
from typing import Annotated

from typer import Option

from calculators.core.source import Window
from services.cli import explain_text
from services.cli import options as o
from services.cli.output import note, print_rows
from services.ledger.ledger import Ledger
from services.periods import Period
from services.queries.explain import parts
from services.queries.explain.figures import TOP
from services.queries.explain.request import Question, as_json
from services.queries.notices import fuel_notices, mixed_notices
from services.queries.selection import Row, Selection

_STEP_FIELDS = ("pollutant", "method", "activity", "amount", "unit", "formula", "filled", "grams")
_INPUT_FIELDS = ("symbol", "value", "value_unit", "document", "table", "row", "column", "status", "note")


def explain(
    db: o.Db = o.DEFAULT_DB,
    site: o.OneSite = None,
    event_id: Annotated[str | None, Option("--id", metavar="ID", help="Explain this event.")] = None,
    device: Annotated[
        str | None, Option("--device", metavar="NAME", help="The event's device, where several use its id.")
    ] = None,
    revision: Annotated[
        int | None, Option("--revision", metavar="N", min=0, help="A superseded revision of the event.")
    ] = None,
    source: o.SourceFilter = None,
    pollutant: Annotated[
        str | None, Option("--pollutant", metavar="ID", help="The substance, or its code.")
    ] = None,
    period: o.PeriodFilter = None,
    start: o.From = None,
    stop: o.To = None,
    on_site: Annotated[bool, Option("--on-site", help="Leave off-site sources out of a total.")] = False,
    peak: Annotated[bool, Option("--peak", help="Explain the period's peak, not its total.")] = False,
    window: Annotated[
        Window | None, Option("--window", help="By default the source's own, or 20m for the site.")
    ] = None,
    end: Annotated[
        str | None, Option("--end", metavar="TIME", help="Explain the window that ends at this time.")
    ] = None,
    begins: Annotated[
        str | None, Option("--start", metavar="TIME", help="With --end: explain any whole minutes.")
    ] = None,
    group: Annotated[str | None, Option("--group", metavar="NAME", help="Only this group's part.")] = None,
    vehicle: Annotated[
        str | None, Option("--vehicle", metavar="NAME", help="Only this vehicle's part.")
    ] = None,
    offset: Annotated[
        int,
        Option("--offset", metavar="N", min=0, max=100_000, help="Events to pass over, for the next page."),
    ] = 0,
    top: Annotated[
        int, Option("--top", metavar="N", min=0, max=10_000, help="Entries in a list before its remainder.")
    ] = TOP,
    everything: Annotated[bool, Option("--all", help="Cut no list.")] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Trace a number: an event's formulas and factors, or what makes up a total or a peak."""
    question = Question(
        Selection(site, source, pollutant, Period.select(period, start, stop)),
        id=event_id,
        device=device,
        revision=revision,
        peak=peak,
        window=window,
        start=begins,
        end=end,
        on_site=on_site,
        most=None if everything else top,
        group=group,
        vehicle=vehicle,
        offset=offset,
    )
    with Ledger(db) as ledger, ledger.reading() as reading:
        answer = question.answer(reading)
        if output == "json":
            sys.stdout.writelines(as_json(answer))
        elif output == "csv":
            _print_csv(answer)
        elif answer["kind"] == "event":
            explain_text.print_event(answer)
        else:
            explain_text.print_figure(answer)
        if answer["kind"] == "total":
            note(*fuel_notices(reading, question.selection))
        if answer["kind"] != "event":
            note(*mixed_notices(reading, answer["site"]))


def _print_csv(answer: Row) -> None:
    if answer["kind"] == "event":
        fields: tuple[str, ...] = (*_STEP_FIELDS, *_INPUT_FIELDS)
        rows = (
            each | step | {"value_unit": each["unit"]} for step in answer["steps"] for each in step["inputs"]
        )
    else:
        fields = ("list", *parts.FIELDS)
        rows = ({"list": name} | row for name in parts.LISTS for row in answer[name])
    # CSV is written row by row, so these need not be a list.
    print_rows(rows, fields, "csv")  # type: ignore[arg-type]
    note(*answer["notes"])
