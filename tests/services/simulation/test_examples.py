"""The demo's depots and the templates of `init`."""

import re
from datetime import date

import pytest

from phrases import speaking
from services.simulation.examples import new_site, write_demo
from services.site.air import ADVERSE_WEATHER
from services.site.build import build_site
from services.site.estimate import warnings
from services.site.files import load_sites
from services.site.filing import REQUISITES, doubts_in


def test_the_demo_depots_are_whole_and_russian(tmp_path):
    with speaking("ru"):
        write_demo(tmp_path, date(2027, 1, 1))
    for site in load_sites([tmp_path]):
        epoch = site.epochs[0]
        sources = epoch.depot.sources.values()
        assert {"boiler", "filling_point"} <= {each.TYPE for each in sources}
        assert all(re.search("[а-я]", each.name) for each in sources)
        assert all(each.place or each.stacks for each in sources if each.is_stationary)
        assert list(doubts_in(epoch[REQUISITES])) == []
        assert epoch[ADVERSE_WEATHER].periods[0].start.date() == date(2026, 12, 30)


@pytest.mark.parametrize("kind", ["bus", "truck", "locomotive"])
def test_a_template_in_russian_keeps_the_users_words_and_has_no_main_line_on_site(kind):
    with speaking("ru"):
        text = new_site(kind, {"id": "a", "name": "School # $5", "timezone": "Asia/Omsk"}, "RU")
    site = build_site(text)
    assert (site.name, site.country) == ("School # $5", "RU")
    assert text.startswith("# Файл объекта")
    assert [each for each in warnings(site) if "main-line" in each] == []
