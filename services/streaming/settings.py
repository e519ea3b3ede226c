"""Where Kafka is, how to sign in to it and what our topics are called: the DEPOTAIR_KAFKA_* variables."""

import os
import re
import ssl
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from phrases import Message, msg
from services.errors import CannotRun

FAMILIES = ("gate", "service", "fuel", "duty", "workshop")
PROTOCOLS = ("PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL")
MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")
# Divides evenly among 1, 2, 3, 4, 6 or 12 workers, and each then has a site's events from every topic.
DEFAULT_PARTITIONS = 12
MAX_PARTITIONS = 1000

_ADDRESS = re.compile(r"(?:kafka://)?(?P<host>\[[0-9a-fA-F:]+\]|[\w.-]+)(?::(?P<port>[0-9]{1,5}))?")


@dataclass(frozen=True)
class Login:
    mechanism: str
    username: str
    password: str = field(repr=False)


@dataclass(frozen=True)
class KafkaSettings:
    servers: tuple[str, ...]
    prefix: str
    partitions: int
    protocol: str
    login: Login | None
    tls: ssl.SSLContext | None

    @classmethod
    def from_environment(cls, broker: str) -> Self:
        """`broker` is host:port, or several with commas between."""
        protocol = _choice("SECURITY_PROTOCOL", PROTOCOLS)
        return cls(
            servers=tuple(_server(address) for address in broker.split(",")),
            prefix=_prefix(),
            partitions=_partitions(),
            protocol=protocol,
            login=_login(protocol),
            tls=_tls(protocol),
        )

    def __str__(self) -> str:
        return str(self.name)

    @property
    def name(self) -> Message:
        return msg("Kafka at {servers}", servers=",".join(self.servers))

    def client_options(self) -> dict[str, Any]:
        """The arguments that kafka-python's and aiokafka's clients share."""
        options: dict[str, Any] = {
            "bootstrap_servers": list(self.servers),
            "client_id": "depotair",
            "security_protocol": self.protocol,
            "ssl_context": self.tls,
        }
        if self.login:
            options["sasl_mechanism"] = self.login.mechanism
            options["sasl_plain_username"] = self.login.username
            options["sasl_plain_password"] = self.login.password
        return options

    @property
    def group(self) -> str:
        return self.prefix

    def topic(self, family: str) -> str:
        return f"{self.prefix}.{family}"

    @property
    def event_topics(self) -> list[str]:
        return [self.topic(family) for family in FAMILIES]

    @property
    def rejected_topic(self) -> str:
        return self.topic("rejected")


def _variable(name: str) -> str:
    return os.environ.get(f"DEPOTAIR_KAFKA_{name}", "")


def _choice(name: str, allowed: tuple[str, ...]) -> str:
    value = _variable(name).upper() or allowed[0]
    if value not in allowed:
        raise CannotRun(
            msg(
                "DEPOTAIR_KAFKA_{name} is {value!r}; use one of {allowed}",
                name=name,
                value=_variable(name),
                allowed=", ".join(allowed),
            )
        )
    return value


def _server(address: str) -> str:
    if "@" in address:
        raise CannotRun(
            msg("--broker takes no login: set DEPOTAIR_KAFKA_USERNAME and DEPOTAIR_KAFKA_PASSWORD")
        )
    match = _ADDRESS.fullmatch(address.strip())
    if match is None or not 0 < (port := int(match["port"] or 9092)) < 65536:
        raise CannotRun(
            msg("--broker takes host:port, or several with commas between, not {address!r}", address=address)
        )
    return f"{match['host']}:{port}"


def _prefix() -> str:
    prefix = _variable("PREFIX") or "depotair"
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,200}", prefix):
        raise CannotRun(
            msg(
                "DEPOTAIR_KAFKA_PREFIX is {prefix!r}; use up to 200 Latin letters, digits and . _ -",
                prefix=prefix,
            )
        )
    return prefix


def _partitions() -> int:
    text = _variable("PARTITIONS") or str(DEFAULT_PARTITIONS)
    if not re.fullmatch(r"[0-9]{1,4}", text) or not 1 <= int(text) <= MAX_PARTITIONS:
        raise CannotRun(
            msg(
                "DEPOTAIR_KAFKA_PARTITIONS is {text!r}; use a number from 1 to {most}",
                text=text,
                most=MAX_PARTITIONS,
            )
        )
    return int(text)


def _refuse_unused(protocol: str, names: tuple[str, ...], *needs: str) -> None:
    """A login or certificate that was ignored in silence would leave the connection open unnoticed."""
    for name in filter(_variable, names):
        raise CannotRun(
            msg(
                "DEPOTAIR_KAFKA_{name} is set, but the protocol is {protocol}: "
                "set DEPOTAIR_KAFKA_SECURITY_PROTOCOL to {one} or {other}",
                name=name,
                protocol=protocol,
                one=needs[0],
                other=needs[1],
            )
        )


def _text_of(file: Path) -> str:
    """Notepad may begin a file with a byte order mark, and PowerShell 5's `>` writes UTF-16."""
    data = file.read_bytes()
    return data.decode("utf-16" if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig")


def _login(protocol: str) -> Login | None:
    if not protocol.startswith("SASL"):
        _refuse_unused(protocol, ("USERNAME", "PASSWORD", "PASSWORD_FILE"), "SASL_SSL", "SASL_PLAINTEXT")
        return None
    username, password = _variable("USERNAME"), _variable("PASSWORD")
    if path := _variable("PASSWORD_FILE"):
        try:
            password = _text_of(Path(path)).rstrip("\r\n")
        except (OSError, UnicodeError) as error:
            raise CannotRun(
                msg("cannot read DEPOTAIR_KAFKA_PASSWORD_FILE: {cause}", cause=str(error))
            ) from None
    if not username or not password:
        raise CannotRun(
            msg("{protocol} needs DEPOTAIR_KAFKA_USERNAME and DEPOTAIR_KAFKA_PASSWORD", protocol=protocol)
        )
    return Login(_choice("SASL_MECHANISM", MECHANISMS), username, password)


def _tls(protocol: str) -> ssl.SSLContext | None:
    if not protocol.endswith("SSL"):
        _refuse_unused(protocol, ("CA_FILE", "CERT_FILE", "KEY_FILE"), "SSL", "SASL_SSL")
        return None
    authority, certificate, key = _variable("CA_FILE"), _variable("CERT_FILE"), _variable("KEY_FILE")
    if key and not certificate:
        raise CannotRun(msg("DEPOTAIR_KAFKA_KEY_FILE needs DEPOTAIR_KAFKA_CERT_FILE"))
    try:
        context = ssl.create_default_context(cafile=authority or None)
    except OSError as error:
        raise CannotRun(
            msg("cannot load DEPOTAIR_KAFKA_CA_FILE {file}: {cause}", file=authority, cause=error.strerror)
        ) from None
    if certificate:
        try:
            context.load_cert_chain(certificate, key or None, password=_variable("KEY_PASSWORD"))
        except OSError as error:
            raise CannotRun(
                msg(
                    "cannot load DEPOTAIR_KAFKA_CERT_FILE {file} with its key: {cause}",
                    file=certificate,
                    cause=error.strerror,
                )
            ) from None
    return context
