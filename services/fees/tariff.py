"""How a site is charged in a year: the bands, their coefficients, and a row for each."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from factors.substances import Substance
from phrases import Message, joined, msg
from services.errors import CannotRun
from services.fees.permit import Band, Permit
from services.fees.rates import CURRENCIES, Rate, Rates, decimal_of, key_of, plain
from services.queries.inventory import standing_for_codes
from services.site.filing import FEES, Fees
from services.site.site import Site

Grams = Mapping[tuple[str, str], float]
"""By source and pollutant."""

ZERO = Decimal("0.00")
BANDS: dict[Band, Message] = {
    "permitted": msg("within the permit"),
    "temporary": msg("within a temporary allowance"),
    "excess": msg("above the permit"),
}


@dataclass(frozen=True)
class Part:
    """A row of `totals`, as far as the source was stationary."""

    source: str
    pollutant: str
    tonnes: Decimal


@dataclass(frozen=True)
class FeeRow:
    """One substance's tonnes in one band."""

    site: str
    period: str
    pollutant: str
    code: str | None
    tonnes: Decimal
    coefficient: int | None
    """The band's. None, as is `amount`, for Belarus's excess, which is not taxed but recovered as damage."""
    rate: Decimal
    """For a tonne, before the year's factor."""
    amount: Decimal | None
    currency: str
    band: Band
    name: str
    hazard_class: int | None
    factor: Decimal
    territory_coefficient: int
    rate_year: int
    act: str
    rate_note: str | None
    """Its item in the act, or what it is charged as."""
    mark: str
    """How sure the rate is."""
    permitted_tonnes: Decimal | None
    """In the year."""
    sources: list[Part]
    """What emitted the substance in the period, in all its bands."""
    formula: str | None
    """The amount's, with its numbers."""


def total(rows: Iterable[FeeRow]) -> Decimal:
    return sum((row.amount or ZERO for row in rows), ZERO)


def currency_name(currency: str) -> Message:
    return msg("RUB") if currency == "RUB" else msg("BYN")


def to_kopecks(roubles: Decimal) -> Decimal:
    return roubles.quantize(ZERO, ROUND_HALF_UP)


@dataclass(frozen=True)
class Emission:
    """What stationary sources emitted under one code."""

    substance: Substance
    by_source: Mapping[str, Decimal]
    """In tonnes."""


class Tariff:
    """How one site is charged in one year, by its file as it stands at the year's end."""

    def __init__(self, site: Site, year: int, rate_year: int | None = None) -> None:
        if site.country is None:
            fault = msg(
                'site {site} has no country, which sets the fee: give country = "RU" or "BY" under [site]',
                site=site.id,
            )
            raise CannotRun(fault.coded("no_country"))
        epoch = site.on(date(year, 12, 31))
        self.site, self.year, self.country, self.currency = site, year, site.country, CURRENCIES[site.country]
        self.settings = epoch[FEES] or Fees()
        self.category = epoch.category if self.country == "RU" else None
        self.territory = 2 if self.country == "RU" and self.settings.protected_area else 1
        self.permit = Permit(site, year)
        rate_year = rate_year or year
        own = (site.on(date(rate_year, 12, 31))[FEES] or Fees()).rates.get(str(rate_year))
        self._substances = {
            name: each for state in (*site.epochs, epoch) for name, each in state.depot.substances.items()
        }
        self.rates = Rates(site.id, self.country, rate_year, own, self._substances)
        self.is_exempt = self.country == "BY" and self.settings.exempt
        best = self.settings.best_techniques if self.country == "RU" else ()
        self.by_best_techniques = {key_of(self._substance(name)) for name in best}
        """The keys of the substances that are free within their limits."""

    def emissions(self, grams: Grams) -> dict[str, Emission]:
        """By key, in the order of the codes, and without greenhouse gases."""
        members: defaultdict[str, dict[str, Substance]] = defaultdict(dict)
        sums: defaultdict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
        for (source, pollutant), each in grams.items():
            substance = self._substance(pollutant)
            if each and substance.kind != "greenhouse":
                members[key_of(substance)][pollutant] = substance
                sums[key_of(substance)][source] += each
        return {
            key: Emission(
                self._standing_for(list(members[key].values())),
                {source: decimal_of(each / 1e6) for source, each in sums[key].items()},
            )
            for key in sorted(sums)
        }

    def _substance(self, pollutant: str) -> Substance:
        return self._substances.get(pollutant) or Substance(pollutant, None, pollutant, pollutant, "gas")

    def _standing_for(self, namesakes: list[Substance]) -> Substance:
        """Of several that share a code, the one whose own code it is."""
        first, *others = namesakes
        return self._substances[standing_for_codes(self._substances)[first.code]] if others else first

    def needs_limit(self, substance: Substance) -> bool:
        """In category III. Otherwise all that the ПЭК report states counts as permitted."""
        return substance.hazard_class in (1, 2) or key_of(substance) in self.by_best_techniques

    def bands(self, emission: Emission) -> dict[Band, Decimal]:
        """A substance's tonnes since January."""
        key, tonnes = key_of(emission.substance), emission.by_source
        if self.country == "BY":
            held = {source: each for source, each in tonnes.items() if self.permit.covers(key, source)}
            excess = self.permit.bands(key, held)["excess"]
        elif self.category == 3:
            found = self.permit.bands(key, tonnes)
            excess = found["temporary"] + found["excess"] if self.needs_limit(emission.substance) else ZERO
        else:
            return self.permit.bands(key, tonnes)
        return {"permitted": sum(tonnes.values(), -excess), "excess": excess}

    def coefficient(self, band: Band, substance: Substance | None = None) -> int | None:
        if band == "permitted":
            return 0 if substance and key_of(substance) in self.by_best_techniques else 1
        if self.country == "BY":
            return None
        return 25 if band == "temporary" or self.category == 3 else 100

    def rows(self, period: str, grams: Grams, before: Grams | None = None) -> list[FeeRow]:
        """`grams` are those since January, of which `before` fell before the period."""
        if self.category == 4 or self.is_exempt:
            return []
        self.rates.require()
        earlier, rows = self.emissions(before or {}), []
        parts: defaultdict[str, list[Part]] = defaultdict(list)
        for (source, pollutant), each in sorted(grams.items()):
            if more := decimal_of(each / 1e6) - decimal_of((before or {}).get((source, pollutant), 0) / 1e6):
                parts[key_of(self._substance(pollutant))].append(Part(source, pollutant, plain(more)))
        for key, emission in self.emissions(grams).items():
            if rate := self.rates.of(emission.substance):
                was = self.bands(earlier[key]) if key in earlier else {}
                for band, tonnes in self.bands(emission).items():
                    if tonnes := plain(tonnes - was.get(band, 0)):
                        self._ask_about(band, emission)
                        rows.append(
                            replace(self.row(period, emission, band, tonnes, rate), sources=parts[key])
                        )
        return rows

    def _ask_about(self, band: Band, emission: Emission) -> None:
        """Stop where a missing setting would multiply the fee."""
        if self.country != "RU" or band == "permitted":
            return
        if self.category is None:
            fault = msg(
                "site {site} has no category, which decides what {substance} costs beyond a permit: give "
                "category = 1, 2, 3 or 4 under [site]",
                site=self.site.id,
                substance=emission.substance.label,
            )
            raise CannotRun(fault.coded("no_category"))
        if self.category != 3 and not self.permit.substances and not self.settings.no_permit:
            fault = msg(
                "site {site} has no permit for {year}, so every tonne would be charged 100 times. Enter the "
                "permitted tonnes_per_year in [[limits]]; or, if there is no permit or declaration, say "
                "no_permit = true under [fees]",
                site=self.site.id,
                year=self.year,
            )
            raise CannotRun(fault.coded("no_permit"))

    def row(self, period: str, emission: Emission, band: Band, tonnes: Decimal, rate: Rate) -> FeeRow:
        substance, amount, formula = emission.substance, None, None
        if (coefficient := self.coefficient(band, substance)) is not None:
            amount = to_kopecks(tonnes * rate.roubles * rate.factor * coefficient * self.territory)
            shown = plain(Decimal(f"{tonnes:.9g}"))
            more = [each for each in (rate.factor, coefficient, self.territory) if each != 1]
            terms = [msg("{number:f}", number=Decimal(each)) for each in (shown, rate.roubles, *more)]
            formula = joined(terms, " × ") + msg(" = {amount:,.2f}", amount=amount)
        allowance = self.permit.allowance(key_of(substance), emission.by_source)
        return FeeRow(
            site=self.site.id,
            period=period,
            pollutant=substance.id,
            code=substance.code,
            tonnes=tonnes,
            coefficient=coefficient,
            rate=rate.roubles,
            amount=amount,
            currency=self.currency,
            band=band,
            name=substance.label,
            hazard_class=substance.hazard_class,
            factor=rate.factor,
            territory_coefficient=self.territory,
            rate_year=self.rates.year,
            act=rate.act,
            rate_note=rate.note,
            mark=rate.mark,
            permitted_tonnes=allowance and allowance.permitted,
            sources=[],
            formula=formula,
        )
