"""Sample files with a site's own sources and vehicles, each of which imports with no mapping."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import islice

from calculators.core.depot import Depot
from calculators.core.model import Invalid
from calculators.shapes.stocks import Stocked
from factors.names import suggest
from phrases import Message, current_language, msg
from services.errors import CannotRun
from services.pipeline.assess import results
from services.site.site import Site

Rows = list[list[str]]
_WORDS = {
    "date": "Дата",
    "time": "Время",
    "source": "Источник",
    "type": "Событие",
    "vehicle": "Госномер",
    "departure": "Выезд",
    "return": "Возвращение",
    "fuel": "Топливо",
    "litres": "Литры",
    "kg": "Кг",
    "material": "Номенклатура",
    "quantity": "Количество",
    "unit": "Ед. изм.",
    "reading": "Показания",
    "parking_exit": "выезд",
    "parking_entry": "въезд",
    "fuel_dispensed": "заправка",
    "meter_reading": "показание",
}
"""The importer's own words, which a translation must not change."""


@dataclass
class Sample:
    name: str
    title: Message


def samples(site: Site, today: date) -> list[Sample]:
    return [sample for sample, _ in _all(site, today)]


def sample_file(site: Site, name: str, today: date) -> bytes:
    """CSV that Excel opens as it is."""
    found = {sample.name: rows for sample, rows in _all(site, today)}
    if name not in found:
        raise CannotRun(
            msg("there is no sample {name!r}; {advice}", name=name[:80], advice=suggest(name[:80], found))
        )
    russian, text = current_language() == "ru", io.StringIO()
    writer = csv.writer(text, delimiter=";" if russian else ",")
    for row in found[name]:
        cells = [_WORDS.get(cell, cell) if russian else cell for cell in row]
        writer.writerow([f" {cell}" if cell[:1] in tuple("=+-@") else cell for cell in cells])
    return text.getvalue().encode("utf-8-sig")


def _all(site: Site, today: date) -> Iterator[tuple[Sample, Rows]]:
    depot, day = site.on(today).depot, f"{today - timedelta(1):%d.%m.%Y}"
    month_end = today.replace(day=1) - timedelta(1)

    def first_taker(event_type: str) -> str | None:
        takers = (
            name
            for name, each in depot.sources.items()
            if event_type in each.EVENTS and not each.shares_feed_of
        )
        return next(takers, None)

    if yard := first_taker("parking_exit"):
        road = _vehicles(depot, rail=False)
        trips = [(name, f"06:{5 + 10 * n:02}", f"21:{10 + 15 * n:02}") for n, name in enumerate(road)]
        passages = [[day, out, yard, name, "parking_exit"] for name, out, _ in trips]
        passages += [[day, back, yard, name, "parking_entry"] for name, _, back in trips]
        yield Sample("gate", msg("Gate log")), [["date", "time", "source", "vehicle", "type"], *passages]
        waybills = [[day, yard, *trip] for trip in trips]
        yield (
            Sample("waybills", msg("Waybills")),
            [["date", "source", "vehicle", "departure", "return"], *waybills],
        )
    if (pump := first_taker("fuel_dispensed")) and depot.fuels:
        fuel = "diesel" if "diesel" in depot.fuels else next(iter(depot.fuels))
        names = _vehicles(depot, rail=depot.sources[pump].TYPE == "locomotives", fuel=fuel)
        fills = [
            [day, f"20:{10 + 15 * n}", pump, "fuel_dispensed", name, fuel, str(120 - 15 * n)]
            for n, name in enumerate(names)
        ]
        unit = "litres" if depot.fuels[fuel].density_kg_per_l else "kg"
        yield (
            Sample("fuel", msg("Fuel dispensed")),
            [["date", "time", "source", "type", "vehicle", "fuel", unit], *fills],
        )
    if materials := list(islice(_materials(depot), 4)):
        rows = [[f"{month_end:%d.%m.%Y}", name, str(5 + 5 * n), "кг"] for n, name in enumerate(materials)]
        yield Sample("write-off", msg("Stores write-off")), [["date", "material", "quantity", "unit"], *rows]
    if (boiler := first_taker("meter_reading")) and _takes_readings(site, boiler, today):
        days = (month_end.replace(day=1), month_end + timedelta(1))
        rows = [
            [f"{each:%d.%m.%Y}", boiler, "meter_reading", str(120_000 + 1500 * n)]
            for n, each in enumerate(days)
        ]
        yield Sample("meter", msg("Meter readings")), [["date", "source", "type", "reading"], *rows]


def _takes_readings(site: Site, source: str, day: date) -> bool:
    """One on fuel oil does only if the site knows the density."""
    event = {"id": "-", "site": site.id, "source": source, "type": "meter_reading", "time": day.isoformat()}
    try:
        return bool(results(event | {"reading": 1}, site))
    except Invalid:
        return False


def _vehicles(depot: Depot, rail: bool, fuel: str | None = None) -> list[str]:
    suitable = (
        name
        for name, group in depot.vehicles.items()
        if (depot.groups[group].category == "locomotive") == rail
        and fuel in (None, depot.groups[group].burns(depot))
    )
    return list(islice(suitable, 3)) or ["0001"]


def _materials(depot: Depot) -> Iterator[str]:
    """Those that the sources' settings or plans name."""
    for source in depot.sources.values():
        if isinstance(source, Stocked) and source.takes_materials:
            items = (source, *getattr(source, "plan", ()))
            yield from dict.fromkeys(
                name
                for item in items
                for field in source.STOCK_FIELDS
                if (name := getattr(item, field, None))
            )
