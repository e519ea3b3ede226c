"""Table 3.2: the stacks and areas through which emissions leave."""

from phrases import msg, msgc
from services.report.facts import Facts
from services.report.layout import Cell, Column, Sheet, Table
from services.report.outlets import Outlet, axis_of, outlets_of
from services.report.sheets import common as c
from services.report.sheets.inventory.frame import Rates, narrow, note_on_rates, rate_note, table_sheet

_ZERO_C = 273.15


def outlets_sheet(facts: Facts, rates: Rates) -> Sheet:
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
            rows.append([*head, *c.substance_cells(facts, pollutant), *figures, rate_note(rate)])
            head = [None] * len(head)
        if not outlet.grams:
            rows.append([*head, None, msg("no emissions in the period"), *[None] * 5])
    mouth, position, gas = msg("Mouth, m"), msg("Coordinates, m"), msg("Gas at the mouth")
    unit = c.per_period(facts)
    columns = [
        narrow(msg("Outlet No."), 6),
        Column(msgc("report", "Type"), 18),
        Column(msgc("report", "Name"), 16),
        narrow(msg("Outlets under this number"), 4),
        narrow(msg("Height, m"), 5, "exact"),
        *(
            narrow(each, width, "exact", mouth)
            for each, width in (
                (msgc("report", "diameter"), 5),
                (msgc("report", "length"), 3),
                (msgc("report", "width"), 3),
            )
        ),
        *(Column(each, 6, "exact", position) for each in ("X1", "Y1", "X2", "Y2")),
        narrow(msg("An area's width, m"), 5, "exact"),
        narrow(msg("Mode No."), 3),
        narrow(msg("speed, m/s"), 5, "exact", gas),
        narrow(msg("its vertical part, m/s"), 5, "exact", gas),
        narrow(msg("flow, m³/s"), 7, "number", gas),
        narrow(msg("temperature, °C"), 5, "exact", gas),
        narrow(msg("density, kg/m³"), 3, "exact", gas),
        *c.substance_columns(22),
        narrow(msg("Concentration, mg/m³"), 9, "number"),
        narrow(msg("Rate, g/s"), 11, "number"),
        narrow(msg("In this mode, {unit}", unit=unit), 11, "tonnes"),
        narrow(msg("From the outlet in all, {unit}", unit=unit), 11, "tonnes"),
        narrow(msgc("report", "Note"), 7, "text"),
    ]
    note = msg(
        "The geometry is each source's place. A mouth is taken to point upwards, and the concentration is at "
        "0 °C. A line is given by its ends, and an area as the rectangle of the same size along its longest "
        "side."
    )
    return table_sheet(
        facts, "3.2", msg("Outlets of pollutants"), Table(columns, rows), note, note_on_rates()
    )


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
