"""`depotair init`."""

from pathlib import Path
from shlex import quote
from typing import Annotated

from typer import Argument, Option

from factors.substances import Country
from phrases import msg, render
from services.cli.output import note
from services.errors import CannotRun
from services.simulation.examples import Kind, new_site
from services.site.build import build_site

_NAMES = {
    "bus": msg("My bus depot"),
    "truck": msg("My truck depot"),
    "locomotive": msg("My locomotive depot"),
}


def init(
    kind: Annotated[Kind, Argument(help="The kind of depot.")] = "bus",
    out: Annotated[
        # A variable meant for `report --out` must not move the site file.
        Path,
        Option("--out", metavar="FILE", envvar="DEPOTAIR_INIT_OUT", help="Where to write; `-` prints it."),
    ] = Path("site.toml"),
    site: Annotated[str, Option("--site", metavar="ID", help="The site's id.")] = "my-depot",
    name: Annotated[str | None, Option("--name", help="What people call it.")] = None,
    timezone: Annotated[
        str | None, Option("--timezone", help="An IANA name. Default: Minsk's, or Moscow's in Russia.")
    ] = None,
    country: Annotated[
        Country | None, Option("--country", help="For hazard classes, forms and fees.")
    ] = None,
) -> None:
    """Write a short, commented site file to start from."""
    timezone = timezone or ("Europe/Moscow" if country == "RU" else "Europe/Minsk")
    text = new_site(kind, {"id": site, "name": name or render(_NAMES[kind]), "timezone": timezone}, country)
    build_site(text, file=str(out))
    if str(out) == "-":
        print(text, end="")
        return
    try:
        with out.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise CannotRun(
            msg("{file} exists and was left alone; name another file with --out", file=str(out))
        ) from None
    note(
        msg(
            "Wrote {file}. Edit it, then run: depotair check --config {quoted}",
            file=str(out),
            quoted=quote(str(out)),
        )
    )
