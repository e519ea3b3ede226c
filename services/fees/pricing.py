"""The fee on given tonnes. Nothing here reads a ledger."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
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

_MOST_IN_CATEGORY_4 = 10
_LEAST_TAXED = 3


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


@dataclass(frozen=True)
class Priced:
    rows: list[FeeRow]
    currency: str
    notices: list[Message] = field(default_factory=list)

    @property
    def amount(self) -> Decimal:
        return total(self.rows)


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

    def bands(self, emission: Emission) -> dict[Band, Decimal]:
        """A substance's tonnes since January."""
        key, tonnes = key_of(emission.substance), emission.by_source
        if self.country == "BY":
            held = {source: each for source, each in tonnes.items() if self.permit.covers(key, source)}
            excess = self.permit.bands(key, held)["excess"]
        elif self.category == 3:
            # What the ПЭК report states counts as permitted, but for the two most hazardous classes.
            found = self.permit.bands(key, tonnes)
            excess = (
                found["temporary"] + found["excess"] if emission.substance.hazard_class in (1, 2) else ZERO
            )
        else:
            return self.permit.bands(key, tonnes)
        return {"permitted": sum(tonnes.values(), -excess), "excess": excess}

    def coefficient(self, band: Band) -> int | None:
        if band == "permitted":
            return 1
        if self.country == "BY":
            return None
        return 25 if band == "temporary" or self.category == 3 else 100

    def rows(self, period: str, grams: Grams, before: Grams | None = None) -> list[FeeRow]:
        """`grams` are those since January, of which `before` fell before the period."""
        if self.category == 4:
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
        substance, coefficient, amount, formula = emission.substance, self.coefficient(band), None, None
        if coefficient is not None:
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

    def notices(self, grams: Grams) -> Iterator[Message]:
        """What the fee on the tonnes since January leaves out or assumes."""
        emissions = self.emissions(grams)
        if self.category == 4:
            yield from self._of_category_4(list(emissions.values()))
            return
        charged = {key: each for key, each in emissions.items() if self.rates.of(each.substance)}
        if unrated := [each for key, each in emissions.items() if key not in charged]:
            text = msg(
                "No rate is known, so nothing is charged, for: {substances}.", substances=_listed(unrated)
            )
            if "0401" in emissions.keys() - charged.keys():
                text += msg(" Code 0401 has no rate in Russia: split it into 0415 and 0416, or enter a rate.")
            yield text.coded("no_rate")
        if self.permit.changed:
            text = msg(
                "A limit changed during {year}. The whole year is held against its last value.",
                year=self.year,
            )
            yield text.coded("permit_changed")
        if passed := list(self._over_own_limits(charged)):
            text = msg(
                "Each source is held to its own limit, and these have passed it: {sources}.",
                sources=joined(passed, "; "),
            )
            yield text.coded("source_limit")
        outside = [
            each
            for key, each in charged.items()
            if not all(self.permit.covers(key, s) for s in each.by_source)
        ]
        yield from (
            self._of_belarus(emissions, outside)
            if self.country == "BY"
            else self._of_russia(charged, outside)
        )

    def _over_own_limits(self, charged: Mapping[str, Emission]) -> Iterator[Message]:
        sources = self.site.on(date(self.year, 12, 31)).depot.sources
        for key, emission in charged.items():
            for name, tonnes in (
                emission.by_source.items() if self.bands(emission)["permitted"] < _tonnes([emission]) else ()
            ):
                if (own := self.permit.of(key, name)) and tonnes > own.permitted:
                    label = (name in sources and sources[name].name) or name
                    yield msg(
                        "{source}, {substance}: {limit:f} t a year",
                        source=label,
                        substance=emission.substance.label,
                        limit=own.permitted,
                    )

    def _of_russia(self, charged: Mapping[str, Emission], outside: list[Emission]) -> Iterator[Message]:
        if self.category is None:
            yield msg("The site has no category. Categories I to III pay this fee, and IV pays none.").coded(
                "no_category"
            )
        if self.category == 3:
            outside = [each for each in outside if each.substance.hazard_class in (1, 2)]
            if charged:
                yield msg(
                    "In category III, the tonnes in the ПЭК report count as permitted, except those of "
                    "hazard classes 1 and 2. If that report is not filed, all are charged 25 times."
                ).coded("category_3")
        if outside:
            yield msg(
                "No limit is entered for some or all of these tonnes, so they are charged {times} times: "
                "{substances}.",
                times=self.coefficient("excess"),
                substances=_named(outside),
            ).coded("not_in_permit")

    def _of_belarus(self, emissions: Mapping[str, Emission], outside: list[Emission]) -> Iterator[Message]:
        if outside:
            yield msg(
                "The tax falls on what the permit names. These have no limit entered, and are taxed in full: "
                "{substances}.",
                substances=_named(outside),
            ).coded("not_in_permit")
        if over := [each for each in emissions.values() if self.bands(each)["excess"]]:
            yield msg(
                "Tonnes above the limit are shown and not priced, since they are recovered as damage: "
                "{substances}.",
                substances=_named(over),
            ).coded("excess_unpriced")
        if 0 < _tonnes(emissions.values()) < _LEAST_TAXED:
            yield msg(
                "From memory, a site that emits under 3 t a year pays no tax. That is not applied here: "
                "check it."
            ).coded("under_3_tonnes")

    def _of_category_4(self, emissions: list[Emission]) -> Iterator[Message]:
        yield msg("A site of category IV pays no fee, and files no declaration.").coded("category_4")
        hazardous = any(each.substance.hazard_class in (1, 2) for each in emissions)
        if hazardous or _tonnes(emissions) > _MOST_IN_CATEGORY_4:
            yield msg(
                "Check the category: from memory, a site that emits over 10 t a year, or anything of hazard "
                "class 1 or 2, is not in category IV."
            ).coded("doubtful_category")


def _tonnes(emissions: Iterable[Emission]) -> Decimal:
    return sum((tonnes for each in emissions for tonnes in each.by_source.values()), ZERO)


def _named(emissions: Iterable[Emission]) -> Message:
    return joined((each.substance.label for each in emissions), "; ")


def _listed(emissions: Iterable[Emission]) -> Message:
    return joined(
        (
            msg(
                "{substance} ({tonnes} t)",
                substance=each.substance.label,
                tonnes=msg("{number:f}", number=plain(Decimal(f"{_tonnes([each]):.3g}"))),
            )
            for each in emissions
        ),
        "; ",
    )


def price(site: Site, year: int, grams: Grams, before: Grams | None = None) -> Priced:
    """The fee on these grams, which follow `before` in the year. Only stationary sources on site pay.

    Raise CannotRun where the country, the category, the permit or the year's rates must be given first.
    """
    tariff, states = Tariff(site, year), (*site.epochs, site.on(date(year, 12, 31)))
    sources = {name: each for epoch in states for name, each in epoch.depot.sources.items()}
    paying = {name for name, each in sources.items() if each.is_stationary and each.on_site}
    earlier = {key: each for key, each in (before or {}).items() if key[0] in paying}
    whole = earlier | {key: each + earlier.get(key, 0) for key, each in grams.items() if key[0] in paying}
    return Priced(tariff.rows(str(year), whole, earlier), tariff.currency, list(tariff.notices(whole)))
