"""Which site a file's rows are for, and by which mapping."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self
from zoneinfo import ZoneInfo

from factors.names import suggest
from phrases import joined, msg
from services.errors import CannotRun
from services.readers import headers
from services.readers.errors import FileError
from services.site.checker import Checker
from services.site.event_fields import Fields
from services.site.mapping import Import
from services.site.mapping_checks import read_mapping
from services.site.site import Site


class Question(CannotRun):
    """A file's fault, with where the setting that decides it goes."""

    code = "unreadable_file"

    def __init__(self, text: str, cause: FileError) -> None:
        super().__init__(text)
        self.cause = cause


@dataclass(frozen=True)
class Target:
    sites: dict[str, Site]
    site: Site | None
    """The site of rows that name none."""
    only: bool
    """Whether events of any other site are refused."""
    name: str
    """The mapping's; empty if there is none, or it is not saved."""
    mapping: Import

    @classmethod
    def choose(cls, sites: Sequence[Site], site: str | None = None, mapping: str | None = None) -> Self:
        known = {each.id: each for each in sites}
        if site is not None and site not in known:
            advice = suggest(site[:80], known)
            raise CannotRun(msg("no site file has the id {site!r}; {advice}", site=site, advice=advice))
        possible = list(sites) if site is None else [known[site]]
        if mapping is None:
            return cls(known, possible[0] if len(possible) == 1 else None, site is not None, "", Import())
        owners = [each for each in possible if mapping in each.imports]
        if not owners:
            advice = suggest(mapping[:80], sorted({name for each in possible for name in each.imports}))
            raise CannotRun(
                msg("no site file has a mapping [imports.{name}]; {advice}", name=mapping, advice=advice)
            )
        if len(owners) > 1:
            raise CannotRun(
                msg(
                    "the sites {sites} each have a mapping {name!r}; choose one with --site",
                    sites=", ".join(each.id for each in owners),
                    name=mapping,
                )
            )
        return cls(known, owners[0], site is not None, mapping, owners[0].imports[mapping])

    def with_settings(self, settings: Mapping[str, Any]) -> Self:
        """By a mapping that is not saved: an `[imports.NAME]` table's keys."""
        checker = Checker({})
        mapping = read_mapping(checker, settings, "settings", self.fields)
        if mapping is None or checker.faults:
            raise CannotRun(joined(checker.faults[:10], "; "))
        return self.by(self.name, mapping)

    def by(self, name: str, mapping: Import) -> Self:
        other = replace(self, name=name, mapping=mapping)
        vars(other).update(fields=self.fields, spellings=self.spellings)
        return other

    @property
    def is_mapped(self) -> bool:
        return bool(self.name or self.mapping.model_fields_set)

    @cached_property
    def fields(self) -> Fields:
        sites = [self.site] if self.site else list(self.sites.values())
        return Fields([epoch.depot for site in sites for epoch in site.epochs], self.sites)

    @cached_property
    def spellings(self) -> tuple[dict[str, str], dict[str, str]]:
        """The field that each heading's key stands for: first choices, and second ones."""
        names = [*self.fields.names, headers.DATE]
        return headers.spellings(names), headers.second_spellings(names)

    @cached_property
    def _words(self) -> set[str]:
        named = (word for heading in self.mapping.headings for word in [heading, *heading.split()])
        return {*map(headers.key, named), *self.spellings[0], *self.spellings[1], "номенклатура", "выезд"}

    def is_heading(self, cell: str) -> bool:
        """Whether the cell could be, or be part of, a heading that is read."""
        return len(cell) < 300 and headers.key(cell) in self._words

    def zone(self, site: object) -> ZoneInfo:
        named = self.sites.get(site) if isinstance(site, str) else None
        return found.timezone if (found := named or self.site) else ZoneInfo("UTC")

    def explained(self, error: FileError) -> CannotRun:
        """The error, with where its setting goes."""
        if error.setting is None:
            return error
        said = {"fault": error.message, "setting": error.setting}
        if self.name:
            text = msg(
                "{fault}. Put {setting} under [imports.{name}] in the site file.", name=self.name, **said
            )
            return Question(text, error)
        text = msg(
            "{fault}. Put {setting} under [imports.NAME] in the site file, and import --as NAME.", **said
        )
        if names := sorted({name for site in self.sites.values() for name in site.imports}):
            text += msg(" Mappings so far: {names}.", names=", ".join(names))
        return Question(text, error)
