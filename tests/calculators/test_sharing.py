"""What equal groups of different sites share, and what they must not."""

import pytest

from calculators.core.depot import by_tables
from services.site.build import build_site
from tests.support.park import PARK

SHUNTER = (
    '[groups.shunter]\ncategory = "locomotive"\nseries = "ЧМЭ3"\nwork = "yard_shunting"\nbasis = "fuel"\n'
)
OVERRIDE = '[[overrides]]\ntable = "rail B.1"\nrow = "ЧМЭ3"\nvalues = { rated = 50 }\norigin = "a test"\n'


def factors(text):
    depot = build_site(text).depot
    return depot.groups["bus"].table_factors(depot)


def test_equal_groups_share_their_factors_whatever_the_climate_and_others_have_their_own():
    assert factors(PARK.replace("-6.9", "-20").replace("exit_km = 0.2", "exit_km = 1")) is factors(PARK)
    # NIIAT table 2.15, diesel buses of two sizes.
    texts = (PARK, PARK.replace("size = 4", "size = 2"), PARK)
    assert [factors(text)["CO"]["idle"].value for text in texts] == [3.5, 1.5, 3.5]


def test_a_sites_own_table_reaches_no_other_site():
    depots = [build_site(PARK + SHUNTER + more).depot for more in ("", OVERRIDE, "")]
    # Table Б.1 gives a ЧМЭ3 63.8 g/s at full power.
    assert [each.groups["shunter"].resolved(each).rated() for each in depots] == [63.8, 50, 63.8]


def test_what_is_shared_cannot_read_a_sites_own_settings():
    depot = build_site(PARK).depot
    with pytest.raises(TypeError):
        by_tables(lambda group, depot: depot.nox_split[0])(depot.groups["bus"], depot)
