"""Installed outside the checkout, the demo works: the wheel holds every table, template and page."""

import subprocess
import sys
from pathlib import Path

import httpx

from tests.support.command import serving

ROOT = Path(__file__).parents[2]


def test_the_demo_runs_from_a_built_wheel(tmp_path):
    build = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*build, "--target", tmp_path / "site", ROOT], check=True)
    installed = {"cwd": tmp_path, "env": {"PYTHONPATH": str(tmp_path / "site")}}
    where = subprocess.check_output(
        [sys.executable, "-c", "import factors; print(factors.__file__)"], **installed
    )
    assert where.decode().startswith(str(tmp_path))

    command = [sys.executable, tmp_path / "site" / "bin" / "depotair"]
    subprocess.run([*command, "init"], check=True, **installed)
    with (
        serving("demo", "--days", "3", command=command, **installed) as url,
        httpx.Client(base_url=url, trust_env=False) as client,
    ):
        assert {row["site"] for row in client.get("/v1/totals").json()} == {"bus-park", "loco-depot"}
        assert client.get("/v1/rejects").json() == []
        assert "<html" in client.get("/").text
