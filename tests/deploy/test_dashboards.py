"""The dashboards as files. test_stack.py runs their queries."""

import json
import re
from itertools import product

import pytest
import yaml

from deploy.grafana.__main__ import FOLDER, files
from tests.deploy.boards import BOARDS, variables
from tests.deploy.compose import DEPLOY

each_board = pytest.mark.parametrize("name", sorted(BOARDS))


def test_the_committed_json_is_what_the_code_writes():
    committed = {f.relative_to(FOLDER).as_posix(): f.read_text("utf-8") for f in FOLDER.rglob("*.json")}
    stale = [name for name, _ in committed.items() ^ files().items()]
    assert not stale, "run `make dashboards`"
    assert sorted(BOARDS) == ["pipeline", "site", "sites"]


@each_board
def test_its_russian_twin_asks_the_same_and_links_to_russian(name):
    twin = json.loads((FOLDER / "ru" / f"{name}.json").read_text("utf-8"))
    assert twin["uid"] == f"depotair-{name}-ru"
    for english, russian in zip(BOARDS[name]["panels"], twin["panels"], strict=True):
        asked = [each["expr"].replace("объект в целом", "whole site") for each in russian.get("targets", ())]
        assert [each.replace("объект не определён", "no known site") for each in asked] == [
            each["expr"] for each in english.get("targets", ())
        ]
        assert english["type"] == "text" or re.search("[а-я]", russian["title"])
        if russian["type"] == "table":
            columns = set(russian["transformations"][1]["options"]["renameByName"].values())
            assert {each["matcher"]["options"] for each in russian["fieldConfig"]["overrides"]} <= columns
    assert set(re.findall(r"\$\{ledger:raw\}/(.{0,12})", json.dumps(twin))) == {"?language=ru"}


@each_board
def test_every_panel_has_a_description_a_unit_and_the_provisioned_source(name):
    (source,) = yaml.safe_load((DEPLOY / "grafana/provisioning/datasources/prometheus.yml").read_text())[
        "datasources"
    ]
    for panel in BOARDS[name]["panels"]:
        if panel["type"] not in ("row", "text"):
            assert panel["description"], panel["title"]
            assert panel["datasource"] == {"type": source["type"], "uid": source["uid"]}
            units = json.dumps(panel["fieldConfig"]).count('"unit"')
            assert units == (len(panel["targets"]) if panel["type"] == "table" else 1), panel["title"]


@each_board
def test_panels_fill_the_grid_without_overlapping(name):
    panels = BOARDS[name]["panels"]
    cells = [
        cell
        for at in (panel["gridPos"] for panel in panels)
        for cell in product(range(at["y"], at["y"] + at["h"]), range(at["x"], at["x"] + at["w"]))
    ]
    assert sorted(cells) == list(product(range(max(cells)[0] + 1), range(24)))
    assert len({panel["id"] for panel in panels}) == len(panels)


@each_board
def test_the_variables_in_use_are_those_declared(name):
    assert set(re.findall(r"\$\{?([a-z]\w*)", json.dumps(BOARDS[name]))) == set(variables(name))


@each_board
def test_it_opens_by_saying_where_its_figures_come_from(name):
    note = BOARDS[name]["panels"][0]["options"]["content"]
    assert "what was known at each scrape" in note
    assert "](${ledger:raw}/" in note
