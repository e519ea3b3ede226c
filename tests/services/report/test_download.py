"""Reports over HTTP."""

from io import BytesIO

import pytest
from openpyxl import load_workbook
from pytest import approx

from services.api.tokens import Tokens
from tests.support.park import ENTRY_CO
from tests.support.report import entry, row_with
from tests.support.service import client_of

READER, WRITER, OTHER = "r" * 16, "w" * 16, "o" * 16


def test_a_download_is_a_draft_with_a_safe_name_and_records_nothing(depot):
    client = client_of(depot)
    answer = client.get("/v1/report?period=2026-q1&language=ru")
    assert answer.headers["content-disposition"] == (
        'attachment; filename="site_2026-Q1_ru_draft.xlsx"; '
        "filename*=UTF-8''%D0%BF%D0%B0%D1%80%D0%BA_2026-Q1_ru_draft.xlsx"
    )
    sheet = load_workbook(BytesIO(answer.content))["Сводка"]
    assert sheet["A2"].value.endswith("черновик")
    assert row_with(sheet, "0337")[5] == approx(16 * ENTRY_CO / 1e6)
    assert client.get("/v1/reports").json() == []


def test_a_look_at_a_draft_does_not_hide_the_changes_since_the_filed_report(depot):
    client = client_of(depot)
    assert client.post("/v1/reports?period=2026-01").json()["number"] == 1
    filed = client.get("/v1/report?number=1").content
    depot.send(entry("late"))
    assert client.get("/v1/report?period=2026-01").status_code == 200
    first = client.get("/v1/report/changes?period=2026-01").json()[0]
    assert (first["source"], first["pollutant"], first["change"]) == ("двор", "CO", approx(ENTRY_CO))
    assert client.get("/v1/report?number=1").content == filed
    assert "is for 2026-01, not 2026" in client.get("/v1/report?number=1&period=2026").text
    assert "на языке en, а не ru" in client.get("/v1/report?number=1&language=ru").text


def test_only_the_sites_write_token_records(depot):
    client = client_of(depot, Tokens([READER], [f"парк={WRITER}", f"other={OTHER}"]))
    statuses = [
        client.post(
            "/v1/reports?site=парк&period=2026-05", headers={"Authorization": f"Bearer {token}"}
        ).status_code
        for token in (READER, OTHER, WRITER)
    ]
    assert statuses == [403, 403, 201]
    assert len(client.get("/v1/reports", headers={"Authorization": f"Bearer {READER}"}).json()) == 1


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        ("", "say which period"),
        ("period=2026-13", "is not a period"),
        ("period=1999", "nothing to report"),
        ("period=2026&site=x%0D%0Ay", "has no site"),
        (f"number={10**30}", "none has been recorded"),
    ],
)
def test_a_bad_request_says_why(depot, query, reason):
    answer = client_of(depot).get(f"/v1/report?{query}")
    assert (answer.status_code, reason in answer.text) == (400, True)


def test_the_refusal_to_record_is_in_the_requests_language(depot):
    client = client_of(depot, Tokens([READER], [f"other={OTHER}"]))
    answer = client.post(
        "/v1/reports?site=парк&period=2026-05&language=ru", headers={"Authorization": f"Bearer {OTHER}"}
    )
    assert answer.status_code == 403 and "токен" in answer.json()["detail"]
