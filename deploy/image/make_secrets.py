"""Makes the stack's passwords and tokens on its first start, and keeps them from then on.

Each subfolder is a volume that only the containers in need of it mount.
"""

import argparse
import os
from pathlib import Path
from secrets import token_hex

PRIVATE = 0o600
SHARED = 0o644
"""For a container that runs as another user."""


def kept(path: Path, new: str, mode: int) -> str:
    """The file's text, which is `new` only if there was no file."""
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        partial = path.with_suffix(".partial")
        with partial.open("w", encoding="utf-8") as file:
            partial.chmod(mode)
            file.write(new)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    return path.read_text("utf-8").strip()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--show", action="store_true", help="print Grafana's password and the tokens")
    parser.add_argument(
        "--add-writer", metavar="SITE", help="add a token that writes this site, and print it"
    )
    parser.add_argument("--add-admin", action="store_true", help="add a token that edits sites, and print it")
    arguments = parser.parse_args()
    folder: Path = arguments.folder

    database = kept(folder / "database/password", token_hex(24), SHARED)
    kept(folder / "database/pgpass", f"*:*:depotair:depotair:{database}\n", PRIVATE)
    grafana = kept(folder / "grafana/password", token_hex(24), SHARED)
    scraper = kept(folder / "prometheus/token", token_hex(24), SHARED)
    lines = [
        "# For people: the page's password, with any user name.",
        f"read {token_hex(24)}",
        "# For those who edit sites on the page.",
        f"admin {token_hex(24)}",
        "# For sending any site's events.",
        f"write *={token_hex(24)}",
        "# For Prometheus.",
        f"read {scraper}",
    ]
    tokens = kept(folder / "query/tokens", "\n".join([*lines, ""]), PRIVATE)

    if (site := arguments.add_writer) or arguments.add_admin:
        if site and (site.split() != [site] or "=" in site):
            parser.error("--add-writer takes a site's id")
        with (folder / "query/tokens").open("a", encoding="utf-8") as file:
            token = token_hex(24)
            print(f"write {site}={token}" if site else f"admin {token}", file=file)
        print(f"{token}\nIt works after: docker compose restart query")
    elif arguments.show:
        print(f"# Grafana's user and password.\nadmin {grafana}\n{tokens}")
    else:
        print("The secrets are ready. To see them: docker compose run --rm secrets --show")


if __name__ == "__main__":
    main()
