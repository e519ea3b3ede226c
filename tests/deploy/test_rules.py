"""The alert rules, by promtool."""

import re

import pytest
import yaml

from calculators.registry import SOURCE_TYPES
from tests.deploy.compose import DEPLOY, ROOT, promtool

FILES = sorted((DEPLOY / "prometheus/rules").glob("*.yml"))
each_file = pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)


def alerts(file):
    groups = yaml.safe_load(file.read_text())["groups"]
    return {rule["alert"]: rule for group in groups for rule in group["rules"] if "alert" in rule}


def cases_of(file):
    return DEPLOY / "prometheus/tests" / file.name


@each_file
def test_the_rules_pass_their_cases(file):
    promtool("test", "rules", cases_of(file))


@each_file
def test_every_alert_has_a_case_that_fires_and_one_that_does_not(file):
    tests = yaml.safe_load(cases_of(file).read_text())["tests"]
    cases = {(case["alertname"], "exp_alerts" in case) for test in tests for case in test["alert_rule_test"]}
    assert cases == {(name, fires) for name in alerts(file) for fires in (True, False)}


def test_the_manual_lists_every_alert_with_its_severity():
    listed = re.findall(
        r"^\| `(Depotair\w+)` \| (\w+) \|", (ROOT / "docs/operator/monitoring.md").read_text("utf-8"), re.M
    )
    assert dict(listed) == {
        name: rule["labels"]["severity"] for file in FILES for name, rule in alerts(file).items()
    }


def test_the_allowances_for_silence_name_real_source_types():
    lists = re.findall(r'type=~"(.*?)"', (DEPLOY / "prometheus/rules/silence.yml").read_text())
    assert lists
    assert set("|".join(lists).split("|")) <= set(SOURCE_TYPES)
