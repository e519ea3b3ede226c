"""The depot that every workload runs, and its grams worked out with none of depotair's code."""

from bisect import bisect_right
from functools import cache
from pathlib import Path

MONTHLY_MEAN_C = [-6.9, -6.4, -2.2, 5.3, 12.6, 16.0, 17.8, 16.2, 11.6, 5.6, 0.0, -4.5]
NOTCHES = ["idle", "low", "low", "medium", "medium", "high", "high", "full", "full"]
BUSES = [(f"АВ {1000 + number}-7", (4, 4, 3, 4, 2)[number % 5]) for number in range(600)]
"""Each plate, and the bus's size class."""
VARIED_GROUPS = 80
SHUNTERS = [f"ЧМЭ3-{4500 + number}" for number in range(14)]
HAULERS = [f"2М62-{300 + number}" for number in range(6)]

CHECKED = {"yard": "CO", "bay": "CO", "pump": "CO2", "traction": "SO2"}
"""For each source, the pollutant whose total is checked."""

_KM, _BAY_KM, _DENSITY, _SULPHUR_PCT = 0.2, 0.03, 0.84, 0.001
# CO of diesel buses by size, NIIAT tables 2.13-2.15: warm and cold g/min and g/km, and g/min idling.
_WARMUP = {2: (1.9, 3.1), 3: (2.8, 4.4), 4: (4.6, 8.2)}
_RUNNING = {2: (3.5, 4.3), 3: (5.1, 6.2), 4: (5.1, 6.2)}
_IDLE = {2: 1.5, 3: 2.8, 4: 3.5}
# Table 2.20: the bands' lower edges, and a bus's minutes.
_BANDS_C, _WARMUP_MIN = (-20, -15, -10, -5, 5), (30, 25, 20, 12, 6, 4)
# A ЧМЭ3's fuel in g/s, by table Б.1 and 5.1.1.4 of the railway code.
_FUEL = {"idle": 2.3, "low": 0.18 * 63.8, "medium": 0.38 * 63.8, "high": 0.63 * 63.8, "full": 0.88 * 63.8}
_SO2_PER_KG = 20 * _SULPHUR_PCT

_FILE = f"""\
timezone = "Europe/Minsk"
monthly_mean_c = {MONTHLY_MEAN_C}

[fuels]
diesel = {{ density_kg_per_l = {_DENSITY}, sulphur_pct = {_SULPHUR_PCT} }}

[groups]
bus-2 = {{ category = "bus", design = "cis", size = 2, engine = "diesel" }}
bus-3 = {{ category = "bus", design = "cis", size = 3, engine = "diesel" }}
bus-4 = {{ category = "bus", design = "cis", size = 4, engine = "diesel" }}
hauler = {{ category = "locomotive", series = "2М62", diesel = "14Д40", work = "freight", basis = "fuel" }}

[groups.shunter]
category = "locomotive"
series = "ЧМЭ3"
work = "yard_shunting"
basis = "duty_log"
notches = {NOTCHES}

[sources]
yard = {{ type = "parking", storage = "open", exit_km = {_KM}, entry_km = {_KM} }}
bay = {{ type = "service_bay", layout = "dead_end", distance_km = {_BAY_KM} }}
pump = {{ type = "fleet_fuel" }}
traction = {{ type = "locomotives" }}

[[limits]]
source = "yard"
pollutant = "CO"
tonnes_per_year = 20
grams_per_second = 10

[[limits]]
pollutant = "NO2"
tonnes_per_year = 300

[imports.gate]
source = "yard"

[vehicles]
"""


def site_text(site: str, varied: bool = False) -> str:
    return f'[site]\nid = "{site}"\n{_body(varied)}'


@cache
def _body(varied: bool) -> str:
    """A `varied` site has its buses in 80 groups."""
    groups = {
        plate: f"bus-{size}-{number % VARIED_GROUPS}" if varied else f"bus-{size}"
        for number, (plate, size) in enumerate(BUSES)
    }
    more = "".join(
        f'[groups.{name}]\ncategory = "bus"\ndesign = "cis"\nsize = {name[4]}\nengine = "diesel"\n'
        for name in (sorted(set(groups.values())) if varied else ())
    )
    groups |= dict.fromkeys(SHUNTERS, "shunter") | dict.fromkeys(HAULERS, "hauler")
    register = "".join(f'"{vehicle}" = "{group}"\n' for vehicle, group in groups.items())
    return f"{_FILE}{register}{more}"


def write_site_files(folder: Path, sites: list[str], varied: bool = False) -> Path:
    folder.mkdir(exist_ok=True)
    for site in sites:
        (folder / f"{site}.toml").write_text(site_text(site, varied), encoding="utf-8")
    return folder


def exit_co(size: int, month: int, air_c: float, warmup_min: float | None, idle_min: float) -> float:
    mean_c = MONTHLY_MEAN_C[month - 1]
    column, share = (0, 1.0) if mean_c > 5 else (1, 1.0 if mean_c < -5 else 0.9)
    minutes = _WARMUP_MIN[bisect_right(_BANDS_C, air_c)] if warmup_min is None else warmup_min
    return share * (_WARMUP[size][column] * minutes + _RUNNING[size][column] * _KM) + _IDLE[size] * idle_min


def entry_co(size: int) -> float:
    return _RUNNING[size][0] * _KM + _IDLE[size]


def visit_co(size: int) -> float:
    return 2 * _RUNNING[size][0] * _BAY_KM + _WARMUP[size][0] * 1.5


def fuel_co2(litres: float) -> float:
    return litres * _DENSITY * 3130


def fuel_so2(litres: float) -> float:
    return litres * _DENSITY * _SO2_PER_KG


def duty_so2(seconds: dict[str, int]) -> float:
    return sum(_FUEL[mode] * length for mode, length in seconds.items()) / 1000 * _SO2_PER_KG
