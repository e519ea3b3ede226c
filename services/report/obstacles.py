"""What stands in a report's way. None of it stops the recording: the person who signs decides."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from calculators.core.trace import Basis, Value, inputs, origin_of
from calculators.titles import setting
from factors.table import Factor
from phrases import Message, joined, msg, msgn
from services.ledger.database import Database
from services.periods import Period
from services.queries import reject_words
from services.report import terms
from services.report.facts import Facts, add_caveats, gather
from services.report.forms import FORMS
from services.report.journal import journal_of
from services.report.outlets import outlets_of
from services.site.filing import Requisites, doubts_in
from services.units import mass

Level = Literal["mend", "check"]

MOST_FACTORS = 5
_MOST_NAMED = 8
_DOUBTFUL_STATUSES = ("unresolved", "restored", "borrowed", "assumed", "from_memory")
# What the fee asks for before it is right. Its other notices only inform.
_FEE_NOTICES = ("no_rate", "not_in_permit", "no_category", "doubtful_category", "doubtful_rate")


@dataclass(frozen=True)
class Obstacle:
    site: str
    period: str
    level: Level
    """`mend` makes a form wrong or incomplete, and `check` asks for a second look."""
    code: str
    text: str
    source: str | None
    grams: float | None
    """The mass at stake, where it is known."""


class _Found(NamedTuple):
    level: Level
    code: str
    text: str
    source: str | None = None
    grams: float | None = None


class DoubtfulFactor(NamedTuple):
    origin: Message
    """With its mark."""
    value: float
    grams: float
    """Of pollutants on site, whose calculation takes it in."""
    sources: list[str]


def obstacles(
    db: Database, site: str | None, period: Period, now: float, forms: str | Sequence[str] = ()
) -> list[Obstacle]:
    """Those to mend come first."""
    facts = gather(db, site, period, now, for_workbook=False, forms=forms)
    add_caveats(db, facts)
    facts.journal = journal_of(db, facts.stored, facts.inventory, facts.stretches, facts.doubted_sources)
    return obstacles_in(facts)


def obstacles_in(facts: Facts) -> list[Obstacle]:
    found = (*_of_settings(facts), *_of_data(facts), *_of_fee(facts), *_of_factors(facts))
    rows = [Obstacle(facts.stored.id, str(facts.period.name), *each) for each in found]
    return sorted(rows, key=lambda row: row.level != "mend")


def _some(names: Sequence[str]) -> Message:
    more = len(names) - _MOST_NAMED
    return joined(names[:_MOST_NAMED]) + (msg(" and {count} more", count=more) if more > 0 else "")


def _of_settings(facts: Facts) -> Iterator[_Found]:
    forms, requisites = [FORMS[name] for name in facts.forms], facts.requisites
    if facts.site.country is None and any(form.country for form in forms):
        text = msg(
            "The site has no country, so its hazard classes are Belarus's and some of its codes are Russia's."
        )
        yield _Found("check", "no_country", text)
    needed = dict.fromkeys(key for form in forms if not facts.is_short for key in form.requisites)
    given = dict(requisites) | {"signer": requisites.signer and requisites.signer.name}
    if missing := [setting(Requisites, key).title for key in needed if not given[key]]:
        text = msg("These requisites are not entered under [requisites]: {names}.", names=joined(missing))
        yield _Found("mend", "missing_requisites", text)
    for doubt in doubts_in(requisites):
        title = setting(Requisites, str(doubt.place and doubt.place.key).rpartition(".")[2]).title
        yield _Found("mend", "doubtful_requisite", title + ": " + doubt.unplaced() + ".")
    if facts.is_short:
        return
    if not facts.is_year and (yearly := [form.title for form in forms if form.is_yearly]):
        text = msg(
            "These forms are yearly, and the period is not a year: {forms}.", forms=joined(yearly, "; ")
        )
        yield _Found("check", "not_a_year", text)
    if "inventory" in facts.forms:
        names = (
            terms.source_name(facts.inventory, each.name) for each in outlets_of(facts) if each.place is None
        )
        if unplaced := list(dict.fromkeys(names)):
            text = msg(
                "Table 3.2 has no height or position for sources with no place: {names}.",
                names=_some(unplaced),
            )
            yield _Found("mend", "no_place", text)


def _of_data(facts: Facts) -> Iterator[_Found]:
    period = terms.period_name(facts.period)
    if not facts.fleet:
        text = msg("Site {site} has no events in {period}.", site=facts.stored.id, period=facts.period.name)
        yield _Found("mend", "no_events", text)
    elif not facts.is_over:
        yield _Found(
            "check", "unfinished", msg("{period} has not ended, so its figures will change.", period=period)
        )
    if facts.outdated:
        text = msgn(
            "The ledger is mixed: {count:,} event was calculated with another version of the site file. "
            "Recalculate.",
            "The ledger is mixed: {count:,} events were calculated with another version of the site file. "
            "Recalculate.",
            facts.outdated,
        )
        yield _Found("mend", "mixed", text)
    if count := sum(row["count"] for row in facts.rejects):
        causes = [
            msg("{cause}: {count:,}", cause=reject_words.title(row["code"]), count=row["count"])
            for row in facts.rejects
        ]
        text = msgn(
            "{count:,} record was rejected, and is in no figure ({causes}).",
            "{count:,} records were rejected, and are in no figure ({causes}).",
            count,
            causes=joined(causes, "; "),
        )
        yield _Found("mend", "rejects", text)
    if facts.strays:
        text = msg(
            "Rejected records that name no known site, and so may be this one's: {count:,}.",
            count=facts.strays,
        )
        yield _Found("check", "strays", text)
    for each in facts.omissions:
        yield _Found(
            "mend" if each.hinders else "check",
            each.code,
            each.said_of(facts.inventory),
            each.source,
            each.grams,
        )
    if grams := sum(each.grams for each in facts.pollutants if each.flags & Basis.DEFAULT_GROUP):
        text = msg(
            "{mass} come from vehicles that are not in the register, counted in a default group.",
            mass=mass(grams),
        )
        yield _Found("check", "default_group", text, None, grams)


def _of_fee(facts: Facts) -> Iterator[_Found]:
    if facts.fee_fault:
        text = msg("The fee is not calculated: {reason}.", reason=facts.fee_fault)
        yield _Found("mend", facts.fee_fault.code or "no_fee", text)
    for notice in facts.fee.notices if facts.fee else ():
        if notice.code in _FEE_NOTICES:
            yield _Found("check", notice.code, notice.text)


def _of_factors(facts: Facts) -> Iterator[_Found]:
    whole = sum(each.grams for each in facts.pollutants if not each.off_site)
    for each in doubtful_factors(facts)[:MOST_FACTORS]:
        text = msg(
            "{mass}, {share} of the site's mass, rest on the factor {value:.6g}: {origin}",
            mass=mass(each.grams),
            share=terms.percent(each.grams / whole),
            value=each.value,
            origin=each.origin,
        )
        yield _Found(
            "check", "doubtful_factor", text, each.sources[0] if len(each.sources) == 1 else None, each.grams
        )


def doubtful_factors(facts: Facts) -> list[DoubtfulFactor]:
    """The heaviest first. A mass that rests on two of them counts for both."""
    grams: defaultdict[Factor, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    values: dict[Factor, Value] = {}
    for source in facts.doubted_sources:
        for working in facts.journal.workings.get(source, {}).values():
            for pollutant, each in working.profile.emitted.items():
                if facts.inventory.is_pollutant(pollutant):
                    used = {
                        v.factor: v
                        for v in inputs(each)
                        if v.factor and v.factor.status in _DOUBTFUL_STATUSES
                    }
                    values |= used
                    for factor in used:
                        grams[factor][source] += float(each) * working.amount
    found = (
        DoubtfulFactor(origin_of(values[factor]), factor.value, sum(own.values()), sorted(own))
        for factor, own in grams.items()
    )
    return sorted((each for each in found if each.grams > 0), key=lambda each: (-each.grams, each.origin))
