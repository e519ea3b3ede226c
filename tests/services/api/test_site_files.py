"""Editing a site over HTTP."""

import tomllib
from datetime import date, timedelta

import pytest
from pytest import approx

from services.api.tokens import Tokens
from services.pipeline.publish import publish_sites
from services.site.files import load_sites
from tests.support.park import ENTRY_CO, PARK, Park, entry
from tests.support.service import client_of

TOML = {"Content-Type": "application/toml"}
SITE = "/v1/sites/park"
LONGER = "# Въезд длиннее\n" + PARK.replace("entry_km = 0.2", "entry_km = 1.0")
LONGER_CO = 5.1 * 1.0 + 3.5
FURTHER = (["sources", "yard", "entry_km"], "1,0")


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db") as park:
        yield park


@pytest.fixture
def client(park):
    return client_of(park)


def edit(client, *edits, query="", site=SITE, headers=None, **more):
    body = {"edits": [{"path": path, "value": value} for path, value in edits], **more}
    return client.post(f"{site}/edits{query}", json=body, headers=headers)


def settings(client, site=SITE):
    return tomllib.loads(client.get(f"{site}/file").text)


def test_a_file_is_taken_and_given_as_it_was_written(db):
    with Park(db) as park:
        client = client_of(park)
        park.send(entry())
        first = client.get(f"{SITE}/file")
        assert (first.text, first.headers["content-type"]) == (PARK, "application/toml; charset=utf-8")
        seen = {**TOML, "If-Match": first.headers["ETag"]}
        put = client.put(f"{SITE}/file?recalculate=true", content=LONGER, headers=seen)
        second = client.get(f"{SITE}/file")
        assert (put.status_code, second.text, second.headers["ETag"]) == (200, LONGER, put.headers["ETag"])
        assert (park.co(), put.json()["outdated_events"]) == (approx(LONGER_CO), 0)

        assert client.put(f"{SITE}/file", content=PARK, headers=seen).status_code == 412
        assert client.get(f"{SITE}/file").text == LONGER
        assert client.put(f"{SITE}/file", content=PARK, headers=TOML).json()["outdated_events"] == 1
        assert park.co() == approx(LONGER_CO)


def test_put_creates_a_site_under_its_own_id_only(client):
    text, url = PARK.replace('"park"', '"парк-2"'), "/v1/sites/парк-2/file"
    assert client.get(url).status_code == 404
    assert client.put(url, content=text, headers={**TOML, "If-Match": "*"}).status_code == 412
    assert client.put(url, content=PARK, headers=TOML).json()["faults"][0]["path"] == ["site", "id"]
    assert client.put(url, json={}).status_code == 415
    assert client.put(url, content=text.encode("cp1251"), headers=TOML).status_code == 201
    assert client.put(url, content=text, headers={**TOML, "If-None-Match": "*"}).status_code == 412
    assert [row["site"] for row in client.get("/v1/sites").json()] == ["park", "парк-2"]


@pytest.mark.parametrize("key", ["vehicles_file", '"vehicles\\u005ffile"'])
def test_a_site_sent_over_http_names_no_file_of_the_server_s(client, tmp_path, key):
    (register := tmp_path / "fleet.csv").write_text("vehicle,group\nsecret,bus\n")
    text = PARK.replace("[site]", f"[site]\n{key} = '{register}'")
    for answer in (
        client.put(f"{SITE}/file", content=text, headers=TOML),
        edit(client, (["site", "vehicles_file"], str(register))),
    ):
        assert (answer.status_code, answer.json()["faults"][0]["path"]) == (422, ["site", "vehicles_file"])
    assert client.get(f"{SITE}/file").text == PARK


def test_a_first_run_makes_a_site_from_what_was_typed(client):
    city = next(each for each in client.get("/v1/climates?language=ru").json() if each["name"] == "Казань")
    assert (city["status"], city["timezone"]) == ("from_memory", "Europe/Moscow")
    tree = {
        "site": {"id": "патп", "name": "ПАТП № 2", "category": "3", "vehicles_file": ""}
        | {key: city[key] for key in ("country", "timezone", "monthly_mean_c")},
        "vehicles": {
            "А123ВС": {"model": "МАЗ-203", "euro": "5", "since": "15.01.2025", "fleet_number": "0412"}
        },
        "sources": {
            "стоянка": {
                "type": "parking",
                "storage": "open",
                "exit_km": "0,2",
                "entry_km": " 1 ",
                "number": "0001",
            }
            | {"on_site": "да", "name": None}
        },
        "limits": [
            {"pollutant": "301", "tonnes_per_year": "1 200,5", "source": ""},
            {"pollutant": "СО", "grams_per_second": "5E-03", "source": "стоянка"},
            {"pollutant": "диоксид серы", "tonnes_per_year": 1},
        ],
    }
    assert edit(client, ([], tree), site="/v1/sites/патп").status_code == 201
    saved = settings(client, "/v1/sites/патп")
    assert saved["vehicles"]["А123ВС"] == {
        "model": "МАЗ-203",
        "euro": 5,
        "since": date(2025, 1, 15),
        "fleet_number": "0412",
    }
    assert saved["sources"]["стоянка"] == {
        "type": "parking",
        "storage": "open",
        "exit_km": 0.2,
        "entry_km": 1,
        "number": "0001",
        "on_site": True,
    }
    assert saved["limits"] == [
        {"pollutant": "NO2", "tonnes_per_year": 1200.5},
        {"pollutant": "CO", "grams_per_second": 0.005, "source": "стоянка"},
        {"pollutant": "SO2", "tonnes_per_year": 1},
    ]


def test_each_fault_stands_at_its_field_in_the_reader_s_language(client):
    answer = edit(
        client,
        (["sources", "б.1"], {"type": "parking", "storage": "open", "exit_km": "0,2,", "entry_km": 1}),
        (["vehicles", "А.1"], "buss"),
        (["limits", "-"], {"pollutant": "9999", "tonnes_per_year": 1}),
        query="?check=true&language=ru",
    )
    faults = {tuple(each["path"]): each["message"] for each in answer.json()["faults"]}
    assert faults.keys() == {("sources", "б.1", "exit_km"), ("vehicles", "А.1"), ("limits", 0, "pollutant")}
    assert "числ" in faults["sources", "б.1", "exit_km"]
    (fault,) = edit(client, (FURTHER[0], -1), **{"from": "2026-02-01"}).json()["faults"]
    assert (fault["path"], fault["since"]) == (FURTHER[0], "2026-02-01")
    (fault,) = client.put(f"{SITE}/file", content="[site]\nid = 0,2\n", headers=TOML).json()["faults"]
    assert fault["line"] == 2


def test_an_edit_from_a_date_shows_its_effect_and_then_applies_to_later_events_only(park, client):
    park.send(entry(), entry("2", "2026-02-15T08:00"), entry("3", "2026-02-16T08:00", vehicle="ЕК 1"))
    edits, since = (FURTHER, (["vehicles", "ЕК 1"], "bus")), {"from": "2026-02-01"}
    effect = edit(client, *edits, query="?dry_run=true", **since).json()["effect"]
    co = next(row for row in effect["totals"] if row["code"] == "0337")
    assert (co["grams"], co["new_grams"]) == approx((2 * ENTRY_CO, ENTRY_CO + 2 * LONGER_CO))
    assert (effect["mended"], effect["rejected"], client.get(f"{SITE}/file").text) == (1, 0, PARK)

    assert edit(client, *edits, query="?recalculate=background", **since).json()["recalculation"]
    client.app.state.service.editor.jobs.wait("park")
    assert client.get(f"{SITE}/recalculation").json()["state"] == "done"
    assert (park.co("2026-01"), park.co("2026-02")) == approx((ENTRY_CO, 2 * LONGER_CO))
    assert client.get(f"{SITE}/file").text == PARK + (
        '\n[[changes]]\nfrom = 2026-02-01\nvehicles."ЕК 1" = "bus"\nsources.yard.entry_km = 1.0\n'
    )


def test_a_key_can_be_unset_and_a_source_removed_from_a_date(client):
    edits = (["sources", "terminus", "on_site"], None), (["sources", "pump"], None)
    assert edit(client, *edits, **{"from": "2026-02-01"}).status_code == 200
    before, after = (
        client.get(f"{SITE}/settings?on={day}").json()["settings"] for day in ("2026-01-31", "2026-02-01")
    )
    assert before == tomllib.loads(PARK)
    del before["sources"]["terminus"]["on_site"], before["sources"]["pump"]
    assert after == before


def test_settings_sent_back_as_they_came_change_nothing(client):
    edit(client, FURTHER, **{"from": "2026-02-01"})
    assert not edit(client, ([], client.get(f"{SITE}/settings").json()["settings"])).json()["changed"]


def test_versions_say_who_and_when_and_can_be_compared_and_restored(park, client):
    client.post("/v1/session", json={"name": "Иванова А. П."})
    edit(client, FURTHER, note="по замеру")
    latest, first = client.get(f"{SITE}/versions").json()
    assert (latest["author"], latest["note"], latest["time"]) == (
        "Иванова А. П.",
        "по замеру",
        "2026-06-15T12:00:30+03:00",
    )
    assert (latest["current"], first["current"]) == (True, False)
    compared = client.get(f"{SITE}/versions/2/changes?against=1").json()
    assert compared["changes"] == [{"path": FURTHER[0], "old": 0.2, "new": 1.0}]
    assert "-entry_km = 0.2\n+entry_km = 1.0" in compared["diff"]
    assert client.post(f"{SITE}/versions/7/restore").status_code == 404
    assert client.post(f"{SITE}/versions/1/restore").json()["version"] == 1
    assert (client.get(f"{SITE}/file").text, len(client.get(f"{SITE}/versions").json())) == (PARK, 3)


def test_the_overview_puts_trouble_first_and_leaves_out_the_retired(park, client):
    for name in ("a", "b"):
        park.publish(PARK.replace('"park"', f'"{name}"'))
    edit(client, (["limits"], [{"pollutant": "CO", "grams_per_second": ENTRY_CO / 1200 / 2}]))
    park.send(entry(), entry(site="b", vehicle="ZZ"))
    rows = [
        (row["site"], row["exceeded"], row["rejects"], row["attention"])
        for row in client.get("/v1/overview").json()
    ]
    assert rows == [("park", 1, 0, True), ("b", 0, 1, True), ("a", 0, 0, False)]
    assert client.post("/v1/sites/a/retire").json()["retired"]
    assert [row["site"] for row in client.get("/v1/overview").json()] == ["park", "b"]
    assert [row["site"] for row in client.get("/v1/sites").json()] == ["b", "park", "a"]
    assert not client.delete("/v1/sites/a/retire").json()["retired"]


def test_a_permit_is_read_as_it_is_pasted(client):
    edit(client, (["sources", "yard", "number"], "6001"))
    pasted = (
        "Нормативы выбросов\n"
        "Код\tНаименование вещества\tНомер ИЗАВ\tНорматив\t\n\t\t\tг/с\tт/год\n1\t2\t3\t4\t5\n"
        "301\tАзота диоксид (Двуокись азота)\t\t\t\n\t\t6001\t0,0123\t1,5\n"
        "0337\tУглерод оксид\t\t-\t2\n0330\tАзота диоксид\t\t1\t1\n0337\t\t7\t1\t\nИтого\t\t\t1\t3,5\n"
    )
    permit = client.post(f"{SITE}/limits/read", content=pasted).json()
    assert permit["limits"] == [
        {"pollutant": "NO2", "source": "yard", "grams_per_second": 0.0123, "tonnes_per_year": 1.5},
        {"pollutant": "CO", "tonnes_per_year": 2},
    ]
    assert [fault["line"] for fault in permit["faults"]] == [8, 9]
    assert client.post(f"{SITE}/limits/read", content="0301\t1\t2\n").status_code == 400


def test_only_an_admin_token_edits(park):
    read, write, admin = (f"{name}-0123456789abcdef" for name in ("read", "write", "admin"))
    client = client_of(park, Tokens([read], [f"*={write}"], admin=[admin]))
    paths = client.app.openapi()["paths"]
    changing = [
        (method, path.format(site="park", version=1))
        for path, methods in paths.items()
        for method in methods
        if method != "get" and path.startswith("/v1/sites/")
    ]
    assert len(changing) >= 7
    for token in (read, write):
        for method, path in changing:
            assert (
                client.request(method, path, headers={"Authorization": f"Bearer {token}"}).status_code == 403
            )
    assert edit(client, FURTHER, headers={"Authorization": f"Bearer {admin}"}).json()["saved"]


def test_a_site_keeps_the_register_that_it_already_names_and_can_drop_a_row_of_it(park, client, tmp_path):
    (tmp_path / "fleet.csv").write_text("vehicle,group\nЕК 1,bus\nЕК 2,bus\n")
    (path := tmp_path / "site.toml").write_text(PARK.replace("[site]", '[site]\nvehicles_file = "fleet.csv"'))
    publish_sites(park.ledger, load_sites([path]))
    assert edit(client, (["vehicles", "ЕК 2"], None)).json()["changed"]
    assert park.send(entry("1", vehicle="ЕК 1"), entry("2", vehicle="ЕК 2")) == (1, 0, 1)


def test_the_overview_counts_a_recent_silence(park, client):
    days = [date(2026, 4, 1) + timedelta(n) for n in range(60) if not 45 <= n < 52]
    park.send(*(entry(str(day), f"{day}T08:00") for day in days))
    (row,) = client.get("/v1/overview").json()
    assert (row["last_day"], row["gaps"], row["attention"]) == ("2026-05-30", 1, True)
