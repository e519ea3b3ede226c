"""Emissions by source, by stack and by month, and the highest rates."""

from collections import defaultdict
from collections.abc import Iterator

from phrases import msg, msgc
from services.queries.check_names import limit_status_name
from services.queries.inventory import stacks_of
from services.queries.masses import Mass, balances, tonnes_by
from services.queries.peaks import peaks_in
from services.queries.totals import by_source
from services.report import terms
from services.report.facts import Facts
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, Total, moment
from services.report.sheets import common as c

_WINDOWS = ("20m", "1h")


def sheets(facts: Facts) -> Iterator[Sheet]:
    yield _by_source(facts)
    yield from _by_stack(facts)
    yield _by_month(facts)
    yield _peaks(facts)


def _by_source(facts: Facts) -> Sheet:
    inventory, rows = facts.inventory, list[list[Cell] | str]()
    masses = [mass for mass in facts.masses if inventory.is_pollutant(mass.pollutant)]
    of_site = tonnes_by(facts.pollutants, lambda mass: mass.pollutant)
    for source in c.sources_in(facts, masses):
        own = [mass for mass in masses if mass.source == source]
        sums, head = balances(own), [inventory.number(source), c.source_name(facts, source)]
        for pollutant in c.substances_in(facts, own):
            emitted = sums[pollutant].emitted
            share = emitted / of_site[pollutant] if emitted else None
            names = c.substance_cells(facts, pollutant)
            rows.append([*head, *names, emitted, share, sums[pollutant].captured])
        figures = (
            sum(each.emitted for each in sums.values()),
            None,
            sum(each.captured for each in sums.values()),
        )
        label = msg("Source total")
        if all(mass.off_site for mass in own):
            label += msg(", off site")
        rows.append(Total([*head, None, label, *figures]))
    if rows:
        captured = sum(each.captured for each in balances(masses).values())
        figures = (c.total(facts.pollutants), None, captured)
        rows.append(Total([None, msg("All sources"), None, msg("All pollutants"), *figures]))
    if gases := facts.greenhouse:
        rows.append(msg("Greenhouse gases, in no total above"))
        of_site = tonnes_by(gases, lambda mass: mass.pollutant)
        for (source, gas), emitted in sorted(
            tonnes_by(gases, lambda mass: (mass.source, mass.pollutant)).items()
        ):
            head = [inventory.number(source), c.source_name(facts, source)]
            rows.append([*head, *c.substance_cells(facts, gas), emitted, emitted / of_site[gas], None])
    columns = [
        c.number_column(),
        c.source_column(26),
        *c.substance_columns(35),
        Column(msg("Emitted, t"), 14, "tonnes"),
        Column(msg("Share of the substance"), 12, "share"),
        Column(msg("Captured, t"), 14, "tonnes"),
    ]
    table = Table(columns, rows, empty=c.nothing_emitted())
    return Sheet(msgc("sheet", "By source"), msg("Emissions by source"), [table])


def _by_stack(facts: Facts) -> Iterator[Sheet]:
    grams: defaultdict[tuple[str, str, str], float] = defaultdict(float)
    rates: dict[tuple[str, str, str], float] = {}
    for stretch in facts.stretches:
        for (source, pollutant), emitted in by_source(facts.stored, stretch.summary).items():
            for stack, share in stacks_of(facts.inventory.on(source, stretch.start)).items():
                grams[source, stack, pollutant] += emitted * share
        for peak in peaks_in(facts.stored, stretch.summary):
            settings = facts.inventory.on(peak.source, stretch.start)
            for stack, share in (
                stacks_of(settings).items() if settings and settings.window == peak.window else ()
            ):
                key = peak.source, stack, peak.pollutant
                rates[key] = max(rates.get(key, 0.0), peak.grams_per_second * share)
    rows: list[list[Cell]] = []
    for key in sorted(grams, key=lambda key: (key[1], key[0], facts.inventory.by_code(key[2]))):
        source, stack, pollutant = key
        if facts.inventory.is_pollutant(pollutant):
            names = [stack, c.source_name(facts, source), *c.substance_cells(facts, pollutant)]
            rows.append([*names, c.tonnes(grams[key]), rates.get(key)])
    columns = [
        Column(msg("Stack No."), 8, "centre"),
        c.source_column(28),
        *c.substance_columns(34),
        Column(msg("Emitted, t"), 14, "tonnes"),
        Column(msg("Highest rate, g/s"), 16, "number"),
    ]
    note = msg(
        "Stacks share a source's emission by their fans' capacity, or else by their diameters (NIIAT 1998, "
        "section 3)."
    )
    if rows:
        title = msg("Emissions by stack")
        yield Sheet(msgc("sheet", "By stack"), title, [Table(columns, rows), Note(note)])


def _by_month(facts: Facts) -> Sheet:
    heard = facts.heard_months

    def cells(masses: list[Mass]) -> list[Cell]:
        months = tonnes_by(masses, lambda mass: mass.month)
        return [*(months.get(each, 0.0) if each in heard else None for each in facts.months), c.total(masses)]

    def lines(masses: list[Mass]) -> Iterator[list[Cell]]:
        for pollutant in c.substances_in(facts, masses):
            own = [mass for mass in masses if mass.pollutant == pollutant]
            yield [*c.substance_cells(facts, pollutant), *cells(own)]

    rows: list[list[Cell] | str] = []
    if inside := [mass for mass in facts.pollutants if not mass.off_site]:
        rows += [*lines(inside), Total([None, msg("Total on site"), *cells(inside)])]
    if outside := [mass for mass in facts.pollutants if mass.off_site]:
        rows += [msg("Off site"), *lines(outside)]
        rows.append(Total([None, msg("Total off site"), *cells(outside)]))
    if facts.greenhouse:
        rows += [msg("Greenhouse gases, in no total above")]
        rows += lines(facts.greenhouse)
    above, narrow = msg("Emitted, t"), len(facts.months) > 3
    columns = [
        *c.substance_columns(26 if narrow else 40),
        *(Column(terms.month_name(month), 12 if narrow else 14, "tonnes", above) for month in facts.months),
        Column(msgc("report sum", "Total"), 13 if narrow else 14, "tonnes", above),
    ]
    sheet = Sheet(msgc("sheet", "By month"), msg("Emissions by month"))
    sheet.blocks.append(Table(columns, rows, empty=c.nothing_emitted()))
    if rows and len(heard) < len(facts.months):
        sheet.blocks.append(Note(msg("An empty month has no events.")))
    return sheet


def _peaks(facts: Facts) -> Sheet:
    inventory, rows = facts.inventory, list[list[Cell]]()
    seen = {(row["source"], row["pollutant"], row["window"]): row for row in facts.peaks}
    plans = {(row["source"], row["pollutant"]): row for row in facts.plans if row["plan_grams_per_second"]}
    keys = {*plans, *(key[:2] for key in seen), *((each.source, each.pollutant) for each in facts.pollutants)}
    for key in sorted(keys, key=lambda key: (inventory.by_number(key[0]), inventory.by_code(key[1]))):
        if not inventory.is_pollutant(key[1]):
            continue
        row: list[Cell] = [c.source_label(facts, key[0]), *c.substance_cells(facts, key[1])]
        for window in _WINDOWS:
            peak = seen.get((*key, window))
            missing = [None, Marked(limit_status_name("no_rate_data"), "doubt")]
            row += [peak["grams_per_second"], moment(peak["start"])] if peak else missing
        if plan := plans.get(key):
            rate, peak_rate = plan["plan_grams_per_second"], plan["peak_grams_per_second"]
            row += [rate, terms.window_name(plan["window"]), peak_rate and peak_rate / rate]
        rows.append(row if plan or not plans else [*row, None, None, None])
    columns = [c.source_column(26), *c.substance_columns(36)]
    for above in (msg("Highest 20 minutes"), msg("Highest hour")):
        columns += [
            Column(msgc("report", "g/s"), 12, "number", above),
            Column(msgc("peak", "from"), 18, "time", above),
        ]
    if plans:
        above = msg("The method's G, from the plan")
        columns += [
            Column(msgc("report", "g/s"), 12, "number", above),
            Column(msgc("report", "over"), 8, "centre", above),
            Column(msg("observed / G"), 10, "share", above),
        ]
    note = msg(
        "The whole site's peak is the maximum of the sum of its sources on site, not the sum of their "
        "maxima. Fuel dispensed, stand-ins and spans over 24 hours count in tonnes, and in no rate."
    )
    table = Table(columns, rows, empty=c.nothing_emitted())
    title = msg("Highest observed rates")
    return Sheet(msgc("sheet", "Peaks"), title, [table, Note(note)])
