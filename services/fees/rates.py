"""What a tonne costs in a year: the dated tables, under the site's own rates."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path

from factors.bilingual import in_both
from factors.substances import Country, Substance
from factors.table import Status, read_list
from phrases import joined, msg
from services.errors import CannotRun
from services.site.filing import OwnRates

CURRENCIES = {"RU": "RUB", "BY": "BYN"}

_SOLIDS = "2902"
# The solids that are known to have no item of their own. Others may have one that our extract lacks.
_AS_SOLIDS: dict[str | None, Status] = {
    **dict.fromkeys(("2917", "2920", "2936"), "confirmed"),
    **dict.fromkeys((None, "0168", "0169", "0228", "0323", "1532", "2978", "3714"), "one_source"),
    **dict.fromkeys(("2742", "2745", "2806", "2807", "2873"), "one_source"),
}


@dataclass(frozen=True)
class Rate:
    roubles: Decimal
    """For a tonne, as the act prints it."""
    factor: Decimal
    """The year's."""
    act: str
    mark: Status
    note: str | None = None

    @property
    def citation(self) -> str:
        return joined([self.act, self.note]) if self.note else self.act


def key_of(substance: Substance) -> str:
    """Permits and rates go by code, and several of our substances may share one."""
    return substance.code or substance.id


def decimal_of(number: float) -> Decimal:
    """To twelve digits, which drops the noise of summing floats."""
    return plain(Decimal(f"{number:.12g}"))


def plain(number: Decimal) -> Decimal:
    """With no trailing zeros, and no exponent in a whole number."""
    return Decimal(int(number)) if number == int(number) else number.normalize()


@cache
def _table(name: str) -> list[dict[str, str]]:
    return read_list(Path(__file__).with_name(f"{name}.csv"))


def _row(name: str, key: str, value: object) -> Mapping[str, str]:
    return next((row for row in _table(name) if row[key] == str(value)), {})


def built_in_years(country: Country) -> list[int]:
    return [int(row["year"]) for row in _table("years") if row["country"] == country]


class Rates:
    """One site's, in one year."""

    def __init__(
        self, site: str, country: Country, year: int, own: OwnRates | None, known: Mapping[str, Substance]
    ) -> None:
        self._site = site
        self.country, self.year, self._own = country, year, own or OwnRates()
        self._given = {
            key_of(known[name]) if name in known else name: each
            for name, each in self._own.substances.items()
        }
        years = (row for row in _table("years") if (row["country"], row["year"]) == (country, str(year)))
        self._year = next(years, None)
        given = self._own.factor
        self.factor = decimal_of(given) if given else Decimal(self._year["factor"] if self._year else 1)

    @property
    def exist(self) -> bool:
        by_class = self.country == "BY" and any(self._own_class(each) is not None for each in (2, 3, 4))
        return bool(self._year or self._own.substances or by_class)

    def require(self) -> None:
        if not self.exist:
            years = built_in_years(self.country)
            known = f"{years[0]}–{years[-1]}" if len(years) > 1 else str(years[0])
            fault = msg(
                "there are no rates for {year}: the built-in ones are for {known}. Enter the year's rates on "
                "the page, or under [fees.rates.{year}] in the site file",
                year=self.year,
                known=known,
            )
            raise CannotRun(fault.coded("no_rates").at(self._site))

    def of(self, substance: Substance) -> Rate | None:
        if (given := self._given.get(key_of(substance))) is not None:
            return self._entered(given)
        if self.country == "BY":
            return self._by_class(substance.hazard_class)
        if _row("russia", "code", substance.code) or substance.kind != "solid":
            return self._listed(substance.code)
        return self._as_solids(_AS_SOLIDS[substance.code]) if substance.code in _AS_SOLIDS else None

    def of_class(self, hazard_class: int | None) -> Rate | None:
        """Belarus's."""
        if (given := self._own_class(hazard_class)) is not None:
            return self._entered(given)
        row = _row("belarus", "hazard_class", hazard_class)
        return self._built_in(row[self._year["column"]]) if row and self._year else None

    def _by_class(self, hazard_class: int | None) -> Rate | None:
        rate = self.of_class(hazard_class)
        if rate is None and hazard_class in (2, 3, 4):
            fault = msg(
                "there is no rate for hazard class {hazard_class} in {year}. Enter it on the page, or as "
                "class_{hazard_class} under [fees.rates.{year}] in the site file",
                hazard_class=hazard_class,
                year=self.year,
            )
            raise CannotRun(fault.coded("no_rates").at(self._site))
        return rate

    def _own_class(self, hazard_class: int | None) -> float | None:
        return getattr(self._own, f"class_{hazard_class}", None)

    def _entered(self, roubles: float) -> Rate:
        return Rate(
            decimal_of(roubles), self.factor, self._own.act or msg("the site's own rate"), "overridden"
        )

    def _listed(self, code: str | None) -> Rate | None:
        row = _row("russia", "code", code)
        cell = row[self._year["column"]] if row and self._year else ""
        if cell == "solids":
            return self._as_solids("from_memory")
        return self._built_in(cell, msg("item {item}", item=row["item"])) if cell else None

    def _as_solids(self, mark: Status) -> Rate | None:
        given = self._given.get(_SOLIDS)
        rate = self._listed(_SOLIDS) if given is None else self._entered(given)
        if rate is None:
            return None
        weaker = rate.mark if mark == "confirmed" else mark
        return Rate(rate.roubles, rate.factor, rate.act, weaker, msg("as suspended solids"))

    def _built_in(self, cell: str, note: str | None = None) -> Rate:
        assert self._year
        marks: dict[str, Status] = {"*": "restored", "~": "from_memory"}
        mark = marks.get(cell[-1], "confirmed" if self._year["mark"] == "confirmed" else "one_source")
        act = in_both(self._year["act"], self._year["act_ru"])
        if self._own.factor:
            act += msg("; the site's own factor")
        factor = Decimal(1) if cell.endswith("†") else self.factor
        # Items are numbered as in the order for 2026 and after.
        return Rate(Decimal(cell.rstrip("*~†")), factor, act, mark, note if self.year >= 2026 else None)
