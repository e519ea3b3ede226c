"""From a series to its row of table Б.1, with each choice that this took."""

from calculators.core.depot import Depot
from calculators.core.trace import Choice
from factors.table import NONE, Row
from factors.traction import SERIES, Engine, engines, engines_of, find_engine, is_among, listed_series
from phrases import msg


def engine_for(
    depot: Depot, series: str, diesel: str | None, work: str, power_kw: float | None
) -> tuple[Engine, list[Choice]]:
    """The code's own table comes first, then our list of other series."""
    b1, listed = depot.table("rail B.1"), listed_series(depot.table(SERIES), series)
    tabled = engines_of(b1, series)
    if listed is None and len(tabled) > 1:
        # Another spelling of a series with two engines: 2ТЭ10М(У).
        listed = listed_series(depot.table(SERIES), tabled[0].series[0])
    if listed is None or len(tabled) == 1 or (tabled and diesel):
        return find_engine(b1, series, diesel, work, power_kw), []
    known, key = engines(b1), b1.row(listed.cells.get("row", NONE)).key
    engine = next((each for each in known if each.key == key), None) or find_engine(b1, key, None)
    diesels = listed.cells.get("diesel", NONE).split("|")
    siblings = engines_of(b1, engine.series[0])
    if diesel and not is_among(diesel, diesels):
        for rows in ([engine], siblings, known):
            if len(found := [each for each in rows if is_among(diesel, each.diesels)]) == 1:
                return found[0], [_own_row(series, found[0])]
        return find_engine(b1, series, diesel, work, power_kw), []
    choices = [_match(listed, engine)]
    if diesel is None and diesels[0] != NONE:
        text = msg(
            "no diesel is given, so {series} is taken with {diesel}, as in our list of series",
            series=listed.key,
            diesel=diesels[0],
        )
        choices.append(Choice(listed.statuses.get("diesel", "read"), text))
        if len(siblings) > 1 and listed.cells.get("match") != "analogue":
            choices.append(
                Choice(
                    "assumed",
                    msg("the series is built or refitted with other engines too: give diesel to be sure"),
                )
            )
    if listed.note:
        choices.append(Choice("read", msg("{model}: {note}", model=listed.key, note=listed.note)))
    return engine, choices


def _own_row(series: str, engine: Engine) -> Choice:
    text = msg(
        "{series} takes the row {row} of table Б.1, which has its engine", series=series, row=engine.key
    )
    return Choice("read", text)


def _match(listed: Row, engine: Engine) -> Choice:
    if listed.cells.get("match") != "analogue":
        return _own_row(listed.key, engine)
    return Choice(
        "borrowed",
        msg(
            "table Б.1 lacks the engine of {series}, so its factors are borrowed from an analogue, {row}; "
            "measured factors are better",
            series=listed.key,
            row=engine.key,
        ),
    )
