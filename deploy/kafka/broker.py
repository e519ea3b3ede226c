"""One real Apache Kafka node on loopback, for local use and tests: `make broker PORT=9092`.

It uses only the standard library, so it runs before anything is installed.
"""

import argparse
import base64
import hashlib
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path

POM = Path(__file__).resolve().with_name("pom.xml")
CACHE = POM.parents[2] / ".cache" / "kafka"
COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
HOW_TO_GET = "install Java 17 or later and Maven (Debian: apt-get install default-jre-headless maven)"
START_TIMEOUT_S = 120
STOP_TIMEOUT_S = 30


class BrokerError(Exception):
    """The broker could not be fetched or started."""


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def run(program: str, *arguments: str) -> None:
    if shutil.which(program) is None:
        raise BrokerError(f"{program} is missing: {HOW_TO_GET}")
    done = subprocess.run([program, *arguments], capture_output=True, text=True)
    if done.returncode:
        raise BrokerError(f"{program} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")


def fetch_jars() -> Path:
    """The folder of Kafka's jars, fetched on first use and whenever pom.xml changes."""
    jars = CACHE / hashlib.sha256(POM.read_bytes()).hexdigest()[:12]
    if not jars.is_dir():
        print("Fetching Apache Kafka with Maven, once ...", file=sys.stderr)
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            partial = Path(scratch, "jars")
            options = ["-DincludeScope=runtime", f"-DoutputDirectory={partial}"]
            run("mvn", "--batch-mode", "--quiet", "--file", str(POM), COPY_JARS, *options)
            try:
                partial.rename(jars)
            except OSError:
                if not jars.is_dir():  # Otherwise another process fetched them at the same time.
                    raise
    return jars


class Broker:
    """A KRaft node that keeps its port and its data across `stop` and `start`.

    `listeners` adds ports by security protocol, such as `{"SASL_SSL": 9093}`, and `settings` adds to
    or overrides server.properties. `scram` holds users as `kafka-storage --add-scram` takes them.
    `quorum` holds the controllers' ports of a cluster of several, in which this is number `node`, from 1.
    """

    def __init__(
        self,
        folder: Path,
        port: int | None = None,
        listeners: Mapping[str, int] | None = None,
        settings: Mapping[str, str] | None = None,
        scram: Sequence[str] = (),
        quorum: Sequence[int] = (),
        node: int = 1,
    ) -> None:
        self._users = [f"--add-scram={user}" for user in scram]
        self.port = port or free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.log = folder / "kafka.log"
        self._properties = folder / "server.properties"
        self._data = folder / "data"
        self._process: subprocess.Popen[bytes] | None = None
        ports = {"PLAINTEXT": self.port, **(listeners or {})}
        advertised = ",".join(f"{protocol}://127.0.0.1:{number}" for protocol, number in ports.items())
        controllers = [f"127.0.0.1:{each}" for each in quorum or [free_port()]]
        controller, copies = controllers[node - 1], str(len(controllers))
        self._cluster = uuid.uuid5(uuid.NAMESPACE_URL, ",".join(controllers))
        properties = {
            "process.roles": "broker,controller",
            "node.id": str(node),
            "controller.quorum.voters": ",".join(f"{n}@{each}" for n, each in enumerate(controllers, 1)),
            "controller.listener.names": "CONTROLLER",
            "listeners": f"{advertised},CONTROLLER://{controller}",
            "listener.security.protocol.map": "".join(f"{each}:{each}," for each in ports)
            + "CONTROLLER:PLAINTEXT",
            "advertised.listeners": advertised,
            "log.dirs": self._data.as_posix(),
            "auto.create.topics.enable": "false",
            "default.replication.factor": copies,
            "min.insync.replicas": str(len(controllers) // 2 + 1),
            "offsets.topic.replication.factor": copies,
            "offsets.topic.num.partitions": "1",
            "transaction.state.log.replication.factor": copies,
            "transaction.state.log.min.isr": "1",
            "group.initial.rebalance.delay.ms": "0",
            "log.cleaner.dedupe.buffer.size": str(8 * 2**20),
            **(settings or {}),
        }
        self._properties.write_text("".join(f"{key}={value}\n" for key, value in properties.items()))

    def start(self) -> None:
        """Returns once the node takes connections."""
        if is_listening(self.port):
            raise BrokerError(f"port {self.port} is in use: choose another with PORT=")
        # One compiler tier and one collector thread: it starts in half the time on a small machine.
        options = ["-Xmx1g", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", str(fetch_jars() / "*")]
        if not self._data.exists():
            cluster = "--cluster-id=" + base64.urlsafe_b64encode(self._cluster.bytes).decode().rstrip("=")
            arguments = [cluster, "-c", str(self._properties), *self._users]
            run("java", *options, "kafka.tools.StorageTool", "format", *arguments)
        with self.log.open("ab") as log:
            command = ["java", *options, "kafka.Kafka", str(self._properties)]
            self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        deadline = time.monotonic() + START_TIMEOUT_S
        while not is_listening(self.port):
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise BrokerError(f"Kafka did not start:\n{self.log.read_text()[-3000:]}")
            time.sleep(0.1)

    @property
    def pid(self) -> int | None:
        """None unless it is running."""
        return self._process.pid if self._process is not None and self._process.poll() is None else None

    def wait(self) -> None:
        if self._process is not None and self._process.wait():
            raise BrokerError(f"Kafka stopped:\n{self.log.read_text()[-3000:]}")

    def stop(self) -> None:
        if self._process is not None:
            self._process.terminate()
            try:
                self._process.wait(STOP_TIMEOUT_S)
            except subprocess.TimeoutExpired:
                self.kill()

    def kill(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()


def serve(port: int) -> None:
    with tempfile.TemporaryDirectory(prefix="depotair-kafka-") as folder:
        broker = Broker(Path(folder), port)
        try:
            broker.start()
            print(f"Kafka is at {broker.address}; its log is {broker.log}")
            print("Ctrl-C stops it and deletes its data.", flush=True)
            broker.wait()
        finally:
            broker.kill()


def main() -> int:
    parser = argparse.ArgumentParser(description="Run one Apache Kafka node on loopback.")
    parser.add_argument("--port", type=int, default=9092, help="0 takes any free port")
    parser.add_argument("--fetch-only", action="store_true", help="fetch the jars and exit")
    arguments = parser.parse_args()
    if not 0 <= arguments.port <= 65535:
        parser.error("a port is between 0 and 65535")
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        if arguments.fetch_only:
            fetch_jars()
        else:
            serve(arguments.port)
    except BrokerError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        pass
    return 0


if __name__ == "__main__":
    sys.exit(main())
