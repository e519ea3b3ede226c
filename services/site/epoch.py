"""Checking a site file as it stands on each of its dates."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from calculators.core.depot import HYDROCARBONS, Depot, Fuel, Group
from calculators.core.source import Source
from calculators.registry import GROUPS, SOURCE_TYPES
from factors.names import suggest
from factors.substances import Substance, hydrocarbons, substances
from factors.table import LOST, NONE, Table, load_table
from phrases import Message, msg
from services.site.checker import Checker, choose
from services.site.essence import digest_of
from services.site.extras import EXTRAS
from services.site.fleet import Fleet
from services.site.layout import SECTIONS
from services.site.schema import Header, Limit, Override, OwnSubstance, stand_in
from services.site.site import Epoch

_SHARED = ("site", "substances", "fuels", "overrides")
"""What every group and source may rest on."""

_MOST_SOUND = 10_000
_sound_groups: set[tuple[str, str]] = set()
"""What has passed its check: the tables, substances and known facts of fuels, and a group's settings."""

_Part = TypeVar("_Part")


class EpochReader:
    """Reads a site's states in order, checking again only what a change can have broken."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._last: Epoch | None = None

    def read(self, checker: Checker, since: date, step: int) -> Epoch:
        """The epoch is sound only if neither it nor an earlier one has had a fault."""
        document, last = checker.document, self._last
        before = last.document if last else {}
        changed = {name for name in SECTIONS if document.get(name) is not before.get(name)}
        if last is None or changed.intersection(_SHARED):
            header, depot = _basics(checker)
            last, before, changed = Epoch(since, depot, (), header), {}, set(SECTIONS)
        old = last.depot
        depot = replace(
            old,
            groups=_tables(checker, "groups", _group, old.groups, before),
            sources=_tables(checker, "sources", _source, old.sources, before),
            vehicles=self._fleet.at(step),
            spells=self._fleet.spells,
        )
        self._fleet.check(checker, everyone="groups" in changed)
        if changed & {"groups", "sources"}:
            _check_together(checker, depot, old)
        self._last = Epoch(
            since,
            depot,
            _limits(checker, depot) if changed & {"limits", "sources"} else last.limits,
            last.header,
            {each.name: each.read(checker, depot) for each in EXTRAS} if changed else last.sections,
            document,
        )
        return self._last


def _basics(checker: Checker) -> tuple[Header, Depot]:
    """The header, and a depot with no groups, vehicles or sources."""
    # A stand-in for a faulty header lets the rest of the file be checked too.
    header = checker.model(Header, checker.section("site"), "site") or stand_in()
    known = _substances(checker, substances(header.country))
    return header, Depot(
        timezone=ZoneInfo(header.timezone),
        monthly_mean_c=header.monthly_mean_c,
        working_days=header.working_days,
        nox_split=header.nox_split,
        hydrocarbons={
            **HYDROCARBONS,
            **hydrocarbons(header.country),
            **_hydrocarbons(checker, header, known),
        },
        fuels={
            name: fuel
            for name, settings, place in checker.tables("fuels")
            if (fuel := checker.model(Fuel, settings, place))
        },
        substances=known,
        country=header.country,
        tables=_overrides(checker, known),
    )


def _tables(
    checker: Checker,
    section: str,
    read: Callable[[Checker, dict[str, Any], str], _Part | None],
    old: Mapping[str, _Part],
    before: Mapping[str, Any],
) -> Mapping[str, _Part]:
    """The sound tables of a section. Those that `before` held too are taken from `old`."""
    earlier = before.get(section)
    if earlier is checker.document.get(section):
        return old
    found = {}
    for name, settings, place in checker.tables(section):
        same = isinstance(earlier, dict) and earlier.get(name) is settings
        if part := old.get(name) if same else read(checker, settings, place):
            found[name] = part
    return found


def _group(checker: Checker, settings: dict[str, Any], place: str) -> Group | None:
    with checker.at(f"{place}.category"):
        return checker.model(
            choose(msg("unknown category"), settings.get("category"), GROUPS), settings, place
        )
    return None


def _source(checker: Checker, settings: dict[str, Any], place: str) -> Source | None:
    with checker.at(f"{place}.type"):
        methods = choose(msg("unknown source type"), settings.get("type"), SOURCE_TYPES)
        with checker.at(f"{place}.method"):
            only = next(iter(methods)) if len(methods) == 1 else None
            model = choose(msg("unknown method"), settings.get("method", only), methods)
            own = {key: value for key, value in settings.items() if key not in ("type", "method")}
            return checker.model(model, own, place)
    return None


def _check_groups(checker: Checker, depot: Depot, old: Depot) -> None:
    """A railway's sites have much the same groups, and checking one costs as much as reading a register."""
    fuels = {name: sorted(fuel.model_dump(exclude_none=True)) for name, fuel in depot.fuels.items()}
    around = digest_of(repr([depot.country, fuels, *map(checker.document.get, ("overrides", "substances"))]))
    for name, group in depot.groups.items():
        if group is not old.groups.get(name):
            key = around, repr(checker.section("groups")[name])
            if key not in _sound_groups:
                with checker.at(f"groups.{name}"):
                    group.check(depot)
                    if len(_sound_groups) >= _MOST_SOUND:
                        _sound_groups.clear()
                    _sound_groups.add(key)


def _check_together(checker: Checker, depot: Depot, old: Depot) -> None:
    broken = [f"unknown group {name!r}" for name in checker.section("groups") if name not in depot.groups]
    _check_groups(checker, depot, old)
    reported = {fault.unplaced() for fault in checker.faults}
    for name, source in depot.sources.items():
        if depot.groups is not old.groups or source is not old.sources.get(name):
            with checker.at(f"sources.{name}"):
                try:
                    source.check(depot)
                except ValueError as error:
                    if str(error) not in reported and not any(each in str(error) for each in broken):
                        raise


def _substances(checker: Checker, built_in: Mapping[str, Substance]) -> Mapping[str, Substance]:
    own = {}
    for name, settings, place in checker.tables("substances"):
        if not (given := checker.model(OwnSubstance, settings, place)):
            continue
        if name in built_in:
            own[name] = replace(built_in[name], **given.model_dump(exclude_unset=True))
        elif given.name:
            in_russian = given.name_ru or given.name
            own[name] = Substance(name, given.code, given.name, in_russian, given.kind, given.hazard_class)
        else:
            checker.note(f"{place}.name", msg("is required"))
    return {**built_in, **own} if own else built_in


def _hydrocarbons(checker: Checker, header: Header, known: Mapping[str, Substance]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for fuel, name in header.hydrocarbons.items():
        with checker.at(f"site.hydrocarbons.{fuel}"):
            coded = next((each for each in known.values() if each.code == name), None)
            chosen[fuel] = (coded or choose(msg("unknown substance"), name, known)).id
    return chosen


def _overrides(checker: Checker, known: Mapping[str, Substance]) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for override, place in checker.entries("overrides", Override):
        with checker.at(place):
            table = load_table(override.table)
            for column, value in override.values.items():
                if fault := _unfit(table, column, value, known):
                    raise ValueError(fault)
            tables[table.id] = tables.get(table.id, table).overridden(
                override.row, override.values, override.origin
            )
    return tables


def _unfit(table: Table, column: str, value: float | str, known: Mapping[str, Substance]) -> Message | None:
    if column not in table.columns and column not in known:
        return msg(
            "{column!r} is neither a column of table {table} nor a substance; {advice}",
            column=column,
            table=table.id,
            advice=suggest(column, table.columns, most=20),
        )
    if isinstance(value, str) and value != NONE and _holds_numbers(table, column):
        return msg('values.{column} must be a number or "-", not {value!r}', column=column, value=value)
    return None


def _holds_numbers(table: Table, column: str) -> bool:
    try:
        for row in table.rows.values():
            if (cell := row.cells.get(column, NONE)) not in (NONE, LOST):
                float(cell)
    except ValueError:
        return False
    return True


def _limits(checker: Checker, depot: Depot) -> list[Limit]:
    limits = []
    seen: set[tuple[str | None, ...]] = set()
    for limit, place in checker.entries("limits", Limit):
        with checker.at(f"{place}.pollutant"):
            _check_pollutant(limit.pollutant, depot.substances)
        if limit.source is not None:
            with checker.at(f"{place}.source"):
                choose(msg("unknown source"), limit.source, checker.section("sources"))
        with checker.at(place):
            source = depot.sources.get(limit.source or "")
            window = limit.window or (source.window if source else "20m")
            kinds = [limit.tonnes_per_year and "year", limit.grams_per_second and window]
            keys = {(limit.source, limit.pollutant, kind) for kind in kinds if isinstance(kind, str)}
            if keys & seen:
                raise ValueError(msg("repeats an earlier limit on {pollutant}", pollutant=limit.pollutant))
            seen |= keys
            limits.append(limit.model_copy(update={"window": window}))
    return limits


def _check_pollutant(name: str, known: Mapping[str, Substance]) -> None:
    if name not in known and (coded := [repr(each.id) for each in known.values() if each.code == name]):
        raise ValueError(msg("pollutant takes an id, not a code: write {ids}", ids=" / ".join(coded)))
    choose(msg("unknown pollutant"), name, known)
