"""The arithmetic of form 2-ТП (воздух)."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal
from functools import reduce
from typing import NamedTuple

from phrases import Message, msg
from services.fees.permit import Permit
from services.fees.rates import key_of
from services.queries.limits.usage import YEAR
from services.queries.masses import GRAMS_PER_TONNE, Balance, Mass, balances, tonnes_by
from services.report.facts import Facts
from services.report.outlets import Outlet, outlets_of

NO_AS_NO2 = 46 / 30

_GASES = ("SO2", "CO", "NOx", "hydrocarbon", "VOC", "gas")
KINDS_OF_ROW = {
    101: ("solid", *_GASES),
    102: ("solid",),
    103: _GASES,
    **{number: (kind,) for number, kind in enumerate(_GASES, 104)},
}
_METHANE = "0410"
_ALWAYS_FILES, _MAY_FILE = 10, 5


class Line(NamedTuple):
    balance: Balance
    """In tonnes."""
    permitted: float | None
    """In t/yr. None unless everything that the row emits has a limit."""


class SourcesLine(NamedTuple):
    """A row of section 3."""

    sources: int
    organised: int
    permitted: float | None
    emitted: float


def entered(tonnes: float) -> float:
    """To three decimals, as the form takes it."""
    return float(Decimal(f"{tonnes:.12g}").quantize(Decimal("0.001"), ROUND_HALF_UP))


def _weight(facts: Facts, pollutant: str) -> float:
    return NO_AS_NO2 if facts.inventory.substance(pollutant).code == "0304" else 1.0


def lines_of(facts: Facts, rounded: bool = False) -> dict[int, Line]:
    """Section 1. If `rounded`, sums are made of the rounded rows, so that the form's own checks hold."""
    sums, permitted = balances(facts.stationary), _permitted(facts)
    parts: dict[str, Balance] = {}
    limits: dict[str, list[float | None]] = {}
    for kind in KINDS_OF_ROW[101]:
        own = [
            each
            for each in sorted(sums.keys() | permitted.keys())
            if facts.inventory.substance(each).kind == kind
        ]
        balance = Balance()
        for each in own:
            balance = balance.plus(sums.get(each, Balance()), _weight(facts, each))
        parts[kind] = Balance(*map(entered, balance)) if rounded else balance
        limits[kind] = [permitted[each] * _weight(facts, each) if each in permitted else None for each in own]
        if rounded and (whole := _sum_if_known(limits[kind])):
            limits[kind] = [entered(whole)]
    return {
        number: Line(
            reduce(Balance.plus, (parts[kind] for kind in kinds)),
            _sum_if_known(each for kind in kinds for each in limits[kind]),
        )
        for number, kinds in KINDS_OF_ROW.items()
    }


def _sum_if_known(values: Iterable[float | None]) -> float | None:
    values = list(values)
    return None if not values or None in values else sum(filter(None, values))


def _permitted(facts: Facts) -> dict[str, float]:
    """The lower of the site's limit and the sum of the stationary sources', if each that emits has one."""
    permit, found = Permit(facts.site, facts.period.start.year), {}
    limited = {facts.inventory.coded(row["pollutant"]) for row in facts.limits if row["window"] == YEAR}
    for pollutant in limited:
        key = key_of(facts.inventory.substance(pollutant))
        sources = {mass.source for mass in facts.stationary if mass.pollutant == pollutant}
        if all(permit.covers(key, source) for source in sources) and (most := permit.allowance(key, sources)):
            found[pollutant] = float(most.permitted)
    return found


def specific_substances(facts: Facts) -> dict[str, float]:
    """Section 2: tonnes of all but sulphur dioxide, carbon monoxide and nitrogen oxides."""
    sums = tonnes_by((mass for mass in facts.stationary if mass.is_emitted), lambda mass: mass.pollutant)
    own = [each for each in sums if facts.inventory.substance(each).kind not in ("SO2", "CO", "NOx")]
    return {each: sums[each] for each in sorted(own, key=facts.inventory.by_code)}


def sources_lines(facts: Facts) -> dict[int, SourcesLine]:
    """Section 3. A source with any temporary allowance is in row 303, and one with only limits in 302."""
    permit, outlets = Permit(facts.site, facts.period.start.year), outlets_of(facts)
    first = lines_of(facts, rounded=True)[101]

    def row_of(outlet: Outlet) -> int | None:
        keys = {key_of(facts.inventory.substance(each)) for each in outlet.grams}
        found = [permit.of(key, outlet.name) for key in permit.substances]
        held = [each for each in (*found, *(permit.of(key, None) for key in keys)) if each]
        return None if not held else 303 if any(each.temporary > each.permitted for each in held) else 302

    def line(some: list[Outlet], permitted: float | None, emitted: float) -> SourcesLine:
        numbers = {each.number: each.source.is_organised for each in some}
        return SourcesLine(len(numbers), sum(numbers.values()), permitted, emitted)

    left = first.balance.emitted
    lines = {301: line(outlets, _allowed(facts, permit, outlets, []), left)}
    rows = {number: [each for each in outlets if row_of(each) == number] for number in (302, 303)}
    for number, some in rows.items():
        if some:
            grams = sum(g * _weight(facts, name) for each in some for name, g in each.grams.items())
            # The last takes what rounding left, where the two rows cover every source that emits.
            rest = (each for each in outlets if each.grams and row_of(each) not in range(302, number + 1))
            tonnes = min(entered(grams / GRAMS_PER_TONNE), left) if any(rest) else left
            others = rows[303 if number == 302 else 302]
            lines[number] = line(some, _allowed(facts, permit, some, others), tonnes)
            left -= tonnes
    return lines


def _allowed(facts: Facts, permit: Permit, some: list[Outlet], others: list[Outlet]) -> float | None:
    """With the temporary allowances. None where the site's limit is shared with sources of another row."""
    by_kind: defaultdict[str, float] = defaultdict(float)
    for key, substance in permit.substances.items():
        pollutant = facts.inventory.coded(substance.id)
        own, rest = (
            {o.name for o in each if pollutant in o.grams or permit.of(key, o.name)}
            for each in (some, others)
        )
        if own and rest and permit.of(key, None):
            return None
        if own or not others:
            most = permit.most(key, own)
            by_kind[substance.kind] += float(most.temporary) * _weight(facts, pollutant)
    return sum(entered(each) for kind, each in by_kind.items() if kind != "greenhouse") or None


def by_purpose(facts: Facts) -> dict[int, tuple[float, float]]:
    """Section 5: section 1's tonnes, from burning fuel for heat and power and from all else."""
    lines, emitted = lines_of(facts, rounded=True), [mass for mass in facts.stationary if mass.is_emitted]

    def tonnes(masses: Iterable[Mass]) -> float:
        return entered(sum(each.grams * _weight(facts, each.pollutant) for each in masses) / GRAMS_PER_TONNE)

    methane = [each for each in emitted if facts.inventory.substance(each.pollutant).code == _METHANE]
    found = {}
    for number, rows in {501: (102,), 502: (104,), 503: (105,), 504: (106,), 505: (107, 108)}.items():
        kinds = [kind for row in rows for kind in KINDS_OF_ROW[row]]
        own = [
            m for m in emitted if facts.inventory.substance(m.pollutant).kind in kinds and m not in methane
        ]
        whole = sum(lines[row].balance.emitted for row in rows) - (tonnes(methane) if number == 505 else 0)
        burnt = [m for m in own if (source := facts.inventory.on(m.source, m.since)) and source.HEATS]
        heat = min(tonnes(burnt), whole) if len(burnt) < len(own) else whole
        found[number] = entered(heat), entered(whole - heat)
    return found


def duty_to_file(facts: Facts) -> tuple[bool, Message]:
    """By the permitted tonnes; for a substance with no limit, by those emitted."""
    inventory, permit = facts.inventory, Permit(facts.site, facts.period.start.year)
    emitted = tonnes_by((mass for mass in facts.stationary if mass.is_emitted), lambda mass: mass.pollutant)
    amounts = dict(emitted)
    for key, substance in permit.substances.items():
        pollutant = inventory.coded(substance.id)
        own = tonnes_by(
            (m for m in facts.stationary if m.is_emitted and m.pollutant == pollutant), lambda m: m.source
        )
        most = permit.allowance(key, own)
        outside = sum(tonnes for source, tonnes in own.items() if not permit.covers(key, source))
        amounts[pollutant] = float(most.temporary if most else 0) + outside
    amounts = {name: each for name, each in amounts.items() if each and inventory.is_pollutant(name)}
    tonnes = round(sum(amounts.values()), 9)
    hazardous = any(inventory.substance(each).hazard_class in (1, 2) for each in amounts)
    must = tonnes > _ALWAYS_FILES or (tonnes >= _MAY_FILE and hazardous)
    if permit.substances:
        amount = msg("its permitted emission, with what has no limit, is {tonnes:,.3f} t", tonnes=tonnes)
    else:
        amount = msg(
            "it has no permit entered, and its stationary sources emitted {tonnes:,.3f} t", tonnes=tonnes
        )
    if _MAY_FILE <= tonnes <= _ALWAYS_FILES:
        amount += (
            msg(", with substances of hazard class 1 or 2")
            if hazardous
            else msg(", none of hazard class 1 or 2")
        )
    if must:
        text = msg("The site must file this form: {reason}.", reason=amount)
    elif facts.is_year and facts.is_over:
        text = msg("The site need not file this form: {reason}.", reason=amount)
    else:
        text = msg(
            "So far the site need not file this form: {reason}. The whole year decides.", reason=amount
        )
    rule = msg(" It is required above 10 t a year, or from 5 to 10 t with any substance of class 1 or 2.")
    return must, text + rule
