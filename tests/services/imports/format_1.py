"""What release 8a7e12a imported into format-1.db.gz, in this order, each file by its mapping."""

from tests.support import imports
from tests.support.imports import FUEL, A, B, table

MAPPINGS = {
    "fuel": FUEL,
    "gate": 'source = "yard"',
    "back": """source = "yard"
type = "parking_entry"
time = { column = ["Дата", "Возвращение"] }
vehicle = { column = "Гаражный номер" }""",
    "visits": 'source = "bay"\ntype = "service_visit"',
    "stores": 'source = "welding"\ntype = "job"',
    "recorder": """source = "traction"
vehicle = "844"
time = { column = "t" }
notch = { column = "n" }
samples = { max_gap_s = 60 }""",
}
SITE = (
    imports.SITE
    + """
[sources.bay]
type = "service_bay"
layout = "dead_end"
distance_km = 0.03
default_group = "bus"

[sources.welding]
type = "welding"
electrode = "АНО-4"
"""
    + "".join(f"[imports.{name}]\n{body}\n" for name, body in MAPPINGS.items())
)
_FUEL = table(
    "Время;Госномер;Литры;Остаток", f"12.01.2026 21:10;{A};100;900", *[f"13.01.2026 21:25;{B};80;820"] * 2
)
FILES = {
    "fuel.csv": (_FUEL, "fuel"),
    "fuel-again.csv": (_FUEL.replace("0\n", "1\n"), "fuel"),
    "gate.csv": (
        table(
            "Время;Госномер;Событие",
            f"15.01.2026 6:00;{A};выезд",
            "15.01.2026 6:05;ХХ 1;выезд",
            f"15.01.2026 когда;{A};выезд",
        ),
        "gate",
    ),
    "waybills.csv": (table("Дата;Гаражный номер;Выезд;Возвращение", "31.01.2026;0412;15:30;00:40"), "back"),
    "visits.csv": (table("Дата;Гаражный номер", "20.01.2026;0412", "20.01.2026;0412"), "visits"),
    "stores.csv": (table("Начало;Окончание;Кг", "01.01.2026;31.01.2026;31"), "stores"),
    "recorder.csv": (
        table("t,n", "2026-01-15 08:00:30,8", "2026-01-15 08:01:10,0", "2026-01-15 08:02:05,0"),
        "recorder",
    ),
}
