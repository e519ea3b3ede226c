"""Gaps, and the stand-ins that fill them."""

from datetime import date

import pytest

from services.errors import CannotRun
from services.imports import records
from services.imports.completeness import completeness
from services.imports.gaps import gaps
from services.imports.stand_ins import fill_gaps
from services.periods import Period
from tests.support.imports import SITE, A, B, table

JANUARY = Period.parse("2026-01")
WELDING = f'{SITE}\n[sources.welding]\ntype = "welding"\nelectrode = "АНО-4"\n'


def gate(days, device=""):
    """Two buses leave on weekdays, and one on Saturdays."""
    plates = {5: [A], 6: []}
    rows = (
        f"{day:02}.01.2026 06:00;{plate};выезд;{device}"
        for day in days
        for plate in plates.get(date(2026, 1, day).weekday(), [A, B])
    )
    return table("Время;Госномер;Событие;Устройство", *rows)


def found(depot, period=JANUARY):
    return [
        (each.source, each.device, each.first.isoformat(), each.days, each.basis)
        for each in depot.read(gaps, "test", period)
    ]


def manganese(depot, period):
    return sum(grams for key, grams in depot.grams(period).items() if key[2] == "manganese")


def test_a_dead_gate_is_filled_from_like_days_and_flagged_once_its_log_turns_up(stored):
    dead = range(15, 20)
    stored.ingest(gate(day for day in range(1, 32) if day not in dead))
    assert found(stored) == [("yard", None, "2026-01-15", 5, "like_days")]
    assert "5 days of 31: yard" in stored.read(completeness, "test", JANUARY).warning
    peaks, one_day = stored.peaks, stored.grams("2026-01-08")["yard", "2026-01-08", "CO"]
    assert fill_gaps(stored.ledger, "test", JANUARY, dry_run=True)[0][1].accepted == 2 + 2 + 1 + 0 + 2
    fill_gaps(stored.ledger, "test", JANUARY)
    assert stored.grams("2026-01-15")["yard", "2026-01-15", "CO"] == pytest.approx(one_day)
    assert (found(stored), stored.peaks) == ([], peaks)
    assert [(each.estimated, each.covered) for each in stored.read(records.imports)] == [
        (False, False),
        (True, False),
    ]
    assert "import 2 stands in; undo it" in stored.ingest(gate(dead)).notes[0]
    assert stored.read(records.imports)[1].covered
    assert "import 2 stands in" in stored.read(completeness, "test", JANUARY).warning
    stored.undo(2)
    assert stored.read(completeness, "test", JANUARY).warning is None
    with pytest.raises(CannotRun, match="there is no gap"):
        fill_gaps(stored.ledger, "test", JANUARY)


def test_one_dead_device_of_two_is_a_gap(depot):
    depot.text = SITE.replace("entry_km = 0.2", 'entry_km = 0.2\ndevices = ["north", "south"]')
    depot.ingest(gate(range(1, 32), "north"), gate(range(1, 30), "south"))
    assert found(depot) == [("yard", "south", "2026-01-30", 2, "like_days")]
    assert fill_gaps(depot.ledger, "test", JANUARY)[0][1].accepted == 2 + 1


@pytest.mark.parametrize(
    ("dates", "kg"), [(("Январь 2026", "Март 2026"), 28), (("30.01.2026", "31.03.2026"), 31)]
)
def test_a_missing_month_is_filled_from_the_nearest(depot, dates, kg):
    depot.text = WELDING
    depot.ingest(
        table("Дата;Кг", *(f"{each};31" for each in dates)), mapping='source = "welding"\ntype = "job"'
    )
    assert found(depot, Period()) == [("welding", None, "2026-02-01", 28, "like_days")]
    fill_gaps(depot.ledger, "test", Period())
    # Table 3.6.1 gives АНО-4 1.66 g of manganese a kilogram.
    assert manganese(depot, "2026-02") == pytest.approx(kg * 1.66)


def test_a_source_with_no_events_is_filled_from_its_plan(depot):
    depot.text = WELDING + "plan = [{ kg_per_year = 365, kg_in_peak = 2 }]"
    depot.publish()
    year = Period.parse("2025")
    assert [each[2:] for each in found(depot, year)][:2] == [
        ("2025-01-01", 31, "plan"),
        ("2025-02-01", 28, "plan"),
    ]
    fill_gaps(depot.ledger, "test", year)
    assert (manganese(depot, "2025"), depot.peaks) == (pytest.approx(365 * 1.66), {})
