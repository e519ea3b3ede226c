"""The layouts after Russia's inventory of sources, under order 871 of 2021."""

from collections.abc import Iterator
from functools import reduce

from calculators.shapes.cleaning import Cleaned
from calculators.titles import choice_title
from phrases import joined, msg, msgc
from services.queries.masses import Balance, balances
from services.report import terms
from services.report.activity import Kind, Mobile
from services.report.facts import Facts
from services.report.layout import Cell, Column, Note, Sheet, Table, Total
from services.report.layout import Kind as CellKind
from services.report.outlets import Outlet, Rate, axis_of, outlets_of, stationary_rates
from services.report.sheets import common as c
from services.report.sheets import heading
from services.report.sheets.form_2tp import ROWS

_ZERO_C = 273.15
_Rates = dict[tuple[str, str], Rate]


def sheets(facts: Facts) -> Iterator[Sheet]:
    if not facts.is_short:
        rates = stationary_rates(facts)
        yield from (
            _substances(facts, rates),
            _emitters(facts, rates),
            _outlets(facts, rates),
            _cleaners(facts),
        )
    yield from (_totals(facts), _mobile(facts))


def _sheet(facts: Facts, number: str, title: str, table: Table, *notes: str) -> Sheet:
    after = heading.not_official(
        msg("table {number} of the inventory under Russia's order 871 of 2021", number=number)
    )
    table.numbered, table.empty = True, table.empty or _nothing_stationary()
    title = title if facts.is_short else msg("Table {number}. {title}", number=number, title=title)
    head = [] if facts.is_short else heading.organisation(facts)
    blocks: list[Table | Note] = [*head, after, table, *(map(Note, notes) if table.rows else ())]
    return Sheet(msgc("sheet", "Inventory {number}", number=number), title, blocks)


def _nothing_stationary() -> str:
    return msg("No stationary source has emissions.")


def _of_rates() -> str:
    return msg(
        "A rate is the highest that was calculated from events, over the method's averaging time. Where "
        "events give none, it is the plan's G, and the note says so; with no plan either, it is empty."
    )


def _rate_note(rate: Rate | None) -> str | None:
    return msg("g/s from the plan") if rate and rate.start is None else None


def _groups(facts: Facts, pollutants: list[str]) -> dict[str, list[str]]:
    solids = [each for each in pollutants if facts.inventory.substance(each).kind == "solid"]
    gases = [each for each in pollutants if each not in solids]
    return {ROWS[101][1]: pollutants, ROWS[102][1]: solids, ROWS[103][1]: gases} if pollutants else {}


def _substances(facts: Facts, rates: _Rates) -> Sheet:
    sums, pollutants = balances(facts.stationary), c.substances_in(facts, facts.stationary)
    rows, peaks = list[list[Cell]](), dict[str, float | None]()
    for name in pollutants:
        substance, sources = (
            facts.inventory.substance(name),
            {m.source for m in facts.stationary if m.pollutant == name},
        )
        peaks[name] = (
            sum(rates[each, name].grams_per_second for each in sources if (each, name) in rates) or None
        )
        once, daily = substance.limit_once_ug_m3, substance.limit_daily_ug_m3
        kind = (
            (msg("ПДК м.р.") if substance.hazard_class else msg("ОБУВ"))
            if once
            else daily and msg("ПДК с.с.")
        )
        limit = once or daily
        about = [
            *c.substance_cells(facts, name),
            kind or None,
            limit and limit / 1000,
            substance.hazard_class,
        ]
        rows.append([*about, peaks[name], sums[name].emitted])
    for name, some in _groups(facts, pollutants).items():
        rate = sum(peaks[each] or 0 for each in some) or None
        label = msg("{name}, substances: {count}", name=name, count=len(some))
        rows.append(Total([None, label, None, None, None, rate, sum(sums[each].emitted for each in some)]))
    columns = [
        *c.substance_columns(40),
        Column(msg("Kind of limit"), 11, "centre"),
        Column(msg("Limit, mg/m³"), 11, "exact"),
        c.hazard_column(),
        Column(msg("g/s"), 14, "number", msgc("report", "Emission")),
        Column(c.per_period(facts), 15, "tonnes", msgc("report", "Emission")),
    ]
    notes = [
        msg(
            "Stationary sources only. The g/s are the sum of the sources' highest rates, which may not "
            "coincide."
        ),
        msg(
            "An empty limit or class is one that we do not hold for certain. Check them all against СанПиН "
            "1.2.3685-21."
        ),
    ]
    blocks: list[Table | Note] = [
        heading.requisites(facts, "inventory"),
        Table(columns, rows, msg("Substances emitted"), _nothing_stationary(), numbered=True),
        heading.not_official(msg("the inventory under Russia's order 871 of 2021")),
        *map(Note, notes),
        heading.signature(facts),
    ]
    return Sheet(msgc("sheet", "Inventory"), msg("Inventory of sources and emissions"), blocks)


def _narrow(title: str, width: int = 5, kind: CellKind = "centre", above: str = "") -> Column:
    return Column(title, width, kind, above, turned=True)


def _shop_columns() -> list[Column]:
    return [_narrow(msg("Shop No.")), Column(msg("Shop's name"), 14), _narrow(msg("Section No."))]


def _stationary_sources(facts: Facts) -> Iterator[tuple[int, str, dict[str, Balance]]]:
    """Each is a section of the site with one emitter."""
    for number, name in enumerate(c.sources_in(facts, facts.stationary), 1):
        own = balances(mass for mass in facts.stationary if mass.source == name)
        yield number, name, {each: own[each] for each in sorted(own, key=facts.inventory.by_code)}


def _cleaner_of(facts: Facts, name: str) -> str | None:
    """The check that the site file keeps on this source's cleaner."""
    checks = (each for each, source in facts.inventory.sources.items() if source.GIVES_VERDICTS)
    found = [each for each in checks if getattr(facts.inventory.sources[each], "serves", None) == name]
    return joined(c.source_name(facts, each) for each in found) if found else None


def _emitters(facts: Facts, rates: _Rates) -> Sheet:
    rows: list[list[Cell]] = []
    for number, name, sums in _stationary_sources(facts):
        source, (hours, days) = facts.inventory.sources[name], facts.activity.hours.get(name, (None, 1))
        head: list[Cell] = [1, facts.site.name, number, c.source_name(facts, name), f"{number:03}"]
        head += [terms.type_name(source), 1, hours and round(hours / days, 1), hours and round(hours, 1), 1]
        for pollutant, own in sums.items():
            rate, generated = rates.get((name, pollutant)), own.uncleaned + own.sent
            # Where the cleaner was sometimes off, the peak's own capture is not known.
            known = rate and own.emitted and not (own.sent and own.uncleaned)
            figures = [rate.grams_per_second * generated / own.emitted if rate and known else None, generated]
            rest = [
                _cleaner_of(facts, name) if own.sent else None,
                c.outlet_numbers(facts, name),
                _rate_note(rate),
            ]
            rows.append([*head, *c.substance_cells(facts, pollutant), *figures, *rest])
            head = [None] * len(head)
    worked, generated_name = msg("Hours of work"), msgc("report", "Generated")
    columns = [
        *_shop_columns(),
        Column(msg("Section's name"), 18),
        _narrow(msg("Emitter No.")),
        Column(msg("Emitter's name"), 18),
        _narrow(msg("Mode No."), 4),
        _narrow(msgc("report", "a day"), 6, "exact", worked),
        _narrow(msgc("report", "in all"), 8, "exact", worked),
        _narrow(msg("Emitters under this number")),
        *c.substance_columns(26),
        Column(msg("g/s"), 12, "number", generated_name),
        Column(c.per_period(facts), 13, "tonnes", generated_name),
        _narrow(msg("Gas cleaner"), 11, "text"),
        _narrow(msg("Outlet No."), 7),
        _narrow(msgc("report", "Note"), 8, "text"),
    ]
    note = msg(
        "Figures are before cleaning. Hours are those in which timed events ran; with none, they are empty."
    )
    return _sheet(facts, "3.1", msg("Emitters of pollutants"), Table(columns, rows), note, _of_rates())


def _geometry(outlet: Outlet) -> tuple[list[Cell], float | None]:
    """Columns 5 to 19, and the flow at 0 °C."""
    place, source = outlet.place, outlet.source
    flow = (place and place.flow_m3_per_s) or None
    if flow is None and source.exhaust_flow:
        flow = float(source.exhaust_flow.m3_per_s()) * outlet.share
    if place is None:
        return [*[None] * 9, 1, None, None, flow, None, None], None
    mouth: list[Cell] = [place.height_m, place.diameter_m or None, None, None]
    axis = [each and round(each, 2) for each in axis_of(place)]
    gas = [place.speed_m_per_s, place.speed_m_per_s, flow, place.gas_temp_c, None]
    normal = flow and flow * _ZERO_C / (_ZERO_C + (place.gas_temp_c or 0))
    return [*mouth, *axis, 1, *gas], normal if not place.is_open else None


def _outlets(facts: Facts, rates: _Rates) -> Sheet:
    rows: list[list[Cell]] = []
    outlets = outlets_of(facts)
    for outlet in outlets:
        geometry, flow = _geometry(outlet)
        kind = msgc("report", "organised") if outlet.source.is_organised else msgc("report", "fugitive")
        head: list[Cell] = [outlet.number, kind, c.source_name(facts, outlet.name), 1, *geometry]
        for pollutant in sorted(outlet.grams, key=facts.inventory.by_code):
            rate = rates.get((outlet.name, pollutant))
            peak = rate and rate.grams_per_second * outlet.share
            whole = sum(each.grams.get(pollutant, 0) for each in outlets if each.number == outlet.number)
            figures = [
                peak * 1000 / flow if peak and flow else None,
                peak,
                c.tonnes(outlet.grams[pollutant]),
                c.tonnes(whole),
            ]
            rows.append([*head, *c.substance_cells(facts, pollutant), *figures, _rate_note(rate)])
            head = [None] * len(head)
        if not outlet.grams:
            rows.append([*head, None, msg("no emissions in the period"), *[None] * 5])
    mouth, position, gas = msg("Mouth, m"), msg("Coordinates, m"), msg("Gas at the mouth")
    unit = c.per_period(facts)
    columns = [
        _narrow(msg("Outlet No."), 6),
        Column(msgc("report", "Type"), 18),
        Column(msgc("report", "Name"), 16),
        _narrow(msg("Outlets under this number"), 4),
        _narrow(msg("Height, m"), 5, "exact"),
        *(
            _narrow(each, width, "exact", mouth)
            for each, width in (
                (msgc("report", "diameter"), 5),
                (msgc("report", "length"), 3),
                (msgc("report", "width"), 3),
            )
        ),
        *(Column(each, 6, "exact", position) for each in ("X1", "Y1", "X2", "Y2")),
        _narrow(msg("An area's width, m"), 5, "exact"),
        _narrow(msg("Mode No."), 3),
        _narrow(msg("speed, m/s"), 5, "exact", gas),
        _narrow(msg("its vertical part, m/s"), 5, "exact", gas),
        _narrow(msg("flow, m³/s"), 7, "number", gas),
        _narrow(msg("temperature, °C"), 5, "exact", gas),
        _narrow(msg("density, kg/m³"), 3, "exact", gas),
        *c.substance_columns(22),
        _narrow(msg("Concentration, mg/m³"), 9, "number"),
        _narrow(msg("Rate, g/s"), 11, "number"),
        _narrow(msg("In this mode, {unit}", unit=unit), 11, "tonnes"),
        _narrow(msg("From the outlet in all, {unit}", unit=unit), 11, "tonnes"),
        _narrow(msgc("report", "Note"), 7, "text"),
    ]
    note = msg(
        "The geometry is each source's place. A mouth is taken to point upwards, and the concentration is at "
        "0 °C. A line is given by its ends, and an area as the rectangle of the same size along its longest "
        "side."
    )
    return _sheet(facts, "3.2", msg("Outlets of pollutants"), Table(columns, rows), note, _of_rates())


def _cleaners(facts: Facts) -> Sheet:
    rows: list[list[Cell]] = []
    for number, name, sums in _stationary_sources(facts):
        source = facts.inventory.sources[name]
        head: list[Cell] = [1, facts.site.name, number, c.source_name(facts, name) + f", {number:03}"]
        head += [_cleaner_of(facts, name), c.outlet_numbers(facts, name)]
        emitted = sorted({mass.pollutant for mass in facts.masses if mass.source == name})
        shares = source.captured_shares(facts.epoch.depot, emitted) if isinstance(source, Cleaned) else {}
        design = {facts.inventory.coded(each): float(share) * 100 for each, share in shares.items()}
        for pollutant, own in sums.items():
            if own.sent or pollutant in design:
                efficiency = [
                    design.get(pollutant),
                    round(own.captured / own.sent * 100, 2) if own.sent else None,
                ]
                required = source.cleaner_availability * 100 if isinstance(source, Cleaned) else None
                availability = [required, round(own.sent / (own.sent + own.uncleaned) * 100, 2)]
                rows.append([*head, *efficiency, c.substance_with_code(facts, pollutant), *availability])
                head = [None] * len(head)
    efficiency_name, available = msg("Efficiency, %"), msg("Availability, %")
    columns = [
        *_shop_columns(),
        Column(msg("Emitter and its number"), 22),
        Column(msg("Gas cleaner"), 22),
        Column(msg("Outlet No."), 9, "centre"),
        Column(msgc("report", "design"), 12, "exact", efficiency_name),
        Column(msgc("report", "actual"), 13, "exact", efficiency_name),
        Column(msg("Substance and code"), 32),
        Column(msgc("report", "required"), 13, "exact", available),
        Column(msgc("report", "actual"), 13, "exact", available),
    ]
    note = msg(
        "The actual efficiency is that of the calculation, not a measurement. The actual availability is the "
        "share of the generated mass that passed through a working cleaner."
    )
    table = Table(columns, rows, empty=msg("No stationary source has a gas cleaner."))
    return _sheet(facts, "3.6", msg("Gas cleaners"), table, note)


def _totals(facts: Facts) -> Sheet:
    def cells(own: Balance) -> list[Cell]:
        generated = own.uncleaned + own.sent
        return [
            generated,
            own.uncleaned,
            own.organised,
            own.sent,
            own.captured,
            None,
            own.cleaned,
            own.emitted,
        ]

    sums, unit = balances(facts.stationary), c.per_period(facts)
    pollutants = c.substances_in(facts, facts.stationary)
    rows = [[*c.substance_cells(facts, each), *cells(sums[each])] for each in pollutants]
    for name, some in _groups(facts, pollutants).items():
        rows.append(
            Total([None, name, *cells(reduce(Balance.plus, (sums[each] for each in some), Balance()))])
        )
    columns = [
        *c.substance_columns(40),
        Column(msg("Generated, {unit}", unit=unit), 14, "tonnes"),
        *c.cleaning_columns(unit, "tonnes"),
        Column(msg("Emitted after cleaning, {unit}", unit=unit), 14, "tonnes"),
        Column(msg("Total emitted, {unit}", unit=unit), 14, "tonnes"),
    ]
    table = Table(columns, rows).without(7) if facts.is_short else Table(columns, rows)
    return _sheet(facts, "3.7", msg("Stationary sources: emissions and their cleaning"), table)


def _mobile(facts: Facts) -> Sheet:
    inventory, mobile, rows = facts.inventory, facts.activity.mobile, list[list[Cell]]()
    for kind in sorted(mobile, key=lambda each: (inventory.by_number(each.source), each)):
        own, method = mobile[kind], terms.method(inventory.sources.get(kind.source))
        name, fuels = _described(facts, kind, own)
        hours = round(own.seconds / 3600, 1) or None
        head: list[Cell] = [
            inventory.number(kind.source),
            name,
            len(own.vehicles) or None,
            None,
            fuels,
            None,
            hours,
        ]
        for pollutant in sorted(own.grams, key=inventory.by_code):
            figures = [own.peaks.get(pollutant), c.tonnes(own.grams[pollutant])]
            if facts.is_short:
                rows.append([*head[:3], fuels, *c.substance_cells(facts, pollutant), *figures, method])
            else:
                rows.append([*head, c.substance_with_code(facts, pollutant), *figures, head[0] and method])
                head = [None] * len(head)
    hours_name = msg("Hours of work")
    vehicles = [Column(msg("Speed on site, km/h"), 10, "exact"), Column(msg("Kind of fuel"), 14)]
    vehicles += [
        Column(msgc("report", "a season"), 8, "exact", hours_name),
        Column(msgc("report", "in all"), 9, "exact", hours_name),
    ]
    columns = [
        c.number_column(),
        Column(msg("Kind of source"), 30),
        Column(msg("Number of vehicles"), 10, "centre"),
        *(
            [vehicles[1], *c.substance_columns(28)]
            if facts.is_short
            else [*vehicles, Column(msg("Substance and code"), 36)]
        ),
        Column(msg("Highest rate, g/s"), 16, "number"),
        Column(msg("Emitted, {unit}", unit=c.per_period(facts)), 13, "tonnes"),
        Column(msgc("report", "Method"), 24),
    ]
    if rows:
        whole = c.total(mass for mass in facts.pollutants if mass.mobile)
        rows.append(Total([None, ROWS[101][1], *[None] * (len(columns) - 4), whole, None]))
    notes = [
        msg(
            "The number is of the different vehicles that events name. The rate is the highest observed over "
            "the method's averaging time; it is empty where there is no rate data."
        )
    ]
    if not facts.is_short:
        notes.append(
            msg(
                "Hours are those of timed events. The methods use no speed and no season's hours: fill them "
                "in by hand."
            )
        )
    table = Table(columns, rows, empty=msg("No mobile source on site has emissions."))
    return _sheet(facts, "3.8", msg("Emissions of mobile sources on site"), table, *notes)


def _described(facts: Facts, kind: Kind, own: Mobile) -> tuple[str, str | None]:
    """What the vehicles are, and what they burn."""
    inventory, source = facts.inventory, facts.inventory.sources.get(kind.source)
    groups = [group for name in sorted(own.groups) if (group := inventory.group_on(name, facts.last_day))]
    burnt = [kind.fuel] if kind.fuel else [inventory.fuel_of(group, facts.last_day) for group in groups]
    fuels = sorted(
        {choice_title(str.__str__(each)) for each in (*burnt, *(source.BURNS if source else ())) if each}
    )
    name = c.source_with_type(facts, kind.source)
    if kind.vehicles:
        name = terms.sentence(kind.vehicles) + " (" + c.source_name(facts, kind.source) + ")"
    elif groups:
        name += " (" + joined(sorted({group.vehicle_kind for group in groups})) + ")"
    return name, joined(fuels) if fuels else None
