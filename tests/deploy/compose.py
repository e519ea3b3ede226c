"""The compose files as Docker Compose reads them."""

import json
import os
import subprocess
from pathlib import Path

from tests.support.servers import require

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
_DOCKER_PLUGINS = (Path.home() / ".docker/cli-plugins", "/usr/libexec/docker/cli-plugins")


def program():
    how_to_get = "install Docker Compose 2.20 or later, as .ci/run does"
    return require("docker-compose", how_to_get, [ROOT / ".cache/compose/bin", *_DOCKER_PLUGINS])


def compose(*overrides, **variables):
    files = [
        f"--file={each}" for each in (ROOT / "docker-compose.yml", *(DEPLOY / name for name in overrides))
    ]
    command = [program(), *files, f"--env-file={os.devnull}", "config", "--format=json"]
    return subprocess.run(command, capture_output=True, text=True, env={"PATH": os.defpath, **variables})


def config(*overrides, **variables):
    done = compose(*overrides, **variables)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def dockerfile(instruction):
    """The arguments of each such instruction."""
    lines = (DEPLOY / "Dockerfile").read_text().replace("\\\n", "").splitlines()
    return [line.partition(" ")[2] for line in lines if line.startswith(f"{instruction} ")]


def copied():
    """What the image takes from the repository."""
    return [path for line in dockerfile("COPY") if "--from" not in line for path in line.split()[:-1]]


def promtool(*arguments):
    program = require("promtool", "install Prometheus (Debian: apt-get install prometheus)")
    done = subprocess.run([program, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
