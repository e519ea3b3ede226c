"""The committed dashboards, and their queries as Grafana would send them."""

import json
import re

from tests.deploy.compose import DEPLOY

BOARDS = {file.stem: json.loads(file.read_text()) for file in (DEPLOY / "grafana/dashboards").glob("*.json")}


def variables(name):
    return {each["name"]: each for each in BOARDS[name]["templating"]["list"]}


def defaults(name):
    chosen = {
        key: each.get("allValue") or each.get("current", {}).get("value")
        for key, each in variables(name).items()
    }
    return {"__rate_interval": "1m", "__interval": "1m", **chosen}


def filled(text, values):
    return re.sub(r"\$(\w+)", lambda found: values[found[1]], text)


def queries(name, **chosen):
    """Each as its panel's title, its target and its PromQL."""
    return [
        (panel["title"], target, filled(target["expr"], defaults(name) | chosen))
        for panel in BOARDS[name]["panels"]
        for target in panel.get("targets", ())
    ]


def offered(name, variable, ask, **chosen):
    """A query variable's values, as Grafana picks them from the series that `ask` gives."""
    described = variables(name)[variable]
    expr = filled(re.fullmatch(r"query_result\((.*)\)", described["query"])[1], defaults(name) | chosen)
    texts = ["{" + ", ".join(f'{k}="{v}"' for k, v in each["metric"].items()) + "} 1" for each in ask(expr)]
    return sorted(re.search(described["regex"].strip("/"), text)[1] for text in texts)


# A site has these only if its file or its events call for them.
OPTIONAL = re.compile("depotair_(air|reduced|adverse|doubted|fee)")
