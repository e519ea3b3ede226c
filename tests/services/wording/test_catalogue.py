"""All that the product can say has its Russian."""

import re
from string import Formatter

import pytest

from phrases.catalogue import read
from services.wording import gathered, literals
from services.wording.untranslatable import untranslatable


@pytest.fixture(scope="module")
def phrases():
    return {(each.text, each.context): each for each in gathered()}


@pytest.fixture(scope="module")
def catalogue():
    return read("ru")


def forms(message):
    return [] if message is None else list(message.string) if message.pluralizable else [message.string]


def fields(template):
    return {re.split(r"[.\[]", name)[0] for _, name, _, _ in Formatter().parse(template) if name} - {"count"}


def test_every_phrase_has_its_russian(phrases, catalogue):
    found = {key: forms(catalogue.get(*key)) for key in phrases}
    lacking = [
        key for key, each in found.items() if len(each) != (3 if phrases[key].plural else 1) or not all(each)
    ]
    assert not lacking, "run `make wording`, and translate"
    kinds = {each.file.rpartition(".")[2] for each in phrases.values()}
    assert kinds >= {"py", "js", "csv"}


def test_the_russian_fills_the_same_fields(phrases, catalogue):
    differing = [
        key
        for key, each in phrases.items()
        if each.has_fields
        and any(fields(f) != fields(each.plural or each.text) for f in forms(catalogue.get(*key)))
    ]
    assert not differing


def test_no_sentence_is_raised_or_printed_past_the_catalogue():
    assert list(untranslatable()) == []


def test_a_plain_sentence_and_a_new_phrase_are_both_seen(tmp_path, monkeypatch):
    (tmp_path / "factors").mkdir()
    code = 'raise CannotRun(f"no such thing {x}")\nraise CannotRun(msg("a new phrase"))\n'
    (tmp_path / "factors" / "new.py").write_text(code)
    monkeypatch.setattr(literals, "ROOT", tmp_path)
    assert list(untranslatable()) == [("factors/new.py", 1, "no such thing ")]
    assert [each.text for each in literals.gather()] == ["a new phrase"]
