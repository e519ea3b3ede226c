"""Opening a ledger, and changing what it holds."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from datetime import date
from io import BytesIO
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Self, Unpack

from depotair.advice import Advice
from depotair.arguments import Dates, File, dated, encoded, file_faults
from depotair.sites import load_site
from services.editing.editor import Editor, Saved
from services.editing.edits import Edit
from services.editing.history import Version, site_versions
from services.imports import gaps, records
from services.imports.importer import ingest_files
from services.imports.stand_ins import fill_gaps
from services.imports.summary import Summary
from services.imports.target import Target
from services.imports.watch import inputs_in
from services.ledger.backup import copy_ledger
from services.ledger.ledger import Ledger as Store
from services.ledger.sites import site_version, stored_sites
from services.pipeline.publish import publish_sites
from services.pipeline.recalculate import Changes, Recalculation
from services.queries import rejects
from services.queries.selection import current_site
from services.readers.inputs import Input
from services.site.site import Site

_EVENTS = "python.jsonl"
"""What the list of imports calls events that came as dicts."""


def open(location: File, sites: Iterable[Site | File] = ()) -> "Ledger":
    """A SQLite path or a postgresql:// URL. With `sites` it is created if need be, and takes them."""
    loaded = [each if isinstance(each, Site) else load_site(each) for each in sites]
    with ExitStack() as stack:
        store = stack.enter_context(Store(fspath(location), create=bool(loaded)))
        publish_sites(store, loaded)
        stack.pop_all()
    return Ledger(store)


class Ledger(Advice):
    """Made by `open`. Threads may share it. `site` may be left out where the ledger holds only one."""

    def ingest(
        self,
        events: Iterable[Mapping[str, Any]] | Mapping[str, Any] | File,
        *,
        mapping: str | None = None,
        site: str | None = None,
        replace: bool = False,
        dry_run: bool = False,
    ) -> Summary:
        """Count dicts, a file or a folder, as an import that can be undone. Rejects are kept, not raised."""
        with self._store.reading() as db:
            sites = [site_version(db, each.id, each.version) for each in stored_sites(db, site)]
        target = Target.choose(sites, site, mapping)
        own = {"site": target.site.id} if target.site and mapping is None else {}
        with ExitStack() as stack, file_faults():
            if isinstance(events, str | PathLike):
                sources = [stack.enter_context(closing(each)) for each in inputs_in(Path(events))]
            elif lines := b"\n".join(
                encoded(each, **own) for each in ([events] if isinstance(events, Mapping) else events)
            ):
                sources = [Input(_EVENTS, BytesIO(lines))]
            else:
                return Summary()
            return ingest_files(self._store, sources, target, replace=replace, dry_run=dry_run)

    def imports(self, *, site: str | None = None) -> list[records.ImportRow]:
        """Oldest first."""
        return self._ask(records.imports, site)

    def undo(self, number: int, *, dry_run: bool = False) -> records.Undoing:
        """Leave totals, peaks and rejects as if that import had never been made."""
        return records.undo(self._store, number, dry_run=dry_run)

    def dismiss(self, key: str) -> None:
        """Hide the reject with this `key`, until an explicit import brings it again."""
        with self._store.writing() as db:
            rejects.dismiss(db, rejects.RejectFilter(), [key])

    def gaps(self, *, source: str | None = None, **dates: Unpack[Dates]) -> list[gaps.Gap]:
        """The days on which a source was silent and should not have been."""
        return self._ask(gaps.gaps, *dated(**dates), source)

    def fill_gaps(
        self, *, source: str | None = None, dry_run: bool = False, **dates: Unpack[Dates]
    ) -> list[Summary]:
        """Stand in for each, by an import that is marked `estimated`."""
        return [summary for _, summary in fill_gaps(self._store, *dated(**dates), source, dry_run=dry_run)]

    def site(self, site: str | None = None) -> Site:
        """The version that is current."""
        return self._ask(current_site, site)

    def versions(self, *, site: str | None = None) -> list[Version]:
        """Those of the site, with who made each and when."""
        return self._ask(site_versions, self.site(site).id)

    def edit(
        self,
        values: Mapping[str | Sequence[str | int], Any],
        *,
        site: str | None = None,
        since: date | None = None,
        dry_run: bool = False,
    ) -> Saved:
        """Correct settings, or change them from a date, and recalculate: `{"sources.yard.exit_km": 0.3}`.

        A key is dotted, or a tuple of steps. None removes a setting.
        """
        edits = [Edit(key.split(".") if isinstance(key, str) else key, each) for key, each in values.items()]
        mode = "dry_run" if dry_run else "save"
        return Editor(self._store).edit(self.site(site).id, edits, since, mode=mode, recalculate="wait")

    def recalculate(self, *, dry_run: bool = False, **dates: Unpack[Dates]) -> Changes:
        """Apply the site's current version to its stored events, and retry its rejects."""
        site, period = dated(**dates)
        return Recalculation(self._store, self.site(site).id, None, period, dry_run).run()

    def backup(self, location: File) -> None:
        """Copy it, even while it is in use, to a new SQLite file or an empty PostgreSQL database."""
        copy_ledger(self._store, fspath(location))

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
