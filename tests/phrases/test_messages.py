import copy
import json
import pickle
from datetime import date

import pytest

from phrases import from_data, joined, localised, message_of, msg, msgn, phrase, render, speaking, to_data
from services.errors import CannotRun
from services.units import mass


def too_few(count):
    return msgn(
        "should have at least {count} value, not {given}",
        "should have at least {count} values, not {given}",
        count,
        given=0,
    )


NESTED = msg("unknown key; {advice}", advice=msg("choose from {choices}", choices="a, b")).at(
    "x.toml", 3, "site"
)


def test_a_message_is_its_english_text():
    assert NESTED == "x.toml:3: site: unknown key; choose from a, b"
    assert type(render(NESTED)) is str


def test_russian_reaches_nested_messages_and_leaves_the_place():
    assert render(NESTED, "ru") == "x.toml:3: site: неизвестный параметр; допустимы: a, b"
    assert render(NESTED.unplaced(), "ru") == "неизвестный параметр; допустимы: a, b"


@pytest.mark.parametrize(
    ("count", "word"), [(1, "значения"), (2, "значений"), (11, "значений"), (21, "значения")]
)
def test_russian_words_agree_with_the_count(count, word):
    assert f"не менее {count} {word}," in render(too_few(count), "ru")


def test_numbers_dates_and_quotes_are_written_the_russian_way():
    said = msg("{a:,.2f} {b} {c!r}", a=1234.5, b=date(2026, 1, 15), c="А 1.5")
    assert said == "1,234.50 2026-01-15 'А 1.5'"
    assert render(said, "ru") == "1\u00a0234,50 15.01.2026 «А 1.5»"
    assert render(mass(1500), "ru") == "1,500 кг"


def test_keys_nest_outwards():
    assert msg("is required").at(key="[2].c").at(key="b").at(key="a") == "a.b[2].c: is required"


def test_a_users_text_is_never_looked_up_or_filled_in():
    assert render("is required", "ru") == "is required"
    assert (
        render(msg("{text}", text="{text.__class__}") + " " + phrase("{0}"), "ru") == "{text.__class__} {0}"
    )


@pytest.mark.parametrize(
    "kept",
    [
        lambda message: from_data(json.loads(json.dumps(to_data(message)))),
        lambda message: pickle.loads(pickle.dumps(message)),
        copy.deepcopy,
    ],
)
def test_a_kept_message_still_speaks_both_languages(kept):
    message = joined([NESTED, too_few(2), mass(1500), msg("{day}", day=date(2026, 1, 2))], "; ").coded("c")
    again = kept(message)
    assert (again, again.code, render(again, "ru")) == (message, "c", render(message, "ru"))


def test_an_error_keeps_its_message_and_code():
    error = CannotRun(msg("is required"))
    with speaking("ru"):
        assert localised({"said": [message_of(error)]}) == {"said": ["нужно указать"]}
    assert (str(error), error.message.code) == ("is required", "cannot_run")
