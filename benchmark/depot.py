"""The depots that the workloads run, and their grams worked out with none of depotair's code."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from random import Random

NOTCHES = ["idle", "low", "low", "medium", "medium", "high", "high", "full", "full"]
BUSES, SHUNTERS, HAULERS = 600, 14, 6
VARIED_GROUPS = 80

CHECKED = {"yard": "CO", "bay": "CO", "pump": "CO2", "traction": "SO2"}
"""For each source, the pollutant whose total is checked."""

_LETTERS = "АВЕКМНОРСТХ"
# CO of diesel buses by size, NIIAT tables 2.13-2.15: warm and cold g/min and g/km, and g/min idling.
_WARMUP = {2: (1.9, 3.1), 3: (2.8, 4.4), 4: (4.6, 8.2)}
_RUNNING = {2: (3.5, 4.3), 3: (5.1, 6.2), 4: (5.1, 6.2)}
_IDLE = {2: 1.5, 3: 2.8, 4: 3.5}
# Table 2.20: the bands' lower edges, and a bus's minutes.
_BANDS_C, _WARMUP_MIN = (-20, -15, -10, -5, 5), (30, 25, 20, 12, 6, 4)
# A ЧМЭ3's fuel in g/s, by table Б.1 and 5.1.1.4 of the railway code.
_FUEL = {"idle": 2.3, "low": 0.18 * 63.8, "medium": 0.38 * 63.8, "high": 0.63 * 63.8, "full": 0.88 * 63.8}

_FILE = """\
[site]
id = "{site}"
timezone = "Europe/Minsk"
monthly_mean_c = {mean_c}

[fuels]
diesel = {{ density_kg_per_l = {density}, sulphur_pct = {sulphur_pct} }}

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
notches = {notches}

[sources]
yard = {{ type = "parking", storage = "open", exit_km = {km}, entry_km = {km} }}
bay = {{ type = "service_bay", layout = "dead_end", distance_km = {bay_km} }}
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


@dataclass(frozen=True)
class Depot:
    """The defaults are the depot of every measure but `railway`."""

    mean_c: tuple[float, ...] = (-6.9, -6.4, -2.2, 5.3, 12.6, 16.0, 17.8, 16.2, 11.6, 5.6, 0.0, -4.5)
    km: float = 0.2
    bay_km: float = 0.03
    density: float = 0.84
    sulphur_pct: float = 0.001
    plate: str = "АВ {}-7"
    first_shunter: int = 4500
    first_hauler: int = 300

    @classmethod
    def own(cls, number: int) -> "Depot":
        """With a climate, distances, fuel and vehicles that no other number has."""
        random = Random(number)
        warmer, (region, letters) = random.uniform(-8, 5), divmod(number, len(_LETTERS) ** 2)
        return cls(
            tuple(round(each + warmer + random.uniform(-1, 1), 1) for each in cls.mean_c),
            round(random.uniform(0.05, 0.6), 4),
            round(random.uniform(0.01, 0.08), 4),
            round(random.uniform(0.82, 0.86), 4),
            round(random.uniform(0.0005, 0.05), 5),
            f"{''.join(_LETTERS[each] for each in divmod(letters, len(_LETTERS)))} {{}}-{region + 1}",
            1 + number * SHUNTERS,
            1 + number * HAULERS,
        )

    def bus(self, number: int) -> tuple[str, int]:
        """Its plate and size class."""
        return self.plate.format(1000 + number), (4, 4, 3, 4, 2)[number % 5]

    def shunter(self, number: int) -> str:
        return f"ЧМЭ3-{self.first_shunter + number}"

    def hauler(self, number: int) -> str:
        return f"2М62-{self.first_hauler + number}"

    def text(self, site: str, varied: bool = False) -> str:
        """Its site file. A `varied` one has its buses in 80 groups."""
        groups = {
            plate: f"bus-{size}-{number % VARIED_GROUPS}" if varied else f"bus-{size}"
            for number, (plate, size) in enumerate(map(self.bus, range(BUSES)))
        }
        more = "".join(
            f'[groups.{name}]\ncategory = "bus"\ndesign = "cis"\nsize = {name[4]}\nengine = "diesel"\n'
            for name in (sorted(set(groups.values())) if varied else ())
        )
        groups |= dict.fromkeys(map(self.shunter, range(SHUNTERS)), "shunter")
        groups |= dict.fromkeys(map(self.hauler, range(HAULERS)), "hauler")
        register = "".join(f'"{vehicle}" = "{group}"\n' for vehicle, group in groups.items())
        settings = {**vars(self), "mean_c": list(self.mean_c), "notches": NOTCHES}
        return f"{_FILE.format(site=site, **settings)}{register}{more}"

    def exit_co(
        self, size: int, month: int, air_c: float, warmup_min: float | None, idle_min: float
    ) -> float:
        mean_c = self.mean_c[month - 1]
        column, share = (0, 1.0) if mean_c > 5 else (1, 1.0 if mean_c < -5 else 0.9)
        minutes = _WARMUP_MIN[bisect_right(_BANDS_C, air_c)] if warmup_min is None else warmup_min
        moving = _WARMUP[size][column] * minutes + _RUNNING[size][column] * self.km
        return share * moving + _IDLE[size] * idle_min

    def entry_co(self, size: int) -> float:
        return _RUNNING[size][0] * self.km + _IDLE[size]

    def visit_co(self, size: int) -> float:
        return 2 * _RUNNING[size][0] * self.bay_km + _WARMUP[size][0] * 1.5

    def fuel_co2(self, litres: float) -> float:
        return litres * self.density * 3130

    def fuel_so2(self, litres: float) -> float:
        return self._so2(litres * self.density)

    def duty_so2(self, seconds: dict[str, int]) -> float:
        return self._so2(sum(_FUEL[mode] * length for mode, length in seconds.items()) / 1000)

    def _so2(self, kg: float) -> float:
        return kg * 20 * self.sulphur_pct


USUAL = Depot()


def write_site_files(folder: Path, depots: Mapping[str, Depot], varied: bool = False) -> Path:
    folder.mkdir(exist_ok=True)
    for site, depot in depots.items():
        (folder / f"{site}.toml").write_text(depot.text(site, varied), encoding="utf-8")
    return folder
