import pytest

from phrases import render
from services.queries.check_names import finding_name


@pytest.mark.parametrize(
    ("quantity", "russian"),
    [
        ("co_raised", "CO на повышенной частоте"),
        ("smoke_pipe_2", "дымность, труба 2"),
        ("efficiency_2.5_to_10_um", "степень очистки, от 2,5 до 10 мкм"),
        ("caught_up_to_20_um", "уловлено, до 20 мкм"),
        ("oil_efficiency", "нефтепродукты, степень очистки"),
        ("claimed_efficiency", "степень очистки, принятая в расчёте"),
    ],
)
def test_a_finding_is_named_in_words(quantity, russian):
    assert render(finding_name(quantity), "ru") == russian
