import pytest

from services.api.tokens import Tokens
from services.errors import CannotRun
from tests.support.park import PARK, Park, entry, raw, void
from tests.support.service import client_of

READ, PARKS, OTHERS, ANY, ADMIN = (
    f"{name}-0123456789abcdef" for name in ("read", "park", "other", "any", "admin")
)


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@pytest.fixture
def park(tmp_path):
    with Park(tmp_path / "ledger.db") as park:
        park.publish(PARK.replace('id = "park"', 'id = "other"'))
        yield park


@pytest.fixture
def guarded(park, tmp_path):
    file = tmp_path / "tokens"
    file.write_text(f"# gates\nwrite other={OTHERS}\n\nwrite *={ANY}\nadmin {ADMIN} Анна Иванова\n")
    return client_of(park, Tokens([READ], [f"park={PARKS}"], file))


def test_every_route_but_health_and_signing_in_needs_a_token(guarded):
    paths = {*guarded.app.openapi()["paths"], "/docs", "/openapi.json", "/healthz/../metrics"} - {
        "/healthz",
        "/v1/session",
        "/v1/phrases",
    }
    for path in paths:
        for method in ("GET", "POST"):
            assert guarded.request(method, path).status_code == 401
            assert guarded.request(method, path, headers=bearer(READ[:-1])).status_code == 401
    assert guarded.get("/healthz").status_code == 200


def test_reading_and_writing_need_their_own_tokens(guarded):
    assert guarded.get("/metrics", headers=bearer(READ)).status_code == 200
    assert guarded.get("/v1/totals", auth=("anyone", READ)).status_code == 200
    assert guarded.get("/v1/totals", headers=bearer(ANY)).status_code == 403
    assert guarded.post("/v1/events", json=entry(), headers=bearer(READ)).status_code == 403
    assert guarded.post("/v1/events", json=entry(), headers=bearer(ANY)).json()["accepted"] == 1


@pytest.mark.parametrize(
    "foreign",
    [raw(entry(site="other")), raw(void(site="other")), raw(entry())[:-1] + b', "s\\u0069te": "other"}'],
)
def test_a_sites_token_cannot_write_anothers_events(park, guarded, foreign):
    body = raw(entry("own")) + b"\n" + foreign
    assert guarded.post("/v1/events", content=body, headers=bearer(PARKS)).status_code == 403
    assert park.totals() == park.rejects() == []
    assert guarded.post("/v1/events", content=foreign, headers=bearer(OTHERS)).json()["accepted"] == 1


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://127.0.0.1:9000"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "elsewhere.example:8000", "Origin": "http://elsewhere.example:8000"}, 403),
        ({"Origin": "http://127.0.0.1:8000", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "[::1]:8000"}, 200),
    ],
)
def test_without_tokens_only_our_own_page_may_post(park, headers, status):
    assert client_of(park).post("/v1/events", content=raw(entry()), headers=headers).status_code == status
    assert bool(park.totals()) == (status == 200)


@pytest.mark.parametrize("settings", [{"read": ["tiny-secret"]}, {"write": ["a-long-secret-without-a-site"]}])
def test_an_unfit_token_is_refused_without_being_repeated(settings):
    with pytest.raises(CannotRun, match="-token: ") as refusal:
        Tokens(**settings)
    assert "secret" not in str(refusal.value)


def test_a_device_s_token_cannot_also_be_the_administrator_s():
    with pytest.raises(CannotRun, match="a device must not hold it"):
        Tokens(write=[f"park={ADMIN}"], admin=[ADMIN])


def test_the_page_signs_in_and_out(guarded):
    page = {"Depotair-Page": "1"}
    assert guarded.get("/").status_code == guarded.get("/static/js/main.js").status_code == 200
    assert guarded.get("/static/%2e%2e/routes.py").status_code == 404
    assert "Basic" not in guarded.get("/v1/totals", headers=page).headers["WWW-Authenticate"]
    assert "Basic" in guarded.get("/v1/totals").headers["WWW-Authenticate"]
    assert not guarded.get("/v1/session").json()["signed_in"]
    assert guarded.post("/v1/session", json={"token": READ[:-1]}).status_code == 401
    assert guarded.post("/v1/session", json={"token": ANY}).status_code == 403

    answer = guarded.post("/v1/session", json={"token": ADMIN, "name": "someone else"})
    assert (answer.json()["admin"], answer.json()["name"]) == (True, "Анна Иванова")
    assert "HttpOnly" in answer.headers["Set-Cookie"] and ADMIN not in answer.headers["Set-Cookie"]
    # The browser goes on sending a write token that was once typed at its prompt.
    assert guarded.get("/v1/totals", auth=("", ANY)).status_code == 200
    assert (
        guarded.post("/v1/sites/park/retire", headers={"Origin": "http://elsewhere.example"}).status_code
        == 403
    )

    ((name, cookie),) = guarded.cookies.items()
    assert not guarded.delete("/v1/session").json()["signed_in"]
    assert guarded.get("/v1/totals").status_code == 401
    assert guarded.get("/v1/totals", headers={"Cookie": f"{name}={cookie}"}).status_code == 401


def test_a_cookie_outlives_a_restart_but_not_its_token_or_a_change(park, guarded):
    guarded.post("/v1/session", json={"token": READ, "name": "A"})
    ((name, cookie),) = guarded.cookies.items()

    def session(tokens, cookie):
        return client_of(park, tokens).get("/v1/session", headers={"Cookie": f"{name}={cookie}"}).json()

    again = session(Tokens([READ], admin=[ADMIN]), cookie)
    assert (again["name"], again["reads"], again["admin"]) == ("A", True, False)
    assert not session(Tokens(admin=[ADMIN]), cookie)["reads"]
    assert not session(Tokens([READ]), cookie.replace(":A:", ":B:"))["reads"]
