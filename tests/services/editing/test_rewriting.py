"""A site file's text under edits."""

import tomllib
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from services.editing.edits import Edit, edited
from services.editing.rewriting import rewritten
from services.editing.trees import same
from services.site.errors import SiteError

TEXT = """\
# Парк № 3
fuels.diesel.density_kg_per_l = 0.84  # by the certificate

[site]
id = "park"   # never change
monthly_mean_c = [
    -6.9,  # January
    5.3,
]
name = '''Парк "#3"
[on two lines]'''

# The yard by the gate
[sources.yard]
type = "parking"
exit_km   = 0.2  # measured in 2024
place.at = [1, 2]

[[sources.yard.plan]]
group = "bus"

[vehicles]
"АВ 1234-7" = "bus"
'a.b' = { model = "МАЗ-203", euro = 5 }

# The smithy, shut since May
[sources."кузня"]
# coal
type = "forge"

# Permit 12
[[limits]]
pollutant = "CO"  # row 1
tonnes_per_year = 1.0

# Permit 13
[[limits]]
pollutant = "NO2"  # row 2
[limits.extra]
x = 1

[[changes]]
from = 2026-02-01
sources.yard.exit_km = 0.3"""


def after(*edits):
    return rewritten(TEXT, edited(tomllib.loads(TEXT), [Edit(*each) for each in edits]))


def test_a_value_changes_and_nothing_else_does():
    assert after((["sources", "yard", "exit_km"], 0.25)) == TEXT.replace("= 0.2  #", "= 0.25  #") + "\n"


def test_a_new_key_joins_its_table_and_not_the_next_table_s_comment():
    assert '= 5 }\n"ВК 1" = "bus"\n\n# The smithy' in after((["vehicles", "ВК 1"], "bus"))


def test_a_removed_table_takes_its_own_comments_only():
    text = after((["sources", "кузня"], None), (["limits", 0], None))
    assert [line for line in text.splitlines() if line.startswith("#")] == [
        "# Парк № 3",
        "# The yard by the gate",
        "# Permit 13",
    ]


def test_a_whole_list_sent_again_keeps_the_comments_of_its_entries():
    limits = [
        {"pollutant": "SO2"},
        {"pollutant": "CO", "tonnes_per_year": 1},
        {"pollutant": "NO", "extra": {"x": 1}},
    ]
    text = after((["limits"], limits))
    assert '# Permit 12\n[[limits]]\npollutant = "CO"  # row 1\ntonnes_per_year = 1.0' in text
    assert 'pollutant = "NO"  # row 2' in text


def test_comments_within_a_replaced_value_move_above_it():
    assert "# January\nmonthly_mean_c = [1, 2]\n" in after((["site", "monthly_mean_c"], [1, 2]))


def _paths(tree, path=()):
    yield path
    if isinstance(tree, dict | list):
        yield (*path, "-" if isinstance(tree, list) else "новый ключ")
        for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from _paths(value, (*path, key))


KEYS = st.sampled_from(["a", "site", "sources", "yard", "plan", "limits", "changes", "я.\"'#", ""])
VALUES = st.recursive(
    st.sampled_from([0, -1.5e-7, True, "", "a#b\n\"'\\\x7f", date(2026, 1, 1)]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=5,
)
EDITS = st.builds(Edit, st.sampled_from(list(_paths(tomllib.loads(TEXT)))[1:]), st.none() | VALUES)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.lists(EDITS, min_size=1, max_size=4), min_size=1, max_size=2))
def test_any_edits_give_a_text_that_says_just_what_was_asked(rounds):
    text = TEXT
    for edits in rounds:
        try:
            wanted = edited(tomllib.loads(text), edits)
        except SiteError:
            continue
        text = rewritten(text, wanted)
        assert same(tomllib.loads(text), wanted), text
        assert "# Парк № 3" in text
