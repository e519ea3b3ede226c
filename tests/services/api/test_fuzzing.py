"""No request that the API's own description allows, or nearly allows, gets a 5xx or hangs."""

import os
import tomllib
from random import Random

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings

from services.api.tokens import Tokens
from tests.support.browser import Server
from tests.support.park import PARK, Park, entry
from tests.support.service import client_of

EXAMPLES = int(os.environ.get("DEPOTAIR_FUZZ_ROUNDS", 4))
SITE = (
    PARK.replace("[site]", '[site]\ncountry = "RU"\ncategory = 2').replace(
        "[sources.yard]", "[sources.yard]\nplace = { at = [0, 0], height_m = 5 }"
    )
    + """
[[limits]]
pollutant = "CO"
tonnes_per_year = 1
grams_per_second = 0.001

[air]
a = 160
wind_m_per_s = 7
air_temp_c = 24

[receptors.school]
at = [130, 40]
"""
)
# Random text never gets past the first check, so most parameters take a real value or an edge.
DAYS = ["2026-01-15", "2026-01-16", "0001-01-01", "9999-12-31", "1970-01-01"]
KNOWN = {
    "site": ["park"],
    "source": ["yard", "pump"],
    "pollutant": ["CO", "0301"],
    "period": ["2026", "2026-01", "2026-01-15", "2026-Q1", "0001", "9999", "1970-01"],
    "from": DAYS,
    "to": DAYS,
    "id": ["1"],
    "version": [1],
    "number": [1],
}


schemathesis.serializer.alias(
    ["application/x-protobuf", "application/toml", "application/x-ndjson"], "application/octet-stream"
)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Park(tmp_path_factory.mktemp("fuzzing") / "ledger.db", SITE) as park:
        park.send(entry(), entry("2", type="parking_exit"), entry("3", vehicle="ZZ"))
        server = Server(park, Tokens())
        yield server.url, schemathesis.openapi.from_dict(client_of(park).app.openapi())
        server.stop()


def test_no_route_fails_or_hangs(served):
    url, schema = served
    schema.config.generation.update(modes=list(schemathesis.GenerationMode))
    random, failures, statuses = Random(1), {}, set()

    def send(case):
        for values in (case.query or {}, case.path_parameters or {}):
            for name in list(values):
                if name in KNOWN and random.random() < 0.8:
                    values[name] = random.choice(KNOWN[name])
                elif values is case.query and random.random() < 0.5:
                    del values[name]
        answer = case.call(base_url=url, timeout=60, allow_redirects=False)
        statuses.add(answer.status_code)
        if answer.status_code >= 500:
            failures.setdefault(case.operation.label, (answer.request.url[:300], repr(case.body)[:300]))

    operations = [each.ok() for each in schema.get_all_operations()]
    quick = settings(
        max_examples=EXAMPLES,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    # Those that change things come last, so that the others find the site as it was made.
    for operation in sorted(
        operations, key=lambda each: (each.method.lower() != "get", "retire" in each.path)
    ):
        seed(1)(quick(given(operation.as_strategy())(send)))()
    assert failures == {}
    assert len(operations) > 30 and {200, 400, 422} <= statuses


VIEWS = (
    *("sites/park", "sites/park/versions/1/changes", "sites/park/settings?on=2026-02-01", "overview"),
    *("limits", "limits/plan", "fees?period=2026", "air?period=2026-01", "explain?id=1"),
)
ODD = [
    *(
        None,
        0,
        -1,
        1,
        0.5,
        1e-320,
        1e308,
        10**30,
        True,
        False,
        "",
        " ",
        "-",
        "0,2",
        "\0",
        "я" * 300,
        "e\u0301",
    ),
    *(
        "bus",
        "0301",
        "01.01.0001",
        "31.12.9999",
        [],
        [None],
        [{}],
        {},
        {"a": None},
        {"type": []},
        {"": {"": 1}},
    ),
]


def _paths(tree, path=()):
    yield list(path)
    if isinstance(tree, dict | list):
        for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
            yield from _paths(value, (*path, key))


def test_no_edit_fails_or_leaves_a_site_that_fails(tmp_path):
    random, paths, statuses = Random(1), list(_paths(tomllib.loads(SITE))), set()
    with Park(tmp_path / "ledger.db", SITE) as park:
        park.send(entry(), entry("2", type="parking_exit"))
        client = client_of(park)
        for _ in range(25 * EXAMPLES):
            path = random.choice(paths) + random.choices(
                ["-", 0, -1, "a", "from", ""], k=random.random() < 0.2
            )
            since = random.choice([None, None, "2026-01-10", "0001-01-01", "9999-12-31"])
            body = {"edits": [{"path": path, "value": random.choice(ODD)}], "from": since}
            answer = client.post("/v1/sites/park/edits?recalculate=true&language=ru", json=body)
            statuses.add(answer.status_code)
            if answer.json().get("changed"):
                statuses |= {client.get(f"/v1/{view}").status_code for view in VIEWS}
                client.post("/v1/sites/park/versions/1/restore?recalculate=true")
            assert max(statuses) < 500, body
    assert {200, 422} <= statuses
