"""What a fee leaves out or assumes."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal

from phrases import Message, joined, msg
from services.fees.rates import plain
from services.fees.tariff import ZERO, Emission, Grams, Tariff

_MOST_IN_CATEGORY_4 = 10
_LEAST_TAXED = 3


def tariff_notices(tariff: Tariff, grams: Grams) -> Iterator[Message]:
    """What the fee on the tonnes since January leaves out or assumes."""
    emissions = tariff.emissions(grams)
    if tariff.category == 4:
        yield from _of_category_4(tariff, list(emissions.values()))
        return
    if tariff.is_exempt:
        yield msg("The site is entered as exempt from the tax, so none is calculated.").coded("exempt")
        return
    charged = {key: each for key, each in emissions.items() if tariff.rates.of(each.substance)}
    if unrated := [each for key, each in emissions.items() if key not in charged]:
        text = msg("No rate is known, so nothing is charged, for: {substances}.", substances=_listed(unrated))
        if "0401" in emissions.keys() - charged.keys():
            text += msg(" Code 0401 has no rate in Russia: split it into 0415 and 0416, or enter a rate.")
        yield text.coded("no_rate")
    if tariff.permit.changed:
        text = msg(
            "A limit changed during {year}. The whole year is held against its last value.",
            year=tariff.year,
        )
        yield text.coded("permit_changed")
    if passed := list(_over_own_limits(tariff, charged)):
        text = msg(
            "Each source is held to its own limit, and these have passed it: {sources}.",
            sources=joined(passed, "; "),
        )
        yield text.coded("source_limit")
    outside = [
        each for key, each in charged.items() if not all(tariff.permit.covers(key, s) for s in each.by_source)
    ]
    yield from (
        _of_belarus(tariff, emissions, outside)
        if tariff.country == "BY"
        else _of_russia(tariff, charged, outside)
    )


def _over_own_limits(tariff: Tariff, charged: Mapping[str, Emission]) -> Iterator[Message]:
    sources = tariff.site.on(date(tariff.year, 12, 31)).depot.sources
    for key, emission in charged.items():
        for name, tonnes in (
            emission.by_source.items() if tariff.bands(emission)["permitted"] < _tonnes([emission]) else ()
        ):
            if (own := tariff.permit.of(key, name)) and tonnes > own.permitted:
                label = (name in sources and sources[name].name) or name
                yield msg(
                    "{source}, {substance}: {limit:f} t a year",
                    source=label,
                    substance=emission.substance.label,
                    limit=own.permitted,
                )


def _of_russia(tariff: Tariff, charged: Mapping[str, Emission], outside: list[Emission]) -> Iterator[Message]:
    if tariff.category is None:
        yield msg("The site has no category. Categories I to III pay this fee, and IV pays none.").coded(
            "no_category"
        )
    if tariff.category == 3:
        outside = [each for each in outside if tariff.needs_limit(each.substance)]
        if charged:
            yield msg(
                "In category III, the tonnes in the ПЭК report count as permitted, except those of "
                "hazard classes 1 and 2. If that report is not filed, all are charged 25 times."
            ).coded("category_3")
    if outside:
        yield msg(
            "No limit is entered for some or all of these tonnes, so they are charged {times} times: "
            "{substances}.",
            times=tariff.coefficient("excess"),
            substances=_named(outside),
        ).coded("not_in_permit")
    if free := [each for key, each in charged.items() if key in tariff.by_best_techniques]:
        yield msg(
            "The coefficient 0 for best available techniques is from memory: check it. It is applied within "
            "the limits of: {substances}.",
            substances=_named(free),
        ).coded("best_techniques")
    elif charged and tariff.category == 1:
        yield msg(
            "From memory, tonnes within technological standards are free once best available techniques are "
            "adopted. If so, list their substances as best_techniques under [fees]."
        ).coded("no_best_techniques")


def _of_belarus(
    tariff: Tariff, emissions: Mapping[str, Emission], outside: list[Emission]
) -> Iterator[Message]:
    if outside:
        yield msg(
            "The tax falls on what the permit names. These have no limit entered, and are taxed in full: "
            "{substances}.",
            substances=_named(outside),
        ).coded("not_in_permit")
    if over := [each for each in emissions.values() if tariff.bands(each)["excess"]]:
        yield msg(
            "Tonnes above the limit are shown and not priced, since they are recovered as damage: "
            "{substances}.",
            substances=_named(over),
        ).coded("excess_unpriced")
    if 0 < _tonnes(emissions.values()) < _LEAST_TAXED:
        yield msg(
            "From memory, a site that emits under 3 t a year pays no tax. If that holds for your whole year, "
            "say exempt = true under [fees]."
        ).coded("under_3_tonnes")
    if emissions:
        yield msg(
            "Two reductions are not applied: the relief for spending on gas cleaners, renewable energy or "
            "automatic monitoring, and, from memory, the coefficient 0.27 for heating housing."
        ).coded("no_relief")


def _of_category_4(tariff: Tariff, emissions: list[Emission]) -> Iterator[Message]:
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
