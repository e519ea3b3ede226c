"""`depotair check`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from typer import Argument

from phrases import joined, msg
from services.cli import options as o
from services.cli.output import note, print_rows
from services.errors import CannotRun
from services.periods import EARLIEST
from services.queries.selection import Row
from services.site.estimate import plan_faults, warnings
from services.site.files import read_site, site_paths, twins
from services.site.fleet import group_sizes
from services.site.site import Site
from services.units import figure

FIELDS = ("site", "from", "group", "vehicles", "resolves_to")


def check(
    files: Annotated[list[Path] | None, Argument(metavar="[FILE]...", help="The same as `--config`.")] = None,
    config: o.OptionalConfig = None,
    output: o.OutputFormat = "table",
) -> None:
    """Validate site files, report every fault, and show the table rows that each group resolves to."""
    if not (paths := files or config):
        raise CannotRun(msg("name a site file: depotair check --config site.toml"))
    sites: dict[Path, Site] = {}
    files_by_id: dict[str, Path] = {}
    faults: list[str] = []
    for path in site_paths(paths):
        try:
            site, _ = read_site(path)
            if (twin := files_by_id.setdefault(site.id, path)) != path:
                raise twins(site.id, path, twin)
            faults += plan_faults(site)
            sites[path] = site
        except CannotRun as error:
            faults.append(error.message)
    if faults:
        raise CannotRun(joined(faults, "\n"))
    print_rows([row for site in sites.values() for row in _groups(site)], FIELDS, output)
    for path, site in sites.items():
        depot = site.epochs[-1].depot
        for name, source in depot.sources.items():
            if source.exhaust_flow:
                flow = figure(source.exhaust_flow.m3_per_s())
                note(msg("the exhaust flow of {source} is {flow} m³/s.", source=name, flow=flow).at(path))
        note(
            *(
                msg("Warning: {place}: {warning}", place=str(path), warning=warning)
                for warning in warnings(site)
            )
        )
        note(
            msg(
                "{file} is valid. Sources: {sources}. Registered vehicles: {vehicles:,}.",
                file=str(path),
                sources=len(depot.sources),
                vehicles=len(depot.vehicles),
            )
        )


def _groups(site: Site) -> Iterator[Row]:
    """Each group, and again from each date on which it changes."""
    shown: dict[str, tuple[int, str]] = {}
    for epoch, counts in zip(
        site.epochs, group_sizes([epoch.depot.vehicles for epoch in site.epochs]), strict=True
    ):
        since = None if epoch.since == EARLIEST else epoch.since.isoformat()
        for name, group in epoch.depot.groups.items():
            if shown.get(name) != (now := (counts[name], group.describe(epoch.depot))):
                shown[name] = now
                yield dict(zip(FIELDS, (site.id, since, name, *now), strict=True))
