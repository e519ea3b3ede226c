"""One site's year in the ledger, as the fee sees it."""

from datetime import date
from functools import cached_property

from services.fees.tariff import FeeRow, Tariff
from services.periods import Period, first_of, month_number
from services.queries.inventory import Inventory
from services.queries.limits.history import DAY
from services.queries.limits.years import SiteYear
from services.queries.masses import Mass, grams_by, masses_of, stretches_of


class FeeYear:
    def __init__(self, year: SiteYear) -> None:
        self.of_site, self.site, self.whole, self.period = year, year.site, year.whole, year.period
        self.number = year.whole.start.year
        self.tariff = Tariff(year.site, self.number)
        self.inventory = Inventory(year.db, year.stored, year.site, year.whole.stop - DAY)

    @cached_property
    def _masses(self) -> list[Mass]:
        return self._read(self.whole.start, self.whole.stop)

    def _read(self, start: date, stop: date) -> list[Mass]:
        db, stored = self.of_site.db, self.of_site.stored
        masses = masses_of(stored, self.inventory, stretches_of(db, stored, self.site, Period(start, stop)))
        return [mass for mass in masses if mass.stationary and mass.is_emitted]

    def masses(self, stop: date) -> list[Mass]:
        """What stationary sources emitted from January up to a day."""
        month = stop.replace(day=1)
        return [mass for mass in self._masses if mass.month < month] + self._read(month, stop)

    def grams(self, stop: date) -> dict[tuple[str, str], float]:
        return grams_by(self.masses(stop), lambda mass: (mass.source, mass.pollutant))

    def rows_of(self, period: Period) -> list[FeeRow]:
        """The bands fill from January, so the parts of a year add up to it, but for rounding."""
        name = period.name or f"{period.start}..{period.stop - DAY}"
        return self.tariff.rows(name, self.grams(period.stop), self.grams(period.start))

    @property
    def quarters(self) -> list[Period]:
        first = month_number(self.whole.start)
        return [Period.around(first_of(first + offset), "quarter") for offset in (0, 3, 6, 9)]

    def rows(self) -> list[FeeRow]:
        """Of the period asked for. Belarus's are by quarter."""
        if self.tariff.country == "RU":
            return self.rows_of(self.period)
        rows = []
        for quarter in self.quarters:
            start, stop = max(quarter.start, self.period.start), min(quarter.stop, self.period.stop)
            if start < stop:
                same = (each for each in (quarter, self.period) if (each.start, each.stop) == (start, stop))
                rows += self.rows_of(next(same, Period(start, stop)))
        return rows
