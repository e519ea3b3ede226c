"""The parser's own words in Russian."""

import os

import pytest

from tests.support.command import depotair


def test_help_follows_the_variable():
    said = depotair("totals", "--help", env={**os.environ, "DEPOTAIR_LANGUAGE": "ru"}).stdout
    assert "Валовые выбросы" in said and "Only" not in said and "Options" not in said


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["totals", "--sit", "a"], "ближайшие: --site"),
        (["totals", "--by", "week"], "--by не принимает"),
        (["ingest"], "нужно указать"),
    ],
)
def test_a_wrong_command_line(arguments, said):
    assert said in depotair(*arguments, "--language=ru", status=2).stderr
