"""The first page: the site's totals, and what a reader must know before trusting them."""

from collections.abc import Iterator
from datetime import datetime

from calculators.core.trace import Basis
from phrases import joined, msg, msgc
from services.queries.masses import Mass
from services.report import terms
from services.report.facts import Facts
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, Tone, Total
from services.report.sheets import common as c
from services.report.sheets import heading
from services.report.sheets.completeness import basis_headings

_MOST_OMISSIONS = 4


def sheets(facts: Facts) -> Iterator[Sheet]:
    made = datetime.fromtimestamp(facts.now, facts.stored.timezone)
    days = msg(
        "{first} – {last} (local time, {zone})",
        first=facts.period.start,
        last=facts.last_day,
        zone=facts.stored.timezone_name,
    )
    about: list[list[Cell]] = [
        [msgc("report", "Site"), facts.stored.id],
        [msgc("report", "Period"), days],
        [msg("Data as of"), msg("{made:%Y-%m-%d %H:%M}", made=made)],
    ]
    for label, text, tone in _standing(facts):
        about.append([label, Marked(text, tone)])
    sheet = Sheet(
        msgc("sheet", "Summary"),
        msg("Emissions of pollutants to the air"),
        [
            *heading.organisation(facts),
            Table([Column("", 24), Column("", 72)], about),
            _totals(facts, facts.pollutants, msg("Totals by substance"), True),
        ],
    )
    if gases := facts.greenhouse:
        title = msg("Greenhouse gases, in no total above")
        sheet.blocks.append(_totals(facts, gases, title, False))
    sheet.blocks += [
        Note(
            msg(
                "Emissions are calculated from recorded activity, after gas cleaning. Cells hold unrounded "
                "numbers. A dash is zero; an empty cell is unknown or does not apply."
            )
        ),
        heading.signature(facts),
    ]
    yield sheet


def _totals(facts: Facts, masses: list[Mass], title: str, summed: bool) -> Table:
    has_off_site = any(mass.off_site for mass in facts.emitted)

    def cells(some: list[Mass]) -> list[Cell]:
        fixed, mobile = [each for each in some if each.stationary], [each for each in some if each.mobile]
        beyond = [[each for each in some if each.off_site], some] if has_off_site else []
        return [c.total(part) for part in (fixed + mobile, fixed, mobile, *beyond)]

    rows: list[list[Cell]] = [
        [
            *c.substance_cells(facts, pollutant),
            facts.inventory.substance(pollutant).hazard_class,
            *cells([mass for mass in masses if mass.pollutant == pollutant]),
        ]
        for pollutant in c.substances_in(facts, masses)
    ]
    if rows and summed:
        rows.append(Total([None, msg("All pollutants"), None, *cells(masses)]))
    above = msg("Emitted on site, t")
    columns = [
        *c.substance_columns(32 if has_off_site else 42),
        c.hazard_column(),
        Column(msgc("report", "in all"), 12, "tonnes", above),
        Column(msgc("report", "stationary sources"), 15, "tonnes", above),
        Column(msgc("report", "mobile sources"), 14, "tonnes", above),
    ]
    if has_off_site:
        columns.append(Column(msg("Off site, t"), 12, "tonnes"))
        columns.append(Column(msg("On and off site, t"), 12, "tonnes"))
    return Table(columns, rows, title, c.nothing_emitted())


def _standing(facts: Facts) -> Iterator[tuple[str, str, Tone | None]]:
    if not facts.is_over:
        text = msg("The period has not ended.")
        yield msgc("report", "Unfinished"), text, "doubt"
    yield msgc("report", "Limits"), *_limits(facts)
    yield msgc("report", "Checks"), *_checks(facts)
    yield msgc("report", "Completeness"), *_completeness(facts)
    if lacking := [each for each in facts.omissions if each.hinders]:
        text = joined([*(each.said_of(facts.inventory) for each in lacking[:_MOST_OMISSIONS])], "\n")
        if more := lacking[_MOST_OMISSIONS:]:
            text += "\n" + msg("{count} more: see the sheet Completeness.", count=len(more))
        yield msg("Missing or doubled"), text, "bad"
    whole = c.total(facts.pollutants)
    shares = [
        name + " " + terms.percent(part / whole)
        for flag, name in basis_headings().items()
        if (part := c.total(mass for mass in facts.pollutants if mass.flags & flag))
    ]
    if shares:
        doubtful = any(mass.flags & (Basis.ESTIMATED | Basis.DEFAULT_GROUP) for mass in facts.pollutants)
        text = msg("Of the mass: ") + joined(shares, "; ") + "."
        yield msgc("report", "Basis"), text, "doubt" if doubtful else None
    elif whole:
        text = msg("Nothing is estimated, or rests on a default group or borrowed factors.")
        yield msgc("report", "Basis"), text, None
    if count := len(facts.warnings):
        text = msg("{count}: see the sheet Assumptions.", count=count)
        yield msg("Doubts in the methods"), text, None
    if facts.outdated:
        text = msg(
            "The ledger is mixed. Events calculated with another version of the site file: {count:,}. "
            "The figures may change at the next recalculation.",
            count=facts.outdated,
        )
        yield msg("Site file"), text, "doubt"
    else:
        text = msg(
            "Version {version}. Every event is calculated with its settings.", version=facts.stored.version
        )
        yield msg("Site file"), text, None


def _limits(facts: Facts) -> tuple[str, Tone | None]:
    statuses = [row["status"] for row in facts.limits]
    if not statuses:
        return msg("None is set."), None
    names = {
        "exceeded": msgc("limits counted", "exceeded"),
        "at_risk": msgc("limits counted", "at risk"),
        "no_rate_data": msgc("limits counted", "no rate data"),
        "no_data": msgc("limits counted", "no data"),
        "within": msgc("limits counted", "kept"),
    }
    counts = joined(
        (name + f": {statuses.count(each)}" for each, name in names.items() if each in statuses), "; "
    )
    tone: Tone | None = "bad" if "exceeded" in statuses else None if set(statuses) == {"within"} else "doubt"
    return msg("Set: {count}; {counts}.", count=len(statuses), counts=counts), tone


def _checks(facts: Facts) -> tuple[str, Tone | None]:
    if not facts.checks and not facts.attention:
        return msg("None was recorded."), None
    text = msg(
        "Made: {made:,}; failed: {failed:,}; needing attention at the period's end: {attention:,}.",
        made=len(facts.checks),
        failed=sum(row["status"] == "fail" for row in facts.checks),
        attention=len(facts.attention),
    )
    return text, "bad" if facts.attention else None


def _completeness(facts: Facts) -> tuple[str, Tone | None]:
    events, rejected = sum(each.events for each in facts.fleet), sum(row["count"] for row in facts.rejects)
    silent = {source for (source, _), each in facts.coverage.items() if each.silent}
    sources = len({source for source, _ in facts.coverage})
    text = msg(
        "Events counted: {events:,}; rejected: {rejected:,}. Sources with silent days: {silent} of "
        "{sources}.",
        events=events,
        rejected=rejected,
        silent=len(silent),
        sources=sources,
    )
    if silent or not events:
        text += msg(" No data is not the same as no emission.")
    return text, "doubt" if silent or rejected or not events else None
