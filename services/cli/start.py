"""`depotair start`."""

import locale
import os
import threading
import webbrowser
from contextlib import ExitStack, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import Annotated

from platformdirs import user_data_path
from typer import Context, Option

from phrases import msg, set_language
from services.api import server
from services.api.service import Service
from services.backups import Backups
from services.cli.output import note
from services.ledger.ledger import Ledger, is_postgres
from services.pipeline.process import Pipeline
from services.pipeline.publish import SiteFiles


def start(
    context: Context,
    db: Annotated[
        str | None, Option("--db", metavar="PATH|URL", help="The ledger. Default: in the user's data folder.")
    ] = None,
    port: Annotated[
        int | None, Option("--port", min=0, max=65535, help="Default: 8000, or a free one if that is taken.")
    ] = None,
    backups: Annotated[
        Path | None,
        Option("--backups", metavar="PATH", help="The folder of daily copies. Default: beside the ledger."),
    ] = None,
    browser: Annotated[bool, Option("--browser/--no-browser", help="Open the page.")] = True,
) -> None:
    """Open the page, where a site is set up and run. It keeps the ledger, and a backup of it every day."""
    if context.params.get("language") is None and _system_is_russian():
        set_language("ru")
    folder = user_data_path("depotair", appauthor=False)
    if db and not is_postgres(db):
        folder = Path(db).expanduser().absolute().parent
    folder.mkdir(parents=True, exist_ok=True)
    db = db or str(folder / "depotair.db")
    address = folder / f".{'postgres' if is_postgres(db) else Path(db).name}.address"
    if port is None and not is_postgres(db) and (running := _running(address)):
        note(msg("depotair is already running at {url}/", url=running))
        _open(running, browser)
        return
    with ExitStack() as stack:
        listener = stack.enter_context(server.listen_locally(port))
        ledger = stack.enter_context(Ledger(db, create=True))
        copies, url = Backups(ledger, backups or folder / "backups"), server.url_of(listener)
        note(
            msg("Your data is kept in {ledger}", ledger=ledger.name),
            msg("A copy of it is made every day in {folder}", folder=str(copies.folder)),
        )
        copies.try_today()
        service = Service(
            ledger,
            Pipeline(ledger),
            SiteFiles([], ledger),
            notices=lambda: [copies.fault] if copies.fault else [],
        )
        address.write_text(f"{url} {service.health.run}", encoding="ascii")
        stack.callback(address.unlink, missing_ok=True)
        note(msg("Serving at {url}/ (Ctrl+C stops)", url=url), msg("Keep this window open while you work."))
        # The listener already queues connections, and a browser in a terminal would not return.
        threading.Thread(target=_open, args=[url, browser], daemon=True).start()
        server.run(service, listener, copies.keep_backing_up)
        copies.try_today()


def _system_is_russian() -> bool:
    name = os.environ.get("LC_ALL") or os.environ.get("LANG") or ""
    with suppress(ValueError):
        name = name or locale.getlocale()[0] or ""
    return name.lower().startswith(("ru", "be"))


def _running(address: Path) -> str | None:
    """Where an earlier `start` on this ledger still answers: a second double click only opens its page."""
    try:
        url, mark = address.read_text(encoding="ascii").split()
        connection = HTTPConnection(server.DEFAULT_HOST, int(url.rpartition(":")[2]), timeout=3)
        try:
            connection.request("GET", "/healthz")
            answer = connection.getresponse()
            return url if answer.getheader("Depotair-Run") == mark else None
        finally:
            connection.close()
    except (OSError, ValueError, OverflowError, HTTPException):
        return None


def _open(url: str, browser: bool) -> None:
    with suppress(webbrowser.Error):
        if browser:
            webbrowser.open(url + "/")
