from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calculators.core.model import Invalid
from services.pipeline.assess import instant

MINSK = ZoneInfo("Europe/Minsk")
# 2026-01-15T03:42:10Z: 56 years with 14 leap days, and 14 days more.
MOMENT = ((56 * 365 + 14 + 14) * 24 + 3) * 3600 + 42 * 60 + 10


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("2026-01-15T03:42:10Z", MOMENT),
        ("2026-01-15T06:42:10+03:00", MOMENT),
        ("2026-01-15 06:42:10+03:00", MOMENT),
        ("2026-01-15T09:27:10+05:45", MOMENT),
        ("2026-01-14T22:42:10-05:00", MOMENT),
        ("2026-01-15T06:42:10", MOMENT),
        ("2026-01-15T06:42:10.50000", MOMENT + 0.5),
        ("2026-01-15T03:42:10.5000Z", MOMENT + 0.5),
        ("2026-01-15T06:42:10.25+03", MOMENT + 0.25),
    ],
)
def test_spellings_of_one_moment(text, seconds):
    assert instant(text, MINSK) == seconds


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("2026-01-15T06:60:10+03:00", "bad_time"),
        ("2026-02-30T06:42:10+03:00", "bad_time"),
        ("2026-01-15T06:42:10+24:00", "bad_time"),
        ("2000-01-01T02:59:59+03:00", "broken_clock"),
        ("3000-01-01T00:00:01+00:00", "broken_clock"),
    ],
)
def test_a_moment_that_cannot_be(text, code):
    with pytest.raises(Invalid) as caught:
        instant(text, MINSK)
    assert caught.value.code == code


@settings(derandomize=True, max_examples=300, database=None)
@given(st.integers(946_684_800, 4_000_000_000), st.integers(-23 * 60, 23 * 60))
def test_any_second_at_any_offset(seconds, offset_min):
    moment = datetime.fromtimestamp(seconds, UTC).astimezone(timezone(timedelta(minutes=offset_min)))
    assert instant(moment.isoformat(), MINSK) == seconds


@pytest.mark.parametrize("ending", ["", "Z", ".123", ".000001Z", "-00:30", "+0545", "+03:00:30", "z", " +03"])
@pytest.mark.parametrize(
    "start",
    [
        "2026-03-29T02:30:00",  # Berlin's clocks skip it,
        "2026-10-25T02:30:00",  # and show this one twice.
        "2026-W03-4T06:42:10",
        "2026-01-15T06+03:00",
        "20260115T064210",
        "2026-01-15T06:42",
    ],
)
def test_a_time_is_read_as_the_standard_library_reads_it(start, ending):
    zone = ZoneInfo("Europe/Berlin")
    try:
        moment = datetime.fromisoformat(start + ending)
    except ValueError:
        with pytest.raises(Invalid):
            instant(start + ending, zone)
    else:
        assert instant(start + ending, zone) == moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
