"""A site's sources as reports know them: their settings on a day, and their numbers in the inventory."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from itertools import count

from calculators.core.depot import Depot, Group
from calculators.core.place import Place
from calculators.core.source import Source
from factors.substances import Substance, substances
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version, versions
from services.site.errors import SiteError
from services.site.site import Site

_FIRST_ORGANISED, _FIRST_FUGITIVE = 1, 6001


class Inventory:
    """By the current site file. An earlier version describes what has left it and still has figures."""

    def __init__(self, db: Database, stored: StoredSite, site: Site, last_day: date) -> None:
        self._stored, self._site = stored, site
        depots = [site.on(last_day).depot, *_newest_first(site)]
        counted = stored.catalogue.series
        for version in [each.version for each in reversed(versions(db, site.id)) if each.events]:
            if not all(
                _is_known(depots, each.source, each.is_emitted and each.pollutant) for each in counted
            ):
                depots += _earlier(db, site.id, version)
        order = [name for depot in (*(each.depot for each in site.epochs), *depots) for name in depot.sources]
        self.sources: dict[str, Source] = {
            name: next(depot.sources[name] for depot in depots if name in depot.sources) for name in order
        }
        self._substances = dict(substances(site.country))
        for depot in reversed(depots):
            self._substances |= depot.substances
        self._numbers, self._depots = _numbers(self.sources), depots

    def on(self, name: str, day: date) -> Source | None:
        return self._site.on(day).depot.sources.get(name) or self.sources.get(name)

    def substance(self, pollutant: str) -> Substance:
        unknown = Substance(pollutant, self._stored.code(pollutant), pollutant, pollutant, "gas")
        return self._substances.get(pollutant, unknown)

    def group_on(self, name: str, day: date) -> Group | None:
        depots = (self._site.on(day).depot, *self._depots)
        return next((depot.groups[name] for depot in depots if name in depot.groups), None)

    def fuel_of(self, group: Group, day: date) -> str | None:
        return group.burns(self._site.on(day).depot)

    def coded(self, pollutant: str) -> str:
        """A country's forms have one row for a code. This substance stands for all that share it."""
        return self._by_code.get(self.substance(pollutant).code, pollutant)

    @cached_property
    def _by_code(self) -> dict[str | None, str]:
        return standing_for_codes(self._substances) if self._site.country else {}

    def is_pollutant(self, pollutant: str) -> bool:
        return self.substance(pollutant).kind != "greenhouse"

    def by_code(self, pollutant: str) -> tuple[bool, str, str]:
        """A sort key."""
        code = self.substance(pollutant).code
        return code is None, code or "", pollutant

    def number(self, name: str | None) -> str | None:
        return self._numbers.get(name or "")

    def by_number(self, name: str | None) -> tuple[bool, str, str]:
        """A sort key. The whole site comes first."""
        return bool(name), self.number(name) or "~", name or ""

    def label(self, name: str) -> str:
        """What people call it. Its id is added where two sources are called alike."""
        called = self.sources[name].name if name in self.sources else None
        if called is None or called == name:
            return name
        namesakes = sum(called in (other, source.name) for other, source in self.sources.items())
        return f"{called} ({name})" if namesakes > 1 else called


def standing_for_codes(known: Mapping[str, Substance]) -> dict[str | None, str]:
    """For each code, the substance that has it in every country, or else the first."""
    usual = substances()
    ordered = sorted(
        known.values(), key=lambda each: each.id not in usual or usual[each.id].code != each.code
    )
    return {each.code: each.id for each in reversed(ordered) if each.code}


def _newest_first(site: Site) -> list[Depot]:
    return [epoch.depot for epoch in reversed(site.epochs)]


def _earlier(db: Database, site: str, version: int) -> list[Depot]:
    try:
        return _newest_first(site_version(db, site, version))
    except SiteError:
        return []


def _is_known(depots: list[Depot], source: str, pollutant: str | bool) -> bool:
    return any(source in each.sources and (not pollutant or pollutant in each.substances) for each in depots)


def _spelt(number: int | str) -> str:
    return str(number).zfill(4) if str(number).isdigit() else str(number)


def _numbers(sources: dict[str, Source]) -> dict[str, str]:
    """Each source's own, else its stacks', else the next free one in the order of the site file."""
    stacks = {name: [_spelt(each) for each in source.stack_shares()] for name, source in sources.items()}
    numbers = {name: _spelt(each.number) for name, each in sources.items() if each.number is not None}
    taken = {*numbers.values(), *(number for each in stacks.values() for number in each)}
    for name, source in sources.items():
        if name not in numbers and source.on_site and not source.GIVES_VERDICTS:
            free = map(_spelt, count(_FIRST_ORGANISED if source.is_organised else _FIRST_FUGITIVE))
            numbers[name] = ", ".join(stacks[name]) or next(each for each in free if each not in taken)
            taken.add(numbers[name])
    return numbers


def stacks_of(source: Source | None) -> dict[str, float]:
    """Each stack's share, by its number as reports spell it."""
    return {_spelt(number): share for number, share in source.stack_shares().items()} if source else {}


def stack_places_of(source: Source) -> dict[str, Place | None]:
    return {_spelt(number): place for number, place in source.stack_places().items()}
