"""Which site a file's rows are for, and by which mapping."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from factors.names import suggest
from services.errors import CannotRun
from services.readers.errors import FileError
from services.site.event_fields import Fields
from services.site.mapping import Import
from services.site.site import Site


@dataclass(frozen=True)
class Target:
    sites: dict[str, Site]
    site: Site | None
    """The site of rows that name none."""
    only: bool
    """Whether events of any other site are refused."""
    name: str
    """The mapping's; empty if there is none."""
    mapping: Import

    @classmethod
    def choose(cls, sites: Sequence[Site], site: str | None = None, mapping: str | None = None) -> Self:
        known = {each.id: each for each in sites}
        if site is not None and site not in known:
            raise CannotRun(f"no site file has the id {site!r}; {suggest(site, known)}")
        possible = list(sites) if site is None else [known[site]]
        if mapping is None:
            return cls(known, possible[0] if len(possible) == 1 else None, site is not None, "", Import())
        owners = [each for each in possible if mapping in each.imports]
        if not owners:
            names = sorted({name for each in possible for name in each.imports})
            raise CannotRun(f"no site file has a mapping [imports.{mapping}]; {suggest(mapping, names)}")
        if len(owners) > 1:
            ids = ", ".join(each.id for each in owners)
            raise CannotRun(f"the sites {ids} each have a mapping {mapping!r}; choose one with --site")
        return cls(known, owners[0], site is not None, mapping, owners[0].imports[mapping])

    @cached_property
    def fields(self) -> Fields:
        sites = [self.site] if self.site else list(self.sites.values())
        return Fields([epoch.depot for site in sites for epoch in site.epochs], self.sites)

    def explained(self, error: FileError) -> CannotRun:
        """The error, with where its setting goes."""
        if error.setting is None:
            return error
        advice = f"Put {error.setting} under [imports.{self.name or 'NAME'}] in the site file"
        if not self.name:
            names = sorted({name for site in self.sites.values() for name in site.imports})
            advice += ", and import --as NAME" + (f". Mappings so far: {', '.join(names)}" if names else "")
        return CannotRun(f"{error}. {advice}.")
