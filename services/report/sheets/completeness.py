"""How complete the data is, and what the figures rest on."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from calculators.core.trace import Basis
from phrases import joined, msg, msgc, render
from services.figures.series import ACTIVITY, BOOKKEEPING
from services.queries import reject_words
from services.queries.masses import GRAMS_PER_TONNE, Mass
from services.report import terms
from services.report.coverage import Coverage
from services.report.facts import Facts
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, Total
from services.report.obstacles import doubtful_factors
from services.report.sheets import common as c

_MOST_STRANGERS = 100
_MOST_FACTORS = 15


def sheets(facts: Facts) -> Iterator[Sheet]:
    sheet = Sheet(msgc("sheet", "Completeness"), msg("How complete the data is"))
    note = msg(
        "A silent day has no event. The source may have stood idle, or its data may be missing; either way "
        "nothing is counted for it."
    )
    sheet.blocks += [Note(note, "body"), _days(facts), _rejects(facts)]
    sheet.blocks += [table for table in (_omissions(facts), _strangers(facts), _fuel(facts)) if table.rows]
    yield sheet
    yield _basis(facts)
    if (factors := _factors(facts)).rows:
        title = msg("The doubtful factors that carry the most mass")
        yield Sheet(msgc("sheet", "Doubtful factors"), title, [factors])


def basis_headings() -> dict[int, str]:
    return {
        Basis.ESTIMATED: msgc("report", "estimated"),
        Basis.DEFAULT_GROUP: msgc("report", "default group"),
        Basis.BORROWED: msgc("report", "borrowed factors"),
        Basis.OVERRIDDEN: msg("the site's own factors"),
        Basis.RESTORED: msgc("report", "restored factors"),
        Basis.UNRESOLVED: msgc("report", "doubtful factors"),
        Basis.ASSUMED: msgc("report", "assumed class"),
        Basis.FROM_MEMORY: msg("factors from memory"),
        Basis.ONE_SOURCE: msg("factors from one source"),
    }


def _days(facts: Facts) -> Table:
    events, defaulted = Counter[str](), Counter[str]()
    for each in facts.fleet:
        events[each.source] += each.events
    for number, series in enumerate(facts.stored.catalogue.series):
        if series.flags & ACTIVITY and series.flags & Basis.DEFAULT_GROUP:
            defaulted[series.source] += sum(each.summary.totals[0, number] for each in facts.stretches)
    rows: list[list[Cell]] = []
    for source, device in sorted(facts.coverage, key=lambda key: (facts.inventory.by_number(key[0]), key[1])):
        own, label = facts.coverage[source, device], c.source_name(facts, source)
        settings = facts.inventory.sources.get(source)
        shared = sum(events[each] for each in settings.shares_feed_of) if settings else 0
        counts = [events[source] + shared, round(float(defaulted[source]))]
        head = (
            [msg("{source}, device {device}", source=label, device=device), None, None]
            if device
            else [label, *counts]
        )
        silent = Marked(len(own.silent), "doubt" if own.silent else None)
        rows.append([*head, own.days, own.heard, own.estimated, silent, _silences(own)])
    of_events, days = msgc("report", "Events"), msg("Days that have ended")
    columns = [
        c.source_column(28),
        Column(msgc("report", "counted"), 10, "count", of_events),
        Column(msg("in a default group"), 13, "count", of_events),
        Column(msgc("report", "in all"), 8, "count", days),
        Column(msgc("report", "with data"), 11, "count", days),
        Column(msgc("report", "estimates only"), 11, "count", days),
        Column(msgc("report", "silent"), 9, "count", days),
        Column(msg("Silent days"), 60),
    ]
    empty = msg("The period has not begun, or the site has no sources.")
    return Table(columns, rows, msg("Events and days"), empty)


def _silences(coverage: Coverage) -> str | None:
    months: defaultdict[str, list[str]] = defaultdict(list)
    for first, last in coverage.silences():
        months[terms.month_name(first)].append(f"{first.day}–{last.day}" if first < last else str(first.day))
    return joined((month + "\u00a0" + ", ".join(days) for month, days in months.items()), "; ") or None


def _rejects(facts: Facts) -> Table:
    rows: list[list[Cell]] = [
        [reject_words.title(row["code"]), Marked(row["count"], "doubt")] for row in facts.rejects
    ]
    if len(rows) > 1:
        rows.append(Total([msg("In all"), sum(row["count"] for row in facts.rejects)]))
    if facts.strays:
        text = msg("Besides, input that names no known site, and so may be this one's")
        rows.append([text, facts.strays])
    columns = [Column(msgc("report", "Cause"), 90), Column(msgc("report", "Rejected"), 60, "centre")]
    title = msg("Rejected input, which is in no figure")
    return Table(columns, rows, title, msg("Nothing was rejected."))


def _omissions(facts: Facts) -> Table:
    rows: list[list[Cell]] = [
        [
            Marked(each.said_of(facts.inventory), "doubt" if each.hinders else None),
            c.tonnes(each.grams),
        ]
        for each in facts.omissions
    ]
    columns = [
        Column(msg("What is known"), 130),
        Column(msg("At stake, t"), 20, "tonnes"),
    ]
    return Table(columns, rows, msg("Gaps, stand-ins and doubts in the data"))


def _factors(facts: Facts) -> Table:
    whole = c.total(mass for mass in facts.pollutants if not mass.off_site)
    rows: list[list[Cell]] = [
        [
            each.origin,
            each.value,
            joined(c.source_name(facts, source) for source in each.sources),
            each.grams / GRAMS_PER_TONNE,
            each.grams / GRAMS_PER_TONNE / whole,
        ]
        for each in doubtful_factors(facts)[:_MOST_FACTORS]
    ]
    columns = [
        Column(msg("Factor and its mark"), 90),
        Column(msgc("report", "Value"), 12, "number"),
        Column(msgc("report", "Sources"), 34),
        Column(msg("Rests on it, t"), 14, "tonnes"),
        Column(msg("Share of the mass"), 12, "share"),
    ]
    return Table(columns, rows)


def _strangers(facts: Facts) -> Table:
    depots = [epoch.depot for epoch in facts.epochs]
    found = [each for each in facts.fleet if each.vehicle and each.group]
    found = [each for each in found if not any(depot.registered(each.vehicle) for depot in depots)]
    found.sort(key=lambda each: -each.events)
    rows: list[list[Cell]] = [
        [c.source_name(facts, each.source), each.vehicle, _group(facts, each.group), each.events]
        for each in found[:_MOST_STRANGERS]
    ]
    if rest := found[_MOST_STRANGERS:]:
        others = msg("{count} more", count=len(rest))
        rows.append([None, others, None, sum(each.events for each in rest)])
    columns = [
        c.source_column(28),
        Column(msgc("report", "Vehicle"), 31),
        Column(msg("Counted in the group"), 31),
        Column(msgc("report count", "Events"), 60, "centre"),
    ]
    return Table(columns, rows, msg("Vehicles that are not in the register"))


def _group(facts: Facts, name: str) -> str:
    return terms.group_name(name, facts.inventory.group_on(name, facts.last_day))


def _fuel(facts: Facts) -> Table:
    columns = [
        Column(msgc("report", "Locomotive"), 28),
        Column(msgc("report", "Group"), 23),
        Column(msg("Dispensed, kg"), 19, "number"),
        Column(msg("By duty logs, kg"), 20, "number"),
        Column(msg("On the stand, kg"), 20, "number"),
        Column(msg("Dispensed less logs, kg"), 20, "number"),
        Column(msg("Share of dispensed"), 20, "share"),
    ]
    fields = ("fuel_dispensed_kg", "fuel_modelled_kg", "fuel_tested_kg", "gap_kg")
    rows = [
        [
            row["vehicle"],
            _group(facts, row["group"]),
            *(row[field] for field in fields),
            row["gap_pct"] and row["gap_pct"] / 100,
        ]
        for row in facts.fuel
    ]
    title = msg("Locomotives' fuel: a wide gap means missing logs or missing fuel records")
    return Table(columns, rows, title)


def _basis(facts: Facts) -> Sheet:
    headings = basis_headings() | {BOOKKEEPING: msg("in no rate")}

    def cells(masses: list[Mass]) -> list[Cell]:
        whole = c.total(masses)
        return [whole, *(c.total(each for each in masses if each.flags & flag) / whole for flag in headings)]

    masses, rows = facts.pollutants, list[list[Cell] | str]()
    if masses:
        rows += [Total([msg("All pollutants"), *cells(masses)])]
        rows.append(msg("By source"))
        for source in c.sources_in(facts, masses):
            rows.append(
                [c.source_name(facts, source), *cells([each for each in masses if each.source == source])]
            )
        rows.append(msg("By substance"))
        for pollutant in c.substances_in(facts, masses):
            name = c.substance_cells(facts, pollutant)[1]
            rows.append([name, *cells([each for each in masses if each.pollutant == pollutant])])
    columns = [
        Column(msg("Source or substance"), 40),
        Column(msg("Emitted, t"), 14, "tonnes"),
        *(
            Column(
                name,
                max(11, max(map(len, render(name).split())) + 4),
                "share",
                msg("Share of the mass"),
            )
            for name in headings.values()
        ),
    ]
    note = msg(
        "Estimated: a stand-in for missing records. Default group: the vehicle is not in the register. "
        "Borrowed: the factors of a similar class. Own: given in the site file. Restored: illegible or "
        "misprinted in our copy of the method, and recovered. Doubtful: probably misprinted, and used as "
        "printed. In no rate: the time of the emission is unknown. One mass may be in several columns."
    )
    more = msg(
        "Assumed: our choice of an ecological class or an engine, where the site file gives none. From "
        "memory: no source was seen. From one source: second-hand, and not cross-checked."
    )
    title = msg("What the figures rest on")
    return Sheet(
        msgc("sheet", "Basis"),
        title,
        [Table(columns, rows, empty=c.nothing_emitted()), Note(note), Note(more)],
    )
