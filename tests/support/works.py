"""A site with a country, whose boiler house emits just the tonnes that a test names."""

from services.periods import Period
from services.queries.selection import Selection
from tests.support.park import Park, at

SUBSTANCES = (
    "NO2",
    "NO",
    "CO",
    "SO2",
    "soot",
    "manganese",
    "alkanes",
    "methane",
    "wood_dust",
    "xylene",
    "CO2",
)
SUBSTANCES += ("particulates", "paint_aerosol", "acetic_acid", "ethanol", "BaP", "ethoxyethanol")
REQUISITES = """
[requisites]
organisation = "ООО «Автопарк»"
address = "г. Тверь, ул. Парковая, 1"
inn = 7707083893
ogrn = "1027700132195"
okpo = "00032537"
oktmo = "28701000"
okved = "49.31"
register_code = "28-0169-001234-П"
unp = "200988541"
signer = { post = "Главный инженер", name = "Иванова А. П." }
"""


def general(name, *settings):
    activities = "".join(
        f'[sources."{name}".activities.{each}]\nunit = "т"\norigin = "замер"\n'
        f"grams_per_unit = {{ {each} = 1e6 }}\n"
        for each in SUBSTANCES
    )
    return f'[sources."{name}"]\ntype = "general"\n' + "".join(f"{each}\n" for each in settings) + activities


def site_file(country="RU", category=2, more=""):
    return f"""
[site]
id = "завод"
timezone = "Europe/Moscow"
monthly_mean_c = [-6.9, -6.4, -2.2, 5.3, 12.6, 16.0, 17.8, 16.2, 11.6, 5.6, 0.0, -4.5]
{f'country = "{country}"' if country else ""}
{f"category = {category}" if category else ""}

{general("котельная", "organised = true")}
{general("цех")}
{general("погрузчик", "stationary = false")}
{more}
"""


def limit(pollutant, tonnes, source=None, temporary=None):
    more = [f'source = "{source}"\n'] * bool(source) + [f"temporary_tonnes_per_year = {temporary}\n"] * bool(
        temporary
    )
    return f'[[limits]]\npollutant = "{pollutant}"\ntonnes_per_year = {tonnes}\n' + "".join(more)


class Works(Park):
    def __init__(self, db, country="RU", category=2, more="", now="2027-02-01T12:00:00"):
        super().__init__(str(db), site_file(country, category, more))
        self.now, self._sent = at(now), 0

    def emit(self, day="2026-03-10", source="котельная", end=None, **tonnes):
        for name, amount in tonnes.items():
            self._sent += 1
            job = {"id": str(self._sent), "site": "завод", "source": source, "type": "job", "activity": name}
            times = {"time": f"{day}T08:00:00", "end": f"{end or day}T09:00:00"}
            assert self.send(job | times | {"amount": amount}) == (1, 0, 0), self.rejects()
        return self

    def of(self, query, period="2026"):
        return self.ask(query, Selection(period=Period.select(period)), self.now)
