"""A site whose rates and concentrations are easy to work out."""

from tests.support.park import PARK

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
