"""Writes the dashboards that Grafana is provisioned with."""

import json
from pathlib import Path

from grafana_foundation_sdk.cog.encoder import JSONEncoder

from deploy.grafana import pipeline, russian, site, sites

FOLDER = Path(__file__).with_name("dashboards")


def files() -> dict[str, str]:
    """Each file's text, by its name."""
    found = {}
    for name, make in {"site": site.board, "sites": sites.board, "pipeline": pipeline.board}.items():
        built = make().build()
        for number, panel in enumerate(built.panels or (), 1):
            panel.id_val = number
        english = json.loads(json.dumps(built, cls=JSONEncoder))
        for file, board in {f"{name}.json": english, f"ru/{name}.json": russian.translated(english)}.items():
            found[file] = json.dumps(board, ensure_ascii=False, indent=2, sort_keys=True) + "\n"
    return found


if __name__ == "__main__":
    for file, text in files().items():
        (FOLDER / file).write_text(text, encoding="utf-8", newline="\n")
