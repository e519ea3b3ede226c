"""The manual works as it is written."""

import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

from phrases import render
from services.queries.reject_words import title
from services.reference.pages import reference_files
from services.reference.schemas import site_schema
from services.site.build import build_site
from tests.support.command import depotair, rows

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("README*.md"), *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_guide_leads_from_a_gate_export_to_a_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    site, said = tmp_path / "site.toml", ""
    for kind, text in blocks(ROOT / "docs/operator/first-run.md"):
        if kind == "csv":
            (tmp_path / "gate.csv").write_text(text, "utf-8")
        elif kind == "toml":
            site.write_text(re.sub(r"\[vehicles\].*\n", rf"\g<0>{text}", site.read_text("utf-8")), "utf-8")
        elif kind == "sh":
            runs = [
                depotair(*shlex.split(line)[1:], status=int("ingest" in line)) for line in text.splitlines()
            ]
            said = "".join(run.stdout + run.stderr for run in runs)
        else:
            assert text in said
    exit_co = 8.2 * 12 + 6.2 * 0.2 + 3.5
    assert rows("totals", "--pollutant", "CO")[0]["grams"] == approx(3 * exit_co + 5.1 * 0.2 + 3.5)
    assert (tmp_path / "january.xlsx").exists()


def test_the_site_files_page_adds_up_to_a_valid_file():
    site = build_site("\n".join(text for _, text in blocks(ROOT / "docs/ecologist/site-file.md")))
    assert [epoch.limits[0].tonnes_per_year for epoch in site.epochs] == [1.2, 1.2, 1.0]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_python_pages_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    depotair("init", "bus")
    ((_, code),) = blocks(ROOT / "docs/developer/python.md")
    exec(code, {})
    assert rows("totals", "--pollutant", "CO")[0]["grams"] > 0 and (tmp_path / "q1.xlsx").exists()


def test_the_reference_has_every_section_of_a_site_file():
    """`changes` take the keys of the others."""
    headings = re.findall(r"^## `\[+(\w+)", reference_files()["site-file.md"], re.MULTILINE)
    assert set(headings) == site_schema()["properties"].keys() - {"changes"}


def test_each_cause_of_a_reject_that_the_manual_lists_has_a_russian_title():
    table = prose(ROOT / "docs/developer/events.md").partition("## Rejects")[2]
    codes = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|.*?\|", table, re.MULTILINE)))
    assert "retired_site" in codes
    assert [code for code in codes if render(title(code), "ru").isascii()] == []
