"""SASL and TLS against a real broker, with certificates and passwords made for the test."""

import secrets
import ssl
import subprocess
import uuid
from contextlib import closing

import pytest

from services.errors import Unavailable
from services.streaming.producer import Producer
from tests.support import servers
from tests.support.feed import event
from tests.support.workers import Cluster

PASSWORD = secrets.token_hex(8)
LOGIN = {"USERNAME": "depot", "PASSWORD": PASSWORD}
TRUST = {"CA_FILE": "mended.crt"}
MODULES = "org.apache.kafka.common.security"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """A self-signed certificate and its key for each party."""
    folder, openssl = tmp_path_factory.mktemp("keys"), servers.require("openssl", "install OpenSSL")
    for name in ("broker", "client"):
        command = (
            f"req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN={name} -keyout {name}.key -out {name}.crt"
        )
        address = ["-addext", "subjectAltName=IP:127.0.0.1"]
        subprocess.run([openssl, *command.split(), *address], cwd=folder, check=True, capture_output=True)
    # The broker's is then signed by an authority: a plain one, and the same as the error advises making it.
    authority = "req -x509 -key client.key -days 2 -subj /CN=authority -out"
    mended = "-addext basicConstraints=critical,CA:TRUE -addext keyUsage=critical,keyCertSign"
    signed = (
        "req -x509 -key broker.key -days 2 -subj /CN=broker -CA plain.crt -CAkey client.key -out broker.crt"
    )
    signed += " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
    for command in (f"{authority} plain.crt", f"{authority} mended.crt {mended}", signed):
        subprocess.run([openssl, *command.split()], cwd=folder, check=True, capture_output=True)
    (folder / "broker.pem").write_text(
        (folder / "broker.key").read_text() + (folder / "broker.crt").read_text()
    )
    (folder / "password").write_text(PASSWORD + "\r\n", "utf-16")  # As PowerShell 5 writes it.
    return folder


@pytest.fixture(scope="module")
def ports(keys):
    ports = {protocol: servers.free_port() for protocol in ("SSL", "SASL_SSL", "SASL_PLAINTEXT")}
    settings = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": keys / "broker.pem",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": keys / "client.crt",
        "listener.name.ssl.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
    }
    for listener in ("sasl_ssl", "sasl_plaintext"):
        for mechanism, module in {
            "plain": f'plain.PlainLoginModule required user_depot="{PASSWORD}"',
            "scram-sha-256": "scram.ScramLoginModule required",
            "scram-sha-512": "scram.ScramLoginModule required",
        }.items():
            settings[f"listener.name.{listener}.{mechanism}.sasl.jaas.config"] = f"{MODULES}.{module};"
    scram = [f"SCRAM-SHA-{bits}=[name=depot,password={PASSWORD}]" for bits in (256, 512)]
    with servers.kafka_server(listeners=ports, settings=settings, scram=scram):
        yield ports


@pytest.fixture
def address(ports, keys, monkeypatch):
    """Sets the variables, and gives the address of the protocol's listener."""

    def address(protocol, variables):
        usual = {"SECURITY_PROTOCOL": protocol, "PREFIX": uuid.uuid4().hex, "PARTITIONS": "1"}
        for name, value in (usual | variables).items():
            monkeypatch.setenv(
                f"DEPOTAIR_KAFKA_{name}", str(keys / value) if name.endswith("FILE") else value
            )
        return f"127.0.0.1:{ports[protocol]}"

    return address


@pytest.mark.parametrize(
    ("protocol", "variables"),
    [
        ("SSL", {**TRUST, "CERT_FILE": "client.crt", "KEY_FILE": "client.key"}),
        ("SASL_SSL", {**TRUST, **LOGIN}),
        ("SASL_SSL", {**TRUST, **LOGIN, "SASL_MECHANISM": "SCRAM-SHA-512"}),
        (
            "SASL_PLAINTEXT",
            {"USERNAME": "depot", "PASSWORD_FILE": "password", "SASL_MECHANISM": "SCRAM-SHA-256"},
        ),
    ],
)
def test_events_and_rejects_flow(address, protocol, variables, config, tmp_path):
    with closing(Cluster(address(protocol, variables), config, tmp_path / "ledger.db", tmp_path)) as cluster:
        cluster.producer.send([event("1"), b"broken"])
        worker = cluster.start(["--metrics-port", "0", "--verbose"])
        cluster.catch_up()
        assert worker.metric("events_total", outcome="accepted") == 1
        assert len(cluster.read("rejected")) == 1
        assert PASSWORD not in worker.log


@pytest.mark.parametrize(
    ("protocol", "variables", "cause"),
    [
        ("SASL_SSL", {**TRUST, **LOGIN, "PASSWORD": "mistyped"}, "password"),
        ("SASL_SSL", {**LOGIN, "CA_FILE": "client.crt"}, "certificate verify failed"),
        ("SSL", TRUST, "certificate"),
    ],
)
def test_a_wrong_password_or_certificate_is_one_line(address, protocol, variables, cause):
    with pytest.raises(Unavailable, match=cause) as raised:
        Producer(address(protocol, variables))
    assert "\n" not in str(raised.value)
    assert "mistyped" not in str(raised.value)


def test_an_authority_that_python_3_13_refuses_is_mended_as_the_error_says(address, monkeypatch):
    def strict(create=ssl.create_default_context, **options):
        context = create(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
        return context

    monkeypatch.setattr(ssl, "create_default_context", strict)
    with pytest.raises(Unavailable, match="-addext keyUsage=critical,keyCertSign"):
        Producer(address("SASL_SSL", {**LOGIN, "CA_FILE": "plain.crt"}))
    Producer(address("SASL_SSL", {**LOGIN, **TRUST})).close()
