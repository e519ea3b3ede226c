"""The fee on given tonnes. Nothing here reads a ledger."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from phrases import Message
from services.fees.notices import tariff_notices
from services.fees.tariff import FeeRow, Grams, Tariff, total
from services.site.site import Site


@dataclass(frozen=True)
class Priced:
    rows: list[FeeRow]
    currency: str
    notices: list[Message] = field(default_factory=list)

    @property
    def amount(self) -> Decimal:
        return total(self.rows)


def price(site: Site, year: int, grams: Grams, before: Grams | None = None) -> Priced:
    """The fee on these grams, which follow `before` in the year. Only stationary sources on site pay.

    Raise CannotRun where the country, the category, the permit or the year's rates must be given first.
    """
    tariff, states = Tariff(site, year), (*site.epochs, site.on(date(year, 12, 31)))
    sources = {name: each for epoch in states for name, each in epoch.depot.sources.items()}
    paying = {name for name, each in sources.items() if each.is_stationary and each.on_site}
    earlier = {key: each for key, each in (before or {}).items() if key[0] in paying}
    whole = earlier | {key: each + earlier.get(key, 0) for key, each in grams.items() if key[0] in paying}
    return Priced(
        tariff.rows(str(year), whole, earlier), tariff.currency, list(tariff_notices(tariff, whole))
    )
