"""docker-compose.yml run as plain processes, each with its own command, environment and health check.

Only places change: a service's address becomes a free port on loopback, and a path that it mounts becomes
a temporary folder. Prometheus also scrapes more often, and Alertmanager sends to mocks. Grafana is left out.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from deploy.kafka.broker import HOW_TO_GET, fetch_jars
from tests.deploy.compose import ROOT, config, copied, dockerfile
from tests.support.receivers import alertmanager_program
from tests.support.servers import Postgres, free_port, require, wait_until

PORTS = {
    "kafka": (9092, 9093, 19092),
    "postgres": (5432,),
    "worker-1": (9701,),
    "worker-2": (9701,),
    "query": (8000,),
    "prometheus": (9090,),
    "alertmanager": (9093,),
}
SCRAPE_S = 4
_NO_LOGGERS = "Configuration: {Loggers: {Root: {level: INFO}, Logger: []}}"


class Stack:
    def __init__(self, folder, mocks):
        self.mocks = mocks
        self.folder, self.services, self._processes, self._postgres = folder, config()["services"], {}, None
        self.ports = {(name, port): free_port() for name, ports in PORTS.items() for port in ports}
        self._mounts = {name: self._mount(name) for name in self.services}
        self._build()

    def _mount(self, name):
        mounts = {"/opt/depotair": self.folder / "src/deploy/image"}
        for volume in self.services[name].get("volumes", ()):
            if volume["type"] == "bind":
                place = self.folder / "binds" / Path(volume["source"]).relative_to(ROOT)
                if not place.exists():
                    shutil.copytree(volume["source"], place)
            elif name == "secrets" or volume["source"].endswith("-secrets"):
                # Side by side, as the service that fills them sees them.
                (filled,) = (
                    v for v in self.services["secrets"]["volumes"] if v["source"] == volume["source"]
                )
                place = self.folder / filled["target"].lstrip("/")
            else:
                place = self.folder / "volumes" / volume["source"]
            place.mkdir(parents=True, exist_ok=True)
            mounts[volume["target"]] = place
        return mounts | ({"/secrets": self.folder / "secrets"} if name == "secrets" else {})

    def _build(self):
        """Installs depotair from the files that the image copies. Its dependencies are the tests' own."""
        (self.folder / "src").mkdir()
        for path in copied():
            copy = shutil.copytree if (ROOT / path).is_dir() else shutil.copy
            copy(ROOT / path, self.folder / "src" / path)
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
        subprocess.run([*pip, "--target", self.folder / "image", self.folder / "src"], check=True)

    def local(self, name, text):
        """What the service's text means on this machine."""
        hosts, own = "|".join(PORTS), "|".join(map(str, PORTS.get(name, ["$^"])))
        mounts = "|".join(sorted(self._mounts[name], key=len, reverse=True))

        def replace(found):
            if found["path"]:
                return str(self._mounts[name][found["path"]])
            if found["host"]:
                return f"127.0.0.1:{self.ports[found['host'], int(found['port'])]}"
            return str(self.ports[name, int(found["own"])])

        pattern = rf"\b(?P<host>{hosts}):(?P<port>\d+)|\b(?P<own>{own})\b|(?<![\w/])(?P<path>{mounts})\b"
        return re.sub(pattern, replace, text).replace("0.0.0.0", "127.0.0.1")

    def url(self, name):
        return f"http://127.0.0.1:{self.ports[name, PORTS[name][0]]}"

    def environment(self, name):
        own = {
            key: self.local(name, value) for key, value in self.services[name].get("environment", {}).items()
        }
        image = self.folder / "image"
        path = os.pathsep.join([str(image / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]])
        return {"PATH": path, "PYTHONPATH": str(image), **own}

    def run(self, name, *command):
        """As `docker compose exec`."""
        line = [self.local(name, each) for each in command]
        return subprocess.run(
            line, capture_output=True, text=True, env=self.environment(name), cwd=self.folder
        )

    def entrypoint(self, name):
        return self.services[name].get("entrypoint") or json.loads(dockerfile("ENTRYPOINT")[0])

    def is_healthy(self, name):
        process = self._processes.get(name)
        assert process is None or process.poll() is None, self.log(name)
        return self.run(name, *self.services[name]["healthcheck"]["test"][1:]).returncode == 0

    def wait_for(self, name):
        wait_until(lambda: self.is_healthy(name), f"{name} to be healthy", every_s=0.5)

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def up(self):
        done = self.run("secrets", *self.entrypoint("secrets"))
        assert done.returncode == 0, done.stderr
        self._start_kafka()
        self._start_postgres()
        self._start_alertmanager()
        self._start_prometheus()
        ours = [name for name, each in self.services.items() if "build" in each and name != "secrets"]
        for name in ours:
            for other in self.services[name]["depends_on"].keys() - {"secrets"}:
                self.wait_for(other)
            self._start(name, *self.entrypoint(name))
        for name in PORTS:
            self.wait_for(name)

    def _start(self, name, *entrypoint):
        command = [*entrypoint, *(self.local(name, each) for each in self.services[name]["command"] or ())]
        with (self.folder / f"{name}.log").open("wb") as log:
            self._processes[name] = subprocess.Popen(
                command, stdout=log, stderr=log, env=self.environment(name), cwd=self.folder
            )

    def _start_kafka(self):
        """The class with which the image turns its variables into settings and formats its storage."""
        require("mvn", HOW_TO_GET)
        java = [require("java", HOW_TO_GET), "-Xmx1g", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
        java += ["-cp", str(fetch_jars() / "*")]
        setup = ["kafka.docker.KafkaDockerWrapper", "setup"]
        for kind in ("default", "mounted", "final"):
            (self.folder / kind).mkdir()
            setup += [f"--{kind}-configs-dir", self.folder / kind]
        for name in ("server.properties", "log4j2.yaml", "tools-log4j2.yaml"):
            (self.folder / "default" / name).write_text(_NO_LOGGERS if name.endswith("yaml") else "")
        done = subprocess.run([*java, *setup], capture_output=True, text=True, env=self.environment("kafka"))
        assert done.returncode == 0, done.stdout + done.stderr
        self._start("kafka", *java, "kafka.Kafka", self.folder / "final/server.properties")

    def _start_postgres(self):
        """What the image's entry point does with its variables."""
        given = self.environment("postgres")
        user, file = given["POSTGRES_USER"], given["POSTGRES_PASSWORD_FILE"]
        options = [f"--username={user}", f"--pwfile={file}", *given["POSTGRES_INITDB_ARGS"].split()]
        server = self._postgres = Postgres(
            self._mounts["postgres"]["/var/lib/postgresql/data"], False, options
        )
        server.port = self.ports["postgres", 5432]
        server.url = lambda: f"postgresql://{user}:{Path(file).read_text()}@127.0.0.1:{server.port}/postgres"
        server.start()
        server._execute(f"CREATE DATABASE {given['POSTGRES_DB']}")

    def _start_alertmanager(self):
        """The example park's receivers get the demo's alerts."""
        file = Path(self.local("alertmanager", "/etc/alertmanager/receivers/alertmanager.yml"))
        text = self.local("alertmanager", file.read_text("utf-8"))
        file.write_text(text.replace('site="example-park"', 'site="bus-park"'), "utf-8")
        self.mocks.take_over(file)
        self._start("alertmanager", alertmanager_program())

    def _start_prometheus(self):
        file = Path(self.local("prometheus", "/etc/prometheus/prometheus.yml"))
        file.write_text(self.local("prometheus", file.read_text()).replace(": 15s", f": {SCRAPE_S}s"))
        self._start("prometheus", require("prometheus", "Debian: apt-get install prometheus"))

    def stop(self, name):
        """As `docker compose stop`. Returns the exit status."""
        self._processes[name].terminate()
        return self._processes.pop(name).wait(60)

    def down(self):
        for process in self._processes.values():
            process.kill()
            process.wait()
        if self._postgres:
            self._postgres.crash()
