"""The shipped routes and texts, through a real Alertmanager."""

import html
import os
import re
import subprocess

import httpx
import pytest

from deploy.kafka.broker import is_listening
from tests.deploy.compose import DEPLOY
from tests.support.receivers import alertmanager_program, receivers
from tests.support.servers import free_port, wait_until

LINK = "https://depot.example/?site=p&source=%D1%86%D0%B5%D1%85#limits"


def alert(site, source="<цех> & co", severity="critical", **more):
    labels = {"alertname": "DepotairRateOverLimit", "site": site, "source": source, "severity": severity}
    texts = {"summary": f"{source}: too much.", "summary_ru": f"{source}: превышение.", "link": LINK}
    return {"labels": labels, "annotations": texts, **more}


@pytest.fixture
def mocks(tmp_path):
    file, port = tmp_path / "alertmanager.yml", free_port()
    shipped = (DEPLOY / "alertmanager/receivers/alertmanager.yml").read_text("utf-8")
    shipped = shipped.replace("/etc/alertmanager", (DEPLOY / "alertmanager").as_posix())
    operators = "- name: operators\n    email_configs: [{to: operator@depot.example}]"
    file.write_text(shipped.replace("- name: operators", operators), "utf-8")
    command = [alertmanager_program(), f"--config.file={file}", f"--storage.path={tmp_path}"]
    command += [f"--web.listen-address=127.0.0.1:{port}", "--cluster.listen-address="]
    with receivers() as mocks:
        mocks.take_over(file)
        with subprocess.Popen(command, env={"PATH": os.defpath}) as server:
            try:
                wait_until(lambda: server.poll() is not None or is_listening(port), "Alertmanager")
                url = f"http://127.0.0.1:{port}/api/v2/alerts"
                mocks.fire = lambda *alerts: httpx.post(url, json=alerts, trust_env=False).raise_for_status()
                yield mocks
            finally:
                server.kill()


def shown(markup):
    """The text without its tags, and the links."""
    links = [html.unescape(each) for each in re.findall('href="(.*?)"', markup)]
    return " ".join(html.unescape(re.sub("<.*?>", "", markup)).split()), links


def in_language(language):
    return LINK.replace("?", f"?language={language}&")


def test_each_site_is_told_by_its_own_channels_in_its_own_language(mocks):
    mocks.fire(alert("example-park"), alert("example-depot-7"), alert("other"))
    wait_until(lambda: len(mocks.letters) == 3 and mocks.telegrams and mocks.webhooks, "every channel", 60)
    letters = {each["to"]: (each["subject"], *shown(each.get_body().get_content())) for each in mocks.letters}
    russian, english = "Тревога. <цех> & co: превышение. Открыть", "Alert. <цех> & co: too much. Open"
    assert letters == {
        "ecologist@depot.example": (
            "depotair, тревога: <цех> & co: превышение.",
            russian,
            [in_language("ru")],
        ),
        "dispatcher@railway.example": (
            "depotair, alert: <цех> & co: too much.",
            english,
            [in_language("en")],
        ),
        "operator@depot.example": (
            "depotair, тревога: <цех> & co: превышение.",
            f"{russian} {english}",
            [in_language("ru"), in_language("en")],
        ),
    }
    (telegram,), (webhook,) = mocks.telegrams, mocks.webhooks
    assert (telegram["chat_id"], telegram["parse_mode"]) == ("-1001", "HTML")
    assert shown(telegram["text"]) == (russian, [in_language("ru")])
    assert (webhook["commonLabels"]["site"], webhook["commonAnnotations"]["link"]) == (
        "example-depot-7",
        LINK,
    )


def test_many_alerts_fit_one_telegram_and_their_end_is_told_too(mocks):
    sources = [f"источник {number:03} " + "я" * 150 for number in range(60)]
    mocks.fire(*(alert("example-park", source) for source in sources))
    wait_until(lambda: mocks.telegrams and mocks.letters, "the alerts", 60)
    text = mocks.telegrams[0]["text"]
    assert len(text) < 4096 / 2
    assert text.endswith("Всего: 60.")
    assert len(shown(mocks.letters[0].get_body().get_content())[1]) == 60
    ended = {"startsAt": "2020-01-01T00:00:00Z", "endsAt": "2020-01-02T00:00:00Z"}
    mocks.fire(*(alert("example-park", source, **ended) for source in sources))
    wait_until(lambda: any("отбой" in each["subject"] for each in mocks.letters), "their end", 60)
