"""A site whose rates and concentrations are easy to work out."""

from tests.support.park import PARK, entry

# An open source 5 m high, with A = 160: Cm = 160 * 0.9 / 5^(7/3) for 1 g/s, at xm = 5.7 * 5 m and um = 0.5.
OPEN_CM = 144 / 5 ** (7 / 3)
OPEN_XM = 28.5

AIR = """
[air]
a = 160
wind_m_per_s = 7
air_temp_c = 24

[receptors.school]
at = [28.5, 0]
"""


def placed(source, where):
    """A replacement that gives one of the park's sources a place."""
    return f"[sources.{source}]\n", f"[sources.{source}]\nplace = {{ {where}, height_m = 5 }}\n"


def park_with(more=AIR, header='country = "RU"', **places):
    text = PARK.replace('id = "park"', f'id = "park"\n{header}')
    for source, where in places.items():
        text = text.replace(*placed(source, where))
    return text + more


# CO of a large diesel bus's January exit at -6.9 degrees, by NIIAT tables 2.13-2.15 and 2.20.
COLD_EXIT_CO = 8.2 * 12 + 6.2 * 0.2 + 3.5
HEATED_EXIT_CO = 5.3 * 6 + 6.2 * 0.2 + 3.5
GARAGE_EXIT_CO = 4.6 * 1.5 + 5.1 * 0.2 + 3.5


def exits(*times, day="2026-01-15", **more):
    return [entry(f"{day}/{n}", f"{day}T{time}", type="parking_exit", **more) for n, time in enumerate(times)]


def rate_limit(exits_in_window):
    """The site's limit on CO, as so many cold exits in 20 minutes."""
    return f'[[limits]]\npollutant = "CO"\ngrams_per_second = {exits_in_window * COLD_EXIT_CO / 1200}\n'


def weather(start, end, degree=1, more="cuts_pct = [20, 40, 60]"):
    return f"[adverse_weather]\n{more}\nperiods = [{{ start = {start}, end = {end}, degree = {degree} }}]\n"
