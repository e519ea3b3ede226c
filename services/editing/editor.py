"""Saving a site: as text, as edits of its settings, or as it was."""

import time
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from factors.substances import substances
from phrases import msg
from services.editing.edits import FILE, Edit, edited, over_register, standing_on, with_change
from services.editing.effect import Effect, effect_of
from services.editing.history import StoredFile, etag_of, find_file, site_file
from services.editing.jobs import Jobs, Progress
from services.editing.rewriting import rewritten
from services.editing.typed import Typist
from services.errors import CannotRun, Unavailable
from services.ledger import publications, sites
from services.ledger.ledger import Ledger
from services.periods import Period
from services.pipeline.copies import PAGE
from services.pipeline.mixed import outdated_events
from services.pipeline.publish import SiteFiles
from services.pipeline.recalculate import site_changed
from services.site.build import build_site
from services.site.errors import SiteError
from services.site.estimate import plan_faults, warnings
from services.site.parsing import out_of_bounds, parse_toml
from services.site.site import Site

_TRIES = 20

_Draft = Callable[[StoredFile | None], tuple[str, Mapping[str, Any]]]
"""From the current version to the new one's text and register."""


class Outdated(CannotRun):
    """The site is no longer as the editor saw it."""

    code = "outdated"


@dataclass(frozen=True)
class Saving:
    """How to save."""

    author: str | None = None
    note: str | None = None
    etag: str | None = None
    """As HTTP's If-Match. With none, whatever is current is edited."""
    only_new: bool = False
    """Refuse if the site exists."""
    mode: Literal["check", "dry_run", "save"] = "save"
    """A check finds the faults, and a dry run also the effect on the totals of `period`."""
    period: Period = Period()  # noqa: RUF009
    recalculate: Literal["no", "background", "wait"] = "no"


@dataclass(frozen=True)
class Saved:
    site: str
    version: int | None
    etag: str | None
    """Of what is now current."""
    created: bool
    changed: bool
    saved: bool
    warnings: list[str]
    outdated_events: int
    effect: Effect | None = None
    recalculation: Progress | None = None


class Editor:
    """Each method raises SiteError with every fault, or Outdated, and then stores nothing."""

    def __init__(
        self, ledger: Ledger, files: SiteFiles | None = None, clock: Callable[[], float] = time.time
    ) -> None:
        self._ledger, self._files, self._clock = ledger, files or SiteFiles([], None), clock
        self.jobs = Jobs(ledger)

    def put(self, site: str, text: str, **saving: Any) -> Saved:
        """Replace the site's file, or create the site. `saving` holds the fields of `Saving`."""
        return self._save(site, lambda current: _with_register(text, current), Saving(**saving))

    def edit(self, site: str, edits: Sequence[Edit], since: date | None = None, **saving: Any) -> Saved:
        """Correct the site's settings, or change them from a date. Values may be as a person types them."""
        if fault := out_of_bounds([[*edit.path[:100], edit.value] for edit in edits]):
            raise SiteError(FILE, [fault.unplaced()])

        def draft(current: StoredFile | None) -> tuple[str, Mapping[str, Any]]:
            text = current.text if current else ""
            document = _document(
                parse_toml(text, FILE),
                over_register(edits, current.register if current else {}),
                since if current else None,
            )
            return _with_register(unicodedata.normalize("NFC", rewritten(text, document)), current)

        return self._save(site, draft, Saving(**saving))

    def restore(self, site: str, version: int, **saving: Any) -> Saved:
        with self._ledger.reading() as db:
            old = site_file(db, site, version)

        def draft(current: StoredFile | None) -> tuple[str, Mapping[str, Any]]:
            # A served site's register is another file's to restore.
            if current and self._files.path_of(site) and _register_of(old.text) == _register_of(current.text):
                return old.text, current.register
            return old.text, old.register

        return self._save(site, draft, Saving(**saving))

    def retire(self, site: str, retired: bool = True) -> None:
        """Its figures stay. It is no longer a default, and new events that name it are rejects."""
        with self._ledger.writing(sites=[site]) as db:
            sites.lock_sites(db, [site_file(db, site).site])
            publications.retire(db, site, self._clock() if retired else None)
        if not retired:
            site_changed(self._ledger, site)

    def _save(self, name: str, draft: _Draft, saving: Saving) -> Saved:
        for _ in range(_TRIES):
            self._files.catch_up(name)
            with self._ledger.reading() as db:
                current = find_file(db, name)
            _check_base(saving, current)
            site = _checked(name, *draft(current))
            changed = current is None or site.digest != current.digest
            if saving.mode != "save":
                return self._answer(site, current, changed, saving, [])
            if not changed or self._publish(site, current, saving):
                return self._answer(site, current, changed, saving, self._follow_up(name, changed, saving))
        raise Unavailable(msg("the site keeps changing while this edit is made"))

    def _publish(self, site: Site, base: StoredFile | None, saving: Saving) -> bool:
        """False if someone else has been quicker."""
        with self._ledger.writing(sites=[site.id]) as db:
            stored = sites.lock_sites(db, [site.id]).get(site.id)
            if (stored and stored.version) != (base and base.version):
                return False
            publications.publish(db, sites.remember(site), self._clock(), saving.author, PAGE, saving.note)
        return True

    def _follow_up(self, site: str, changed: bool, saving: Saving) -> list[str]:
        """The edit is saved, so what fails now is only told."""
        notices: list[str] = []
        try:
            notices += self._files.follow(site)
            if changed and saving.recalculate == "no":
                site_changed(self._ledger, site)
        except Unavailable as error:
            notices.append(msg("the site is saved, but not recalculated: {fault}", fault=error.message))
        return notices

    def _answer(
        self, site: Site, before: StoredFile | None, changed: bool, saving: Saving, notices: Sequence[str]
    ) -> Saved:
        effect = progress = None
        saved = saving.mode == "save"
        if saving.mode == "dry_run":
            effect = effect_of(self._ledger, site, saving.period) if before else Effect([], 0, 0, 0)
        if saved and saving.recalculate != "no":
            progress = self.jobs.start(site.id)
            if saving.recalculate == "wait" and (progress := self.jobs.wait(site.id)).error:
                raise Unavailable(
                    msg("the site is saved, but not recalculated: {fault}", fault=progress.error)
                )
        with self._ledger.reading() as db:
            digest = site.digest if saved else before.digest if before else None
            version = next(
                (each.version for each in sites.versions(db, site.id) if each.digest == digest), None
            )
            outdated = outdated_events(db, site.id).get(site.id, 0)
        said = [*notices, *plan_faults(site), *warnings(site)]
        created = saved and before is None
        return Saved(
            site.id,
            version,
            digest and etag_of(digest),
            created,
            changed,
            saved,
            said,
            outdated,
            effect,
            progress,
        )


def _check_base(saving: Saving, current: StoredFile | None) -> None:
    if saving.only_new and current:
        raise Outdated(msg("there is already a site {site}", site=current.site))
    if saving.etag is not None:
        offered = [each.strip().removeprefix("W/").strip('"') for each in saving.etag.split(",")]
        if not current or not {"*", current.etag.strip('"')}.intersection(offered):
            raise Outdated(
                msg("the site has been changed since you opened it; load it again, and repeat your edit")
            )


def _checked(name: str, text: str, register: Mapping[str, Any]) -> Site:
    site = build_site(text, register, FILE)
    if site.id != name:
        fault = msg("must be {site!r}; for another id, create a site and retire this one", site=name[:80])
        raise SiteError(FILE, [fault.at(key="site.id")])
    return site


def _register_of(text: str) -> object:
    header = parse_toml(text, FILE).get("site") if "vehicles_file" in text or "\\" in text else None
    return header.get("vehicles_file") if isinstance(header, dict) else None


def _with_register(text: str, current: StoredFile | None) -> tuple[str, Mapping[str, Any]]:
    """No file is opened: a register that the site already names stays as the ledger has it."""
    if (name := _register_of(text)) is None:
        return text, {}
    if current is None or name != _register_of(current.text):
        fault = msg("cannot name a file of the server's here; list the vehicles under [vehicles]")
        raise SiteError(FILE, [fault.at(key="site.vehicles_file")])
    return text, current.register


def _document(old: Mapping[str, Any], edits: Sequence[Edit], since: date | None) -> dict[str, Any]:
    before = standing_on(old, since) if since else old
    asked = edited(before, edits)
    header = asked.get("site")
    country = header.get("country") if isinstance(header, dict) else None
    types = {
        name: settings["type"]
        for part in (old, *old.get("changes", []))
        for name, settings in part.get("sources", {}).items()
        if isinstance(settings, dict) and "type" in settings
    }
    after = Typist(substances(country if country in ("RU", "BY") else None), types).document(asked, before)
    if fault := out_of_bounds(after):
        raise SiteError(FILE, [fault])
    return with_change(old, since, before, after) if since else after
