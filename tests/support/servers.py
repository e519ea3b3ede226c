"""Real servers on loopback for tests: Apache Kafka and PostgreSQL, each in a temporary folder."""

import os
import resource
import shutil
import signal
import subprocess
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import psycopg
import pytest

from deploy.kafka.broker import HOW_TO_GET, Broker, free_port

__all__ = [
    "Postgres",
    "free_port",
    "kafka_cluster",
    "kafka_server",
    "missing",
    "postgres_server",
    "require",
    "wait_until",
]


def missing(what, how_to_get):
    """Skips the test, or fails it under CI=true, where a skip would hide that it never ran."""
    message = f"{what} is missing: {how_to_get}"
    if os.environ.get("CI") == "true":
        pytest.fail(message, pytrace=False)
    pytest.skip(message)


def require(program, how_to_get, also_in=()):
    """The path of a program on PATH or in the folders `also_in`."""
    path = os.pathsep.join([os.environ.get("PATH", ""), *map(str, also_in)])
    return shutil.which(program, path=path) or missing(program, how_to_get)


def wait_until(condition, what, timeout_s=120, every_s=0.1):
    """The first true result of `condition`. The timeout only keeps a broken test from hanging."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s} s for {what}")
        time.sleep(every_s)
    return result


@contextmanager
def kafka_server(**options):
    """A started `Broker`; its `stop`, `kill` and `start` keep the address and the data."""
    require("java", HOW_TO_GET)
    require("mvn", HOW_TO_GET)
    with tempfile.TemporaryDirectory(prefix="depotair-kafka-") as folder:
        broker = Broker(Path(folder), **options)
        try:
            broker.start()
            yield broker
        finally:
            broker.kill()


@contextmanager
def kafka_cluster(nodes=3):
    """Started `Broker`s that keep a copy each of every message, and are each a controller too."""
    quorum = [free_port() for _ in range(nodes)]
    with tempfile.TemporaryDirectory(prefix="depotair-kafka-") as folder:
        folders = [Path(tempfile.mkdtemp(dir=folder)) for _ in quorum]
        brokers = [Broker(each, quorum=quorum, node=node) for node, each in enumerate(folders, 1)]
        try:
            # None takes connections until most of them have started.
            with ThreadPoolExecutor(nodes) as pool:
                list(pool.map(Broker.start, brokers))
            yield brokers
        finally:
            for broker in brokers:
                broker.kill()


class Postgres:
    """A server whose `stop`, `crash` and `start` keep the address and the data."""

    def __init__(self, folder, durable, initdb_options):
        debian_folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        initdb = require("initdb", "install PostgreSQL (Debian: apt-get install postgresql)", debian_folders)
        self.programs = Path(initdb).resolve().parent
        self.port = free_port()
        self.log = folder / "postgres.log"
        self._data = folder / "data"
        self._durable = durable
        self._process = None
        self._options = {"cwd": folder, "stdin": subprocess.DEVNULL}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(folder, "nobody")
            self._options |= {"user": "nobody", "group": 65534, "extra_groups": []}
        options = ["--username=depotair", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"]
        options += initdb_options
        done = subprocess.run([initdb, *options, self._data], capture_output=True, text=True, **self._options)
        assert done.returncode == 0, done.stderr

    def url(self, database="postgres"):
        return f"postgresql://depotair@127.0.0.1:{self.port}/{database}"

    def start(self, max_file_bytes=None):
        """With `max_file_bytes` no file can grow past that size, as on a full disk."""
        limit = max_file_bytes and partial(resource.setrlimit, resource.RLIMIT_FSIZE, (max_file_bytes,) * 2)
        command = [self.programs / "postgres", "-D", self._data, "-h", "127.0.0.1", "-p", str(self.port)]
        command += ["-c", "unix_socket_directories=", "-c", f"fsync={'on' if self._durable else 'off'}"]
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                command, stdout=log, stderr=log, preexec_fn=limit, **self._options
            )
        wait_until(self._is_ready, "PostgreSQL to start")

    @property
    def is_running(self):
        return self._process is not None and self._process.poll() is None

    def _is_ready(self):
        assert self._process.poll() is None, self.log.read_text()
        try:
            psycopg.connect(self.url()).close()
        except psycopg.OperationalError:
            return False
        return True

    def stop(self):
        self._end(signal.SIGINT)

    def crash(self):
        """Ends the server with no checkpoint, so that the next start recovers from its log."""
        self._end(signal.SIGQUIT)

    def _end(self, how):
        if self._process is not None:
            self._process.send_signal(how)
            self._process.wait()

    @contextmanager
    def database(self):
        """The URL of a new, empty database."""
        name = f"test_{uuid.uuid4().hex}"
        self._execute(f"CREATE DATABASE {name}")
        yield self.url(name)
        self._execute(f"DROP DATABASE {name} WITH (FORCE)")

    def _execute(self, statement):
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(statement)


@contextmanager
def postgres_server(durable=False, initdb_options=()):
    """A started `Postgres`. Unless `durable`, it survives its own crash but not the machine's."""
    with tempfile.TemporaryDirectory(prefix="depotair-postgres-") as folder:
        server = Postgres(Path(folder), durable, initdb_options)
        try:
            server.start()
            yield server
        finally:
            server.crash()
