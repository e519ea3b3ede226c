"""The short cuts in loading a site change neither what loads nor what is refused."""

import sys
import tomllib
from random import Random

import pytest

from factors.names import by_look
from services.site.build import build_site, parse_toml
from services.site.errors import SiteError
from services.site.fleet import looks
from tests.support.park import PARK

LINES = [
    *(
        '"АВ 1-7" = "bus"',
        '"b"="bus"  # "c" = "van"',
        '\t0412 = ""',
        'b = "van"',
        '"" = "bus"',
        "",
        "# a = 1",
    ),
    *('"d\\u0041" = "bus"', "e = false", "f = { group = 'bus' }", 'g.group = "bus"', "'h' = 'bus'"),
    *('i = "bus" x', 'й = "bus"', 'j = "\x7f"', 'k = "a\tb"', "# \x01", 'l = "bus"\r', 'm = """bus"""'),
    *("[vehicles]", "[vehicles] # all", "[vehicles.b]", "[vehicles.z]", "[[changes]]", "[changes.vehicles]"),
    *('n = """', '"""', "o = '''", "'''", "p = [", "]", '# """'),
]


def test_a_register_is_read_as_the_standard_parser_reads_it():
    random, sound = Random(1), 0
    for _ in range(4000):
        before = random.choices(LINES, k=random.randrange(3))
        after = random.sample(LINES[:7], 2) + random.choices(LINES, k=random.randrange(3))
        text = "\n".join(["", *before, "[vehicles]", *after]) + random.choice(["\n", ""])
        try:
            expected = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            with pytest.raises(SiteError):
                parse_toml(text, "file")
        else:
            sound += 1
            assert repr(parse_toml(text, "file")) == repr(expected)
    assert sound > 500


def test_names_look_the_same_together_as_one_by_one():
    letters = "".join(map(chr, range(sys.maxunicode + 1)))
    once = by_look.__wrapped__(letters)
    assert by_look.__wrapped__(once) == once
    for names in (["ав 12-7", "", " - ", "Straße ёі"], ["a\0b", "c"], [letters[1:500], "a"], []):
        assert looks(names) == [by_look(name) for name in names]


def test_a_group_that_passed_at_one_site_is_checked_again_where_its_fuel_or_tables_differ():
    group = '[groups.own]\ncategory = "locomotive"\nseries = "ЧМЭ3"\nwork = "yard_shunting"\n'
    text = f'{PARK}\n{group}basis = "duty_log"\nfuel = "winter"\n[fuels.winter]\n'
    build_site(text + "sulphur_pct = 0.1\n")
    for _ in range(2):
        with pytest.raises(SiteError, match=r"groups.own: SO2 needs sulphur_pct"):
            build_site(text)
    override = '[[overrides]]\ntable = "rail B.1"\nrow = "ЧМЭ3"\nvalues = { rated = 0 }\norigin = "a test"\n'
    with pytest.raises(SiteError, match=r"groups.own: .* above 0"):
        build_site(text + "sulphur_pct = 0.1\n" + override)
