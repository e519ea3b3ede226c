"""The climates of the larger cities, for a new site to start from."""

from dataclasses import dataclass
from pathlib import Path

from factors.bilingual import in_both
from factors.table import read_list
from phrases import render


@dataclass(frozen=True)
class Climate:
    name: str
    country: str
    timezone: str
    monthly_mean_c: list[float]
    status: str = "from_memory"
    """The user must confirm it."""


def climates() -> list[Climate]:
    """In the alphabetical order of the reader's language."""
    found = [
        Climate(
            in_both(row["name"], row["name_ru"]),
            row["country"],
            row["timezone"],
            list(map(float, row["monthly_mean_c"].split())),
        )
        for row in read_list(Path(__file__).with_suffix(".csv"))
    ]
    return sorted(found, key=lambda each: render(each.name))
