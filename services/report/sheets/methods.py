"""The methods that each source follows, and what the calculation assumed."""

from collections.abc import Iterator

from calculators.core.depot import Depot, Group
from calculators.core.source import Source
from calculators.titles import choice_title
from factors.documents import LABS, NIIAT, RAIL, cite_table
from phrases import joined, msg, msgc, render
from services.report import terms
from services.report.facts import Facts
from services.report.layout import Cell, Column, Sheet, Table
from services.report.sheets import common as c

_TITLES: dict[str, tuple[str, str]] = {
    "niiat": (
        NIIAT,
        "«Методика проведения инвентаризации выбросов загрязняющих веществ в атмосферу для автотранспортных "
        "предприятий (расчётным методом)»",
    ),
    "rail": (RAIL, "«Правила расчета выбросов предприятий железнодорожного транспорта»"),
    "labs": (
        LABS,
        "И. М. Евминова, О. Н. Горелая, «Организация природоохранной деятельности на автотранспортном "
        "предприятии»",
    ),
}


def sheets(facts: Facts) -> Iterator[Sheet]:
    yield Sheet(msgc("sheet", "Methods"), msg("Sources and methods"), [_sources(facts)])
    yield Sheet(msgc("sheet", "Assumptions"), msgc("report", "Assumptions"), [assumptions(facts)])


def assumptions(facts: Facts) -> Table:
    rows: list[tuple[str, str] | str] = []
    parts = {
        msgc("report", "Documents"): _documents(facts),
        msgc("report", "Calculation"): _general(facts),
        msg("The site's settings"): _settings(facts),
        msg("Groups of vehicles"): _groups(facts),
        msg("The site's own factors"): _overrides(facts),
        msg("Doubts in the methods"): _warnings(facts),
    }
    for heading, found in parts.items():
        if lines := list(dict.fromkeys(found)):
            rows += [heading, *lines]
    return Table([Column("", 28), Column("", 78)], rows)


def kind_of(source: Source) -> str:
    if source.GIVES_VERDICTS:
        return msgc("report", "checks only")
    return joined(
        [
            msgc("report", "stationary") if source.is_stationary else msgc("report", "mobile"),
            msgc("report", "organised") if source.is_organised else msgc("report", "fugitive"),
            *([] if source.on_site else [msgc("report", "off site")]),
        ]
    )


def _sources(facts: Facts) -> Table:
    inventory, rows = facts.inventory, list[list[Cell]]()
    present = {name for epoch in facts.epochs for name in epoch.depot.sources} | {
        each.source for each in facts.fleet
    }
    for name in sorted(present & inventory.sources.keys(), key=inventory.by_number):
        source = inventory.sources[name]
        rows.append(
            [
                *(
                    inventory.number(name),
                    _source_with_id(facts, name),
                    terms.type_name(source),
                    kind_of(source),
                ),
                terms.method(source, facts.journal.methods(name)),
                None if source.GIVES_VERDICTS else terms.window_name(source.window),
                float(source.exhaust_flow.m3_per_s()) if source.exhaust_flow else None,
            ]
        )
    columns = [
        c.number_column(),
        c.source_column(26),
        Column(msgc("report", "Type"), 26),
        Column(msgc("report", "Kind"), 31),
        Column(msgc("report", "Method"), 40),
        Column(msg("Averaging time"), 13, "centre"),
        Column(msg("Exhaust flow, m³/s"), 11, "number"),
    ]
    return Table(columns, rows, empty=msg("The site has no sources."))


def _source_with_id(facts: Facts, name: str) -> str:
    """The one place that ties what documents call a source to its id."""
    called = c.source_name(facts, name)
    return called if render(called) == name or render(called).endswith(f"({name})") else called + f" ({name})"


def _documents(facts: Facts) -> Iterator[tuple[str, str]]:
    sources = facts.inventory.sources.values()
    used = {section.split()[0] for source in sources for section in source.SECTIONS}
    yield from (each for key, each in _TITLES.items() if key in used)
    others = (each for source in sources if source.METHOD not in _TITLES for each in source.citations())
    yield from ((msg("Another method"), each) for each in others)
    caution = msg("Newer methods, codes and hazard classes may apply where you report: check them.")
    yield msgc("report", "Editions"), caution


def _general(facts: Facts) -> Iterator[tuple[str, str]]:
    program = msg(
        "depotair {release}; site file version {version}", release=facts.release, version=facts.stored.version
    )
    yield msgc("report", "Program"), program
    yield (
        msg("Gross emissions"),
        msg(
            "The sum over the recorded events, each by its method's formula; nothing is measured at a "
            "stack. An event that lasts is spread evenly over its time. Days with no data are not filled "
            "in."
        ),
    )
    yield (
        msg("Highest rates"),
        msg(
            "The grams in 20 or 60 whole minutes, sliding by the minute, over 1,200 or 3,600 s. A window "
            "belongs to the period in which its last minute lies."
        ),
    )
    yield (
        msgc("report", "Totals"),
        msg(
            "Greenhouse gases are in no total of pollutants. A source off site is shown apart: it is in no "
            "limit or peak of the site, and in no regulator's layout."
        ),
    )
    yield (
        msg("Sources' numbers"),
        msg(
            "A source that the site file does not number takes the next free number: from 0001 if "
            "organised, and from 6001 if not."
        ),
    )


def _since(facts: Facts, found: list[list[tuple[str, str]]]) -> Iterator[tuple[str, str]]:
    """Each epoch's lines, without repeats. What changed within the period is dated."""
    for index, (epoch, lines) in enumerate(zip(facts.epochs, found, strict=True)):
        dated = msg(" (from {day})", day=epoch.since) if index else ""
        yield from (
            (name + dated, text) for name, text in lines if not index or (name, text) not in found[index - 1]
        )


def _settings(facts: Facts) -> Iterator[tuple[str, str]]:
    def lines(depot: Depot) -> Iterator[tuple[str, str]]:
        yield msg("Monthly mean temperatures, °C"), joined(map(terms.number, depot.monthly_mean_c), "; ")
        dioxide, monoxide = depot.nox_split
        text = msg(
            "Where a method gives NOx: NO2 {dioxide:g}; NO {monoxide:g}", dioxide=dioxide, monoxide=monoxide
        )
        yield msg("Nitrogen oxides"), text
        for name, fuel in depot.fuels.items():
            parts = (
                []
                if fuel.density_kg_per_l is None
                else [msg("density {density:g} kg/l", density=fuel.density_kg_per_l)]
            )
            parts += (
                [] if fuel.sulphur_pct is None else [msg("sulphur {sulphur:g}%", sulphur=fuel.sulphur_pct)]
            )
            if parts:
                yield msg("Fuel: {name}", name=choice_title(name)), joined(parts, "; ")

    return _since(facts, [list(lines(epoch.depot)) for epoch in facts.epochs])


def _groups(facts: Facts) -> Iterator[tuple[str, str]]:
    depots = [epoch.depot for epoch in facts.epochs]
    found = [
        [(_with_id(name, group), _group(depot, group)) for name, group in depot.groups.items()]
        for depot in depots
    ]
    return _since(facts, found)


def _with_id(name: str, group: Group) -> str:
    """Warnings name a group by its id."""
    called = terms.group_name(name, group)
    return name if render(called) == name else called + f" ({name})"


def _group(depot: Depot, group: Group) -> str:
    parts, origin = [group.describe(depot)], getattr(group, "origin", None)
    parts += [msgc("report", "borrowed factors")] if getattr(group, "like", None) else []
    return joined([*parts, *([msg("origin: {origin}", origin=origin)] if origin else [])], "; ")


def _overrides(facts: Facts) -> Iterator[tuple[str, str]]:
    def lines(depot: Depot) -> Iterator[tuple[str, str]]:
        for table in depot.tables.values():
            place = cite_table(table.document, table.about["table"])
            for row in (row for row in table.rows.values() if row.origins):
                values = "; ".join(f"{column} = {row.cells[column]}" for column in row.origins)
                origins = "; ".join(dict.fromkeys(row.origins.values()))
                yield (
                    place,
                    msg("{row}: {values}. Origin: {origins}", row=row.key, values=values, origins=origins),
                )

    return _since(facts, [list(lines(epoch.depot)) for epoch in facts.epochs])


def _warnings(facts: Facts) -> Iterator[tuple[str, str]]:
    for name, warning in facts.warnings:
        yield c.source_name(facts, name) if name else msgc("report", "Fleet"), terms.sentence(warning)
