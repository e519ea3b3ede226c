"""A year's permit, and how a substance's tonnes fall into its bands."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from factors.substances import Substance
from services.fees.rates import decimal_of, key_of
from services.queries.limits.seasons import epochs_between
from services.site.site import Site

Band = Literal["permitted", "temporary", "excess"]

_ZERO, _ENDLESS = Decimal(0), Decimal("Infinity")


class Allowance(NamedTuple):
    """In tonnes a year."""

    permitted: Decimal
    temporary: Decimal
    """All that a temporary allowance permits. Without one, the same as `permitted`."""


class Permit:
    """The yearly limits of the site and its stationary sources: of each, the last that was in force."""

    def __init__(self, site: Site, year: int) -> None:
        self.changed = False
        """Whether a limit had several values in the year."""
        last: dict[tuple[str | None, str], tuple[Substance, Allowance]] = {}
        for _, _, epoch in epochs_between(site, date(year, 1, 1), date(year + 1, 1, 1)):
            for limit in epoch.limits:
                source = epoch.depot.sources.get(limit.source or "")
                if limit.tonnes_per_year and (source is None or (source.is_stationary and source.on_site)):
                    tonnes = limit.tonnes_per_year, limit.temporary_tonnes_per_year or limit.tonnes_per_year
                    found = epoch.depot.substances[limit.pollutant], Allowance(*map(decimal_of, tonnes))
                    self.changed |= last.get((limit.source, limit.pollutant), found)[1] != found[1]
                    last[limit.source, limit.pollutant] = found
        self.substances: dict[str, Substance] = {}
        """Those that it names, by key."""
        self._limits: defaultdict[str, dict[str | None, Allowance]] = defaultdict(dict)
        for (name, _), (substance, more) in last.items():
            self.substances.setdefault(key_of(substance), substance)
            own = self._limits[key_of(substance)]
            old = own.get(name, Allowance(_ZERO, _ZERO))
            own[name] = Allowance(old.permitted + more.permitted, old.temporary + more.temporary)

    def of(self, key: str, source: str | None) -> Allowance | None:
        """A source's own limit, or the site's."""
        return self._limits.get(key, {}).get(source)

    def covers(self, key: str, source: str) -> bool:
        return bool(self.of(key, source) or self.of(key, None))

    def bands(self, key: str, tonnes: Mapping[str, Decimal]) -> dict[Band, Decimal]:
        """Each source is held to its own limit, and then all of them together to the site's."""
        permitted, temporary = self._within(key, tonnes)
        excess = sum(tonnes.values(), _ZERO) - temporary
        return {"permitted": permitted, "temporary": temporary - permitted, "excess": excess}

    def allowance(self, key: str, sources: Iterable[str]) -> Allowance | None:
        """The most that these sources, and those with a limit, may emit together."""
        if key not in self._limits:
            return None
        return self.most(key, {*sources, *filter(None, self._limits[key])})

    def most(self, key: str, sources: Iterable[str]) -> Allowance:
        """What just these sources may emit together. With none, the site's limit."""
        return self._within(key, dict.fromkeys(sources, _ENDLESS) or {"": _ENDLESS})

    def _within(self, key: str, tonnes: Mapping[str, Decimal]) -> Allowance:
        whole = self.of(key, None)
        otherwise = whole or Allowance(_ZERO, _ZERO)

        def under(level: int) -> Decimal:
            each = (min(own, (self.of(key, source) or otherwise)[level]) for source, own in tonnes.items())
            return min(sum(each, _ZERO), whole[level] if whole else _ENDLESS)

        return Allowance(under(0), under(1))
