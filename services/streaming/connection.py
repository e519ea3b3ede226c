"""One connection to Kafka through kafka-python, with our topics in place."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from kafka import KafkaAdminClient, KafkaProducer
from kafka.errors import KafkaError, TopicAlreadyExistsError, for_code

from phrases import Message, joined, message_of, msg
from services.errors import CannotRun, Unavailable
from services.streaming.cluster import Cluster
from services.streaming.packing import Packed
from services.streaming.settings import KafkaSettings

CONNECT_TIMEOUT_MS = 5_000
REQUEST_TIMEOUT_MS = 10_000
DELIVERY_TIMEOUT_MS = 20_000

# What OpenSSL says of a certificate under the strict checks that Python makes from 3.13 on.
_STRICT_FAULTS = ("key usage", "key identifier", "not marked critical", "basic constraints")

# It logs every attempt to connect. We raise one error in their place.
logging.getLogger("kafka").propagate = False


def client_options(settings: KafkaSettings) -> dict[str, Any]:
    """Arguments for any kafka-python client."""
    return {
        **settings.client_options(),
        "bootstrap_timeout_ms": CONNECT_TIMEOUT_MS,
        "request_timeout_ms": REQUEST_TIMEOUT_MS,
        "reconnect_backoff_max_ms": 1_000,
    }


class _FailedAttempt(logging.Handler):
    """kafka-python raises a bare timeout whatever kept it from connecting, and only logs the cause."""

    cause: BaseException | None = None

    def emit(self, record: logging.LogRecord) -> None:
        for argument in record.args or ():
            if isinstance(argument, BaseException):
                self.cause = self.cause or argument


class _Producer(KafkaProducer):  # type: ignore[misc]
    def flush(self, timeout: float | None = None) -> None:
        """`send` waits for its own messages. With some unsent, `close` would fail here and leave a thread."""


class Connection:
    """Its methods raise `Unavailable`, after which it is fit only to be closed."""

    def __init__(self, settings: KafkaSettings) -> None:
        self._settings = settings
        self._admin: Any = None
        self._producer: Any = None
        attempt, log = _FailedAttempt(logging.WARNING), logging.getLogger("kafka.net.manager")
        log.addHandler(attempt)
        try:
            self._producer = _Producer(
                acks="all",
                # The ledger drops repeats, and order does not matter.
                enable_idempotence=False,
                allow_auto_create_topics=False,
                batch_size=256 * 1024,
                max_block_ms=REQUEST_TIMEOUT_MS,
                delivery_timeout_ms=DELIVERY_TIMEOUT_MS,
                metrics_enabled=False,
                **client_options(settings),
            )
            self._admin = KafkaAdminClient(**client_options(settings))
            self._create_missing_topics()
        except (KafkaError, OSError) as error:
            self.close()
            raise cannot_use(settings, attempt.cause or error) from error
        finally:
            log.removeHandler(attempt)

    def _create_missing_topics(self) -> None:
        topics = [*self._settings.event_topics, self._settings.rejected_topic]
        missing = set(topics) - set(self._admin.list_topics())
        if missing:
            wanted = {topic: {"num_partitions": self._settings.partitions} for topic in missing}
            for result in self._admin.create_topics(wanted, raise_errors=False)["topics"]:
                error = for_code(result["error_code"])
                if result["error_code"] and error is not TopicAlreadyExistsError:
                    raise error(
                        msg(
                            "cannot create topic {topic}: {cause}",
                            topic=result["name"],
                            cause=result.get("error_message"),
                        )
                    )
            self._admin.wait_for_topics(missing, timeout_ms=DELIVERY_TIMEOUT_MS)

    def send(self, messages: Iterable[Packed]) -> None:
        """Returns once every replica in sync has every message."""
        try:
            deliveries = [
                self._producer.send(self._settings.topic(family), value, key, list(headers))
                for family, key, value, headers in messages
            ]
            for delivery in deliveries:
                delivery.get(timeout=(DELIVERY_TIMEOUT_MS + REQUEST_TIMEOUT_MS) / 1000)
        except (KafkaError, OSError) as error:
            raise Unavailable(
                msg(
                    "{kafka} did not take the events: {cause}",
                    kafka=self._settings.name,
                    cause=one_line(error),
                )
            ) from error

    @contextmanager
    def cluster(self) -> Iterator[Cluster]:
        try:
            yield Cluster(self._admin)
        except (KafkaError, OSError) as error:
            raise Unavailable(
                msg("{kafka} does not answer: {cause}", kafka=self._settings.name, cause=one_line(error))
            ) from error

    def close(self) -> None:
        if self._admin is not None:
            self._admin.close()
        if self._producer is not None:
            self._producer.close(timeout=0)


def cannot_use(settings: KafkaSettings, error: BaseException) -> Unavailable:
    cause = one_line(error)
    said = [msg("cannot use {kafka}: {cause}", kafka=settings.name, cause=cause)]
    if "certificate verify failed" in cause and any(fault in cause.lower() for fault in _STRICT_FAULTS):
        said.append(
            msg(
                "from 3.13 on, Python refuses certificates that lack these extensions. Make the authority's "
                "certificate again, with its old key and subject, adding to `openssl req -x509`: "
                "{authority}. Sign the broker's with {broker}",
                authority="-addext basicConstraints=critical,CA:TRUE -addext keyUsage=critical,keyCertSign",
                broker="authorityKeyIdentifier=keyid",
            )
        )
    # Over TLS the broker's refusal can be lost with the connection that it closes.
    elif "disconnected" in cause or "reset" in cause:
        said.append(msg("check DEPOTAIR_KAFKA_SECURITY_PROTOCOL, and the password or certificate"))
    return Unavailable(joined(said, "; "))


def one_line(error: BaseException) -> Message:
    if isinstance(error, CannotRun) or (error.args and isinstance(error.args[0], Message)):
        return message_of(error)
    name, text = type(error).__name__, " ".join(str(error).split())
    return joined([text if name in text else f"{name}: {text}".removesuffix(": ")])
