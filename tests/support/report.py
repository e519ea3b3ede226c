"""A depot whose every name is Russian, and reading its report back."""

import re
from io import BytesIO

from openpyxl import load_workbook

from services.periods import Period
from services.report.facts import gather
from services.report.sheets import workbook
from tests.support.park import Park, at

# Formulas, symbols and the program's name are the same in Russian.
NEUTRAL = re.compile(r"depotair( \w+)?|Europe/\w+|<b>|NOx|SiO2|pH|\b[A-Z][A-Z0-9]{0,2}\b")
DEPOT = """
[site]
id = "парк"
name = "Парк & сыновья"
timezone = "Europe/Minsk"
monthly_mean_c = [-6.9, -6.4, -2.2, 5.3, 12.6, 16.0, 17.8, 16.2, 11.6, 5.6, 0.0, -4.5]

[fuels.diesel]
density_kg_per_l = 0.84

[groups."автобус"]
category = "bus"
design = "cis"
size = 4
engine = "diesel"

[vehicles]
"АВ 1234-7" = "автобус"

[sources."двор"]
type = "parking"
storage = "open"
exit_km = 0.2
entry_km = 0.2
default_group = "автобус"
devices = ["ворота"]

[sources."кольцо"]
type = "parking"
storage = "open"
exit_km = 0.2
entry_km = 0.2
on_site = false

[sources."зона"]
type = "service_bay"
layout = "dead_end"
distance_km = 0.03
plan = [{ group = "автобус", visits_per_year = 600, visits_in_peak = 2 }]

[sources."печь"]
type = "general"
number = 7
capture = { particulates = 0.9 }
stacks = [{ number = 7, flow_m3_per_h = 3000 }, { number = 8, flow_m3_per_h = 1000 }]

[sources."печь".activities."уголь"]
unit = "кг"
grams_per_unit = { particulates = 50, NO2 = 8, NO = 3, methane = 2, NH3 = 1, BaP = 1e-6, CO2 = 2000 }
origin = "паспорт"

[sources."куча"]
type = "general"

[sources."куча".activities."песок"]
unit = "т"
grams_per_unit = { particulates = 7 }
origin = "замер"

[sources."дымомер"]
type = "smoke_test"

[[limits]]
pollutant = "CO"
tonnes_per_year = 0.5
grams_per_second = 0.03

[[limits]]
source = "печь"
pollutant = "NH3"
tonnes_per_year = 0.00005
"""


def event(id, source, type, time, **more):
    return {"id": id, "site": "парк", "source": source, "type": type, "time": time, **more}


def entry(id, time="2026-01-15T08:00:00", source="двор", **more):
    return event(id, source, "parking_entry", time, **{"vehicle": "АВ 1234-7", **more})


def history():
    job = {"activity": "уголь", "amount": 100, "end": "2026-02-01T01:30:00"}
    smoke = {"vehicle": "<b>АВ&", "eco_class": 3, "mileage_km": 1, "turbo": True, "readings_per_m": [3] * 4}
    return [
        entry("ten", count=10, device="ворота"),
        entry("stranger", "2026-02-10T08:00:00", vehicle="=1+1"),
        entry("stand-in", "2026-03-01T08:00:00", count=5, estimated="ворота не работали"),
        entry("away", source="кольцо", count=3),
        entry("april", "2026-04-01T00:00:00"),
        event("visit", "зона", "service_visit", "2026-01-20T10:00:00", vehicle="АВ 1234-7"),
        # A quarter of it falls in January.
        event("coal", "печь", "job", "2026-01-31T23:30:00", **job),
        event("sand", "куча", "job", "2026-03-05T10:00:00", activity="песок", amount=2),
        event("smoke", "дымомер", "smoke_test", "2026-03-10T10:00:00", **smoke),
        entry("bad", count=-1),
    ]


def depot_at(db, text=DEPOT):
    park = Park(db, text)
    park.now = at("2026-06-15T12:00:30")
    assert park.send(*history()) == (9, 0, 1), park.rejects()
    return park


def report_of(park, period="2026-Q1", language="en", forms=()):
    facts = park.ask(gather, None, Period.parse(period), park.now, True, forms)
    return load_workbook(BytesIO(workbook(facts, language)))


def english_in(texts):
    return [text for text in texts if isinstance(text, str) and re.search("[A-Za-z]", NEUTRAL.sub("", text))]


def cells_of(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


def rows_with(sheet, *texts):
    """The rows that hold all the texts, without the cells that a merge covers."""
    rows = ([cell.value for cell in row if type(cell).__name__ != "MergedCell"] for row in sheet.iter_rows())
    return [row for row in rows if all(text in row for text in texts)]


def row_with(sheet, *texts):
    (row,) = rows_with(sheet, *texts)
    return row
