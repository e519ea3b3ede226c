"""The layout after the air section of Russia's report on production control (ПЭК)."""

from collections.abc import Iterator, Sequence

from phrases import msg, msgc
from services.queries.limits.usage import YEAR
from services.queries.selection import Row
from services.report.facts import Facts
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, moment
from services.report.outlets import Rate, stationary_rates
from services.report.sheets import common as c
from services.report.sheets import heading
from services.site.filing import PEK, Pek


def sheets(facts: Facts) -> Iterator[Sheet]:
    schedules = facts.epoch[PEK] or Pek()
    checked = (
        c.substances_in(facts, facts.stationary)
        if schedules.at_sources is None
        else _ids(facts, schedules.at_sources)
    )
    after = heading.not_official(msg("section 2 of the ПЭК report under Russia's order 173 of 2024"))
    first = _list(facts, checked, msg("Table 2.1. Substances in the schedule of checks at the sources"))
    first.empty = msg("No stationary source has emissions.")
    third = _list(
        facts,
        _ids(facts, schedules.in_air),
        msg("Table 2.3. Substances in the schedule of observations of the ambient air"),
    )
    third.empty = msg("None is named in the site file. Fill it in if the site has such a schedule.")
    notes = [after, Note(msg("Table 2.2 is on the next sheet. Tables 2.4 to 2.6 are not produced."))]
    if facts.epoch.category == 4:
        notes.append(Note(msg("A site of category IV files no ПЭК report.")))
    title = msg("Production control of emissions, after the ПЭК report")
    yield Sheet(
        msgc("sheet", "PEK 2.1, 2.3"),
        title,
        [heading.requisites(facts, "pek"), first, third, *notes, heading.signature(facts)],
    )
    note = msg(
        "These rates are calculated from recorded activity, not sampled. Each is the source's highest in the "
        "period, over its averaging time, and its date stands for the date of sampling."
    )
    blocks: list[Table | Note] = [
        *heading.organisation(facts),
        after,
        _results(facts, checked),
        Note(note, "body"),
    ]
    yield Sheet(
        msgc("sheet", "PEK 2.2"), msg("Table 2.2. Results of control at the stationary sources"), blocks
    )


def _ids(facts: Facts, names: Sequence[str]) -> list[str]:
    known = facts.epoch.depot.substances
    by_code = {each.code: each.id for each in reversed(list(known.values()))}
    found = {facts.inventory.coded(name if name in known else by_code[name]) for name in names}
    return sorted(found, key=facts.inventory.by_code)


def _list(facts: Facts, pollutants: list[str], title: str) -> Table:
    rows: list[list[Cell]] = [[n, c.substance_with_code(facts, each)] for n, each in enumerate(pollutants, 1)]
    return Table(
        [Column(msgc("report", "No."), 8, "centre"), Column(msg("Substance and code"), 92)],
        rows,
        title,
        numbered=True,
    )


def _results(facts: Facts, checked: list[str]) -> Table:
    rates, rows = stationary_rates(facts), list[list[Cell]]()
    for number, name in enumerate(c.sources_in(facts, facts.stationary), 1):
        own = c.substances_in(
            facts, (mass for mass in facts.stationary if mass.source == name and mass.is_emitted)
        )
        head: list[Cell] = [
            number,
            c.source_name(facts, name),
            c.outlet_numbers(facts, name),
            c.source_type(facts, name),
        ]
        for pollutant in (each for each in own if each in checked):
            limits = [
                row
                for row in facts.limits
                if row["window"] != YEAR
                and (row["source"], facts.inventory.coded(row["pollutant"])) == (name, pollutant)
            ]
            for cells in [_against(row) for row in limits] or [_unlimited(rates.get((name, pollutant)))]:
                rows.append([len(rows) + 1, *head, c.substance_with_code(facts, pollutant), *cells])
    division, source = msgc("report", "Division"), msgc("report", "Source")
    columns = [
        Column(msgc("report", "No."), 5, "centre"),
        Column(msgc("report", "number"), 8, "centre", division),
        Column(msgc("report", "name"), 18, "text", division),
        Column(msgc("report", "number"), 8, "centre", source),
        Column(msgc("report", "name"), 18, "text", source),
        Column(msg("Substance and code"), 30),
        Column(msg("Permitted, g/s"), 13, "number"),
        Column(msg("Actual, by calculation, g/s"), 13, "number"),
        Column(msg("Column 8 / column 7"), 9, "number"),
        Column(msg("Date of the peak"), 12, "time"),
        Column(msg("Times exceeded"), 13, "count"),
        Column(msgc("report", "Note"), 19),
    ]
    return Table(columns, rows, empty=msg("No stationary source has emissions."), numbered=True)


def _remark(has_rate: bool) -> Cell:
    return (
        msg("calculated, not sampled") if has_rate else Marked(msgc("limit status", "no rate data"), "doubt")
    )


def _unlimited(rate: Rate | None) -> list[Cell]:
    """Columns 7 to 12 where there is no limit. The plan's G is no result of control."""
    if rate is None or rate.start is None:
        return [*[None] * 5, _remark(False)]
    return [None, rate.grams_per_second, None, rate.start.date(), None, _remark(True)]


def _against(limit: Row) -> list[Cell]:
    peak, start = limit["peak_grams_per_second"], moment(limit["peak_start"])
    times = (
        None
        if limit["minutes_above"] is None
        else Marked(len(limit["episodes"]), "bad" if limit["episodes"] else None)
    )
    return [
        limit["limit_grams_per_second"],
        peak,
        limit["share"],
        start and start.date(),
        times,
        _remark(peak is not None),
    ]
