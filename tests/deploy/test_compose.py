"""What docker-compose.yml, its overrides and the image promise."""

import os
import re
import stat
import subprocess
import sys

import pytest

from services.api.tokens import Rights, Tokens
from tests.deploy.compose import DEPLOY, ROOT, compose, config, copied, dockerfile, program

CLIENTS = ("worker-1", "worker-2", "query")


@pytest.fixture(scope="module")
def services():
    return config()["services"]


def mounts(service):
    return {each["target"]: each["source"] for each in service.get("volumes", ())}


def test_it_needs_no_variable_and_starts_the_whole_system(services):
    assert set(services) == {
        "secrets",
        "kafka",
        "postgres",
        *CLIENTS,
        "simulator",
        "prometheus",
        "alertmanager",
        "grafana",
    }


def test_images_are_pinned_and_kafka_is_the_tested_one(services):
    images = [each["image"] for each in services.values() if "build" not in each]
    for image in [*images, *(line.split()[0] for line in dockerfile("FROM"))]:
        assert re.search(r":v?\d+\.\d+\.\d+|^postgres:\d+\.\d+", image), image
    assert f"<version>{services['kafka']['image'].split(':')[1]}<" in (DEPLOY / "kafka/pom.xml").read_text()


def test_nothing_runs_as_root_or_listens_beyond_loopback(services):
    for name, service in services.items():
        assert service["user"].split(":")[0] not in ("root", "0"), name
        assert all(port["host_ip"] == "127.0.0.1" for port in service.get("ports", ())), name
    assert dockerfile("USER") == [services["query"]["user"]]


def test_every_server_has_a_health_check_and_every_store_a_volume(services):
    assert {name for name, each in services.items() if "healthcheck" not in each} == {"secrets", "simulator"}
    assert mounts(services["kafka"])[services["kafka"]["environment"]["KAFKA_LOG_DIRS"]] == "kafka"
    assert mounts(services["postgres"])["/var/lib/postgresql/data"] == "postgres"
    assert mounts(services["prometheus"])["/prometheus"] == "prometheus"
    assert mounts(services["alertmanager"])["/alertmanager"] == "alertmanager"
    assert mounts(services["grafana"])["/var/lib/grafana"] == "grafana"


def test_secrets_come_only_as_files_and_only_to_those_who_need_them(services):
    readers = {}
    for name, service in services.items():
        for key, value in service.get("environment", {}).items():
            assert not re.search(r"://[^/@]*:[^/@]*@", value), key
            if re.search("PASS|TOKEN|SECRET", key):
                assert key.endswith("FILE") and value.rpartition("/")[0] in mounts(service), key
        for volume in service.get("volumes", ()):
            if volume["source"].endswith("-secrets") and name != "secrets":
                assert volume["read_only"] and "secrets" in service["depends_on"]
                readers.setdefault(volume["source"], set()).add(name)
    assert readers == {
        "database-secrets": {"postgres", *CLIENTS},
        "query-secrets": {"query"},
        "prometheus-secrets": {"prometheus"},
        "grafana-secrets": {"grafana"},
    }
    (owned,) = (line for line in dockerfile("RUN") if "install -d" in line)
    assert set(mounts(services["secrets"])) <= set(owned.split())


def test_grafana_finds_its_dashboards_and_prometheus(services):
    grafana = services["grafana"]
    folder, _, home = grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"].rpartition("/")
    assert (ROOT / mounts(grafana)[folder] / home).is_file()
    for kind, expected in {
        "dashboards": f"path: {folder}\n",
        "datasources": "http://prometheus:9090\n",
    }.items():
        (file,) = (ROOT / mounts(grafana)[f"/etc/grafana/provisioning/{kind}"]).iterdir()
        assert expected in file.read_text()


def test_the_build_context_is_just_what_the_image_copies():
    patterns = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if line[0] != "#"]
    assert patterns[0] == "*"
    assert {line[1:] for line in patterns if line[0] == "!"} == set(copied())


def test_own_sites_get_their_own_volumes_and_no_simulator(tmp_path):
    own, demo = config("own-sites.yml", DEPOTAIR_SITES=str(tmp_path)), config()
    assert "simulator" not in own["services"]
    assert [mounts(own["services"][name])["/sites"] for name in CLIENTS] == [str(tmp_path)] * 3
    writers = [n for n in CLIENTS for each in own["services"][n]["volumes"] if not each.get("read_only")]
    assert writers == ["query"]
    assert own["volumes"]["postgres"]["name"] != demo["volumes"]["postgres"]["name"]
    assert "give the folder of your site files" in compose("own-sites.yml").stderr


def test_an_own_kafka_takes_every_setting_and_no_simulated_event(tmp_path):
    source = (ROOT / "services/streaming/settings.py").read_text()
    names = set(re.findall(r'(?:_variable|_choice)\("(\w+)"', source))
    assert {"SECURITY_PROTOCOL", "PASSWORD_FILE", "CA_FILE"} <= names
    given = {"DEPOTAIR_BROKER": "kafka.example:9093", **{f"DEPOTAIR_KAFKA_{name}": name for name in names}}
    own = config("own-kafka.yml", DEPOTAIR_KAFKA_FILES=str(tmp_path), **given)["services"]
    assert not {"kafka", "simulator"} & set(own)
    for name in CLIENTS:
        assert given.items() <= own[name]["environment"].items()
        assert mounts(own[name])["/kafka"] == str(tmp_path)


def test_the_manuals_env_files_name_their_separator_so_that_windows_reads_them_too(tmp_path):
    manual = (ROOT / "docs/operator/deploy.md").read_text("utf-8")
    (block,) = (each for each in manual.split("```") if "COMPOSE_FILE=" in each)
    (tmp_path / "env").write_text(block.partition("\n")[2])
    command = [program(), f"--env-file={tmp_path / 'env'}", "config", "--services"]
    names = subprocess.check_output(command, cwd=ROOT, env={"PATH": os.defpath}, text=True).split()
    assert "COMPOSE_PATH_SEPARATOR=," in block
    assert "query" in names and "simulator" not in names


def make_secrets(folder, *options):
    folder.mkdir(exist_ok=True)
    script = [sys.executable, DEPLOY / "image/make_secrets.py", folder, *options]
    said = subprocess.check_output(script, text=True, umask=0o077)
    return said, {file.relative_to(folder).as_posix(): file.read_text() for file in folder.glob("*/*")}


def test_secrets_are_random_made_once_and_printed_only_when_asked(tmp_path):
    said, made = make_secrets(tmp_path / "one")
    assert not re.search("[0-9a-f]{16}", said)
    assert not made.items() & make_secrets(tmp_path / "two")[1].items()
    said, again = make_secrets(tmp_path / "one", "--show")
    assert again == made
    assert f"admin {made['grafana/password']}" in said
    assert made["database/password"] not in said

    tokens = Tokens(file=tmp_path / "one/query/tokens")
    assert tokens.rights(made["prometheus/token"].encode()) == Rights(reads=True)
    token = make_secrets(tmp_path / "one", "--add-writer", "парк-3")[0].split()[0]
    assert Tokens(file=tmp_path / "one/query/tokens").rights(token.encode()).sites == {"парк-3"}
    readable = {name for name in made if (tmp_path / "one" / name).stat().st_mode & stat.S_IROTH}
    assert readable == {"database/password", "grafana/password", "prometheus/token"}
