"""The page's routes, with no browser."""

import gzip
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from services.api import upload
from services.api.page import phrases
from services.api.tokens import Tokens
from tests.support.park import ENTRY_CO, PARK, Park, entry, raw
from tests.support.service import client_of


def hours(park, period, **more):
    rows = client_of(park).get("/v1/heatmap", params={"period": period, "pollutant": "CO", **more}).json()
    return {
        (row["day"], hour): grams and round(grams / ENTRY_CO, 9)
        for row in rows
        for hour, grams in enumerate(row["hourly_grams"])
        if grams != 0
    }


def test_the_page_allows_no_other_host_and_serves_only_its_own_files(park):
    client = client_of(park)
    for path in ("/", "/docs", "/static/js/main.js"):
        policy = client.get(path).headers["content-security-policy"]
        assert policy.startswith("default-src 'none'; script-src 'self';")
    assert client.get("/static/js/main.js").headers["content-type"].startswith("text/javascript")
    for path in ("/static/%2e%2e/routes.py", "/static/js", "/static/%00", "/docs/swagger-ui.py"):
        assert client.get(path).status_code == 404


def test_a_sites_outline_keeps_a_source_that_left_its_file(db):
    with Park(db) as park:
        client = client_of(park)
        assert client.get("/v1/sites").json() == [
            {"site": "park", "name": "park", "timezone": "Europe/Minsk", "retired": False}
        ]
        assert client.get("/v1/sites/park").json()["last_day"] is None
        park.send(entry("1", "2025-03-01T00:10:00"), entry("2", source="terminus"))
        park.publish(PARK.replace("sources.terminus", "sources.depot"))
        outline = client.get("/v1/sites/park").json()
        assert client.get("/v1/sites/prak").status_code == 400
    assert (outline["first_day"], outline["last_day"]) == ("2025-03-01", "2026-01-15")
    assert (outline["now"], outline["outdated_events"]) == ("2026-06-15T12:00:30+03:00", 2)
    gone = outline["sources"][-1]
    assert (gone["source"], gone["type"], gone["on_site"]) == ("terminus", None, False)
    assert {"pollutant": "CO", "code": "0337", "name": "Carbon monoxide"}.items() <= next(
        each for each in outline["substances"] if each["pollutant"] == "CO"
    ).items()


def test_the_heat_map_spreads_spans_and_leaves_out_what_rates_do(park):
    park.send(
        entry("span", "2026-01-15T23:45:00", end="2026-01-16T00:45:00"),
        entry("outside", source="terminus"),
        entry("stand-in", estimated="a dead gate"),
    )
    assert hours(park, "2026") == {("2026-01-15", 23): 0.25, ("2026-01-16", 0): 0.75}
    assert hours(park, "2026-01", source="terminus") == {("2026-01-15", 8): 1}
    assert "at most 366 days" in client_of(park).get("/v1/heatmap").json()["detail"]


def test_the_heat_map_follows_the_local_clock_through_its_changes(park):
    park.publish(PARK.replace("Europe/Minsk", "Australia/Adelaide"))
    times = (
        "2025-04-06T02:10:00+10:30",
        "2025-04-06T02:50:00+09:30",
        "2025-10-05T03:00:00",
        "2025-10-05T23:59:00",
    )
    park.send(*(entry(time, time) for time in times))
    assert hours(park, "2025") == {
        ("2025-04-06", 2): 2,
        ("2025-10-05", 2): None,
        ("2025-10-05", 3): 1,
        ("2025-10-05", 23): 1,
    }


def test_an_upload_counts_once_however_often_it_is_sent(park):
    client, log = client_of(park), raw(entry("1")) + b"\n" + raw(entry("2", vehicle="ХХ 1"))
    first = client.post("/v1/upload?site=park&name=log.jsonl", content=log).json()
    again = client.post("/v1/upload?site=park", content=gzip.compress(log)).json()
    assert (first["accepted"], first["rejected"], again["accepted"], again["duplicates"]) == (1, 1, 0, 1)
    assert first["causes"][0]["examples"][0].startswith("log.jsonl:2: unknown vehicle")
    assert park.co() == pytest.approx(ENTRY_CO)
    assert client.post("/v1/upload?site=park&mapping=none", content=log).status_code == 400


def test_a_token_for_one_site_uploads_nothing_to_another(park):
    park.publish(PARK.replace('"park"', '"another"'))
    client = client_of(park, Tokens(write=["another=" + "t" * 16]))
    client.headers["Authorization"] = "Bearer " + "t" * 16
    assert client.post("/v1/upload?site=park", content=raw(entry())).status_code == 403
    client.post("/v1/upload?site=another", content=raw(entry()))
    assert park.co() == 0
    assert not [each for each in park.rejects() if each["site"] == "park"]


def test_an_upload_that_is_too_large_or_unpacks_too_far_stores_nothing(park, monkeypatch):
    monkeypatch.setattr(upload, "MAX_UPLOAD_BYTES", 1000)
    monkeypatch.setattr(upload, "MAX_UNPACKED_BYTES", 5000)
    log, workbook = (raw(entry()) + b"\n") * 100, BytesIO()
    with ZipFile(workbook, "w", ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", log)
    for body in (log, gzip.compress(log), workbook.getvalue(), gzip.compress(workbook.getvalue())):
        assert client_of(park).post("/v1/upload?site=park", content=body).status_code == 413
    assert park.co() == 0


def test_the_pages_phrases_come_from_the_catalogue_with_their_plurals(park):
    russian = client_of(park).get("/static/phrases/ru.json").json()
    assert russian["{count} event"] == ["{count} событие", "{count} события", "{count} событий"]
    assert (russian["Month"], russian["unit\x04g/s"]) == ("Месяц", "г/с")
    english = client_of(park).get("/static/phrases/en.json").json()
    assert english["event type\x04meter_reading"] == "Meter reading"


def test_a_phrase_that_is_no_literal_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(phrases, "SCRIPTS", tmp_path)
    script = tmp_path / "view.js"
    script.write_text('x.at(1); [...t("A \\"b\\"", { n })]; tn("one", "many", 2); tc("unit", "t")')
    assert [use[1:] for use in phrases.uses()] == [
        ('A "b"', None, None),
        ("one", "many", None),
        ("t", None, "unit"),
    ]
    for call in ('t(ok ? "a" : "b")', 't("a" + b)', "t(`a`)", 'tn("a", b, 2)'):
        script.write_text(f"\n{call}")
        with pytest.raises(SyntaxError, match=r"view\.js:2"):
            list(phrases.uses())
