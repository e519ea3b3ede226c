import pytest

from services.errors import CannotRun
from services.streaming.settings import KafkaSettings


def test_the_default_names_are_the_public_ones():
    settings = KafkaSettings.from_environment("kafka://one, two:9093,[::1]:9094")
    assert settings.servers == ("one:9092", "two:9093", "[::1]:9094")
    assert settings.event_topics == [
        f"depotair.{name}" for name in ("gate", "service", "fuel", "duty", "workshop")
    ]
    assert (settings.rejected_topic, settings.group) == ("depotair.rejected", "depotair")


@pytest.mark.parametrize("broker", ["", "host:0", "host:99999", "http://host", "a,,b", "me:secret@host"])
def test_a_bad_address_is_refused_without_repeating_a_password(broker):
    with pytest.raises(CannotRun, match="--broker takes") as raised:
        KafkaSettings.from_environment(broker)
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"SECURITY_PROTOCOL": "TLS"}, "use one of PLAINTEXT, SSL"),
        ({"PASSWORD": "secret"}, "PASSWORD is set, but the protocol is PLAINTEXT"),
        ({"CA_FILE": "ca.pem"}, "CA_FILE is set, but the protocol is PLAINTEXT"),
        ({"SECURITY_PROTOCOL": "SASL_SSL", "USERNAME": "me"}, "needs DEPOTAIR_KAFKA_USERNAME and"),
        ({"SECURITY_PROTOCOL": "SSL", "CA_FILE": "missing.pem"}, "cannot load DEPOTAIR_KAFKA_CA_FILE"),
        ({"SECURITY_PROTOCOL": "SSL", "KEY_FILE": "key.pem"}, "needs DEPOTAIR_KAFKA_CERT_FILE"),
        ({"PARTITIONS": "0"}, "from 1 to"),
        ({"PREFIX": "a b"}, "Latin letters"),
    ],
)
def test_a_setting_that_cannot_work_names_its_variable(monkeypatch, variables, message):
    for name, value in variables.items():
        monkeypatch.setenv(f"DEPOTAIR_KAFKA_{name}", value)
    with pytest.raises(CannotRun, match=message):
        KafkaSettings.from_environment("127.0.0.1")
