"""The kinds of panel that the dashboards are made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import TypeVar

from grafana_foundation_sdk.builders import bargauge, common, dashboard, prometheus, stat, table, timeseries
from grafana_foundation_sdk.models import common as style
from grafana_foundation_sdk.models.dashboard import (
    DataTransformerConfig,
    DynamicConfigValue,
    FieldColorModeId,
    Threshold,
    ThresholdsMode,
)
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

from deploy.grafana.frame import PROMETHEUS

GRAMS = "massg"
RATE = "suffix: g/s"
SHARE = "percentunit"
COUNT = "locale"

Steps = Sequence[tuple[float | None, str]]
"""Each colour, from its value upwards."""

PLAIN: Steps = [(None, "text")]
NONE_IS_GOOD: Steps = [(None, "green"), (1, "red")]
# A limit that is met exactly is kept.
OF_LIMIT: Steps = [(None, "green"), (0.8, "orange"), (1 + 1e-9, "red")]

_Panel = TypeVar("_Panel", timeseries.Panel, stat.Panel, bargauge.Panel, table.Panel)


@dataclass(frozen=True)
class Column:
    title: str
    expr: str
    unit: str
    steps: Steps = ()


def _thresholds(steps: Steps) -> dashboard.ThresholdsConfig:
    return dashboard.ThresholdsConfig().mode(ThresholdsMode.ABSOLUTE).steps([Threshold(*s) for s in steps])


def _query(index: int, expr: str) -> prometheus.Dataquery:
    return prometheus.Dataquery().datasource(PROMETHEUS).ref_id(ascii_uppercase[index]).expr(expr)


def _titled(panel: _Panel, title: str, description: str, width: int, height: int = 9) -> _Panel:
    return panel.title(title).description(description).datasource(PROMETHEUS).span(width).height(height)


def _latest() -> common.ReduceDataOptions:
    return common.ReduceDataOptions().calcs(["lastNotNull"])


def graph(
    title: str, description: str, unit: str, lines: Mapping[str, str], width: int = 12, steps: Steps = ()
) -> timeseries.Panel:
    """`lines` holds queries by their legends. One whose legend starts with "limit" is dashed."""
    legend = (
        common.VizLegendOptions()
        .show_legend(True)
        .display_mode(style.LegendDisplayMode.LIST)
        .placement(style.LegendPlacement.BOTTOM)
    )
    tooltip = common.VizTooltipOptions().mode(style.TooltipDisplayMode.MULTI).sort(style.SortOrder.DESCENDING)
    panel = _titled(timeseries.Panel(), title, description, width).unit(unit).min(0)
    panel.legend(legend).tooltip(tooltip).show_points(style.VisibilityMode.NEVER).line_width(1)
    for index, (name, expr) in enumerate(lines.items()):
        panel.with_target(_query(index, expr).range().legend_format(name))
        if name.startswith("limit"):
            dashed = DynamicConfigValue("custom.lineStyle", {"fill": "dash", "dash": [10, 10]})
            panel.override_by_query(ascii_uppercase[index], [dashed])
    if steps:
        dashes = common.GraphThresholdsStyleConfig().mode(style.GraphThresholdsStyleMode.DASHED)
        panel.thresholds(_thresholds(steps)).thresholds_style(dashes).axis_soft_max(steps[-1][0] or 0)
    return panel


def history_graph(
    title: str, description: str, unit: str, lines: Mapping[str, str], width: int = 12, steps: Steps = ()
) -> timeseries.Panel:
    """The ledger has a sample a minute, so a finer step would find none in some of its ranges."""
    return graph(title, description, unit, lines, width, steps).interval("1m")


def number(
    title: str, description: str, expr: str, unit: str = COUNT, steps: Steps = PLAIN, width: int = 4
) -> stat.Panel:
    return (
        _titled(stat.Panel(), title, description, width, height=4)
        .with_target(_query(0, expr).instant())
        .unit(unit)
        .thresholds(_thresholds(steps))
        .reduce_options(_latest())
        .graph_mode(style.BigValueGraphMode.NONE)
    )


def bars(
    title: str, description: str, unit: str, legend: str, expr: str, steps: Steps = (), width: int = 12
) -> bargauge.Panel:
    """With `steps`, a full bar is the last of them."""
    panel = (
        _titled(bargauge.Panel(), title, description, width)
        .with_target(_query(0, expr).instant().legend_format(legend))
        # Grafana leaves a lone bar unnamed unless the name is set here too.
        .display_name(legend.replace("{{", "${__field.labels.").replace("}}", "}"))
        .unit(unit)
        .min(0)
        .reduce_options(_latest())
        .orientation(style.VizOrientation.HORIZONTAL)
        .display_mode(style.BarGaugeDisplayMode.BASIC)
        .text(common.VizTextDisplayOptions().title_size(14).value_size(14))
        .color_scheme(dashboard.FieldColor().mode(FieldColorModeId.THRESHOLDS))
        .thresholds(_thresholds(steps or [(None, "blue")]))
    )
    return panel.max(steps[-1][0] or 0) if steps else panel


def rows(
    title: str,
    description: str,
    labels: Sequence[str],
    columns: Sequence[Column],
    width: int = 12,
    links: Mapping[str, str] | None = None,
) -> table.Panel:
    """A row for each set of `labels`. `links` holds URLs by their titles, for the first label's cells."""
    panel = _titled(table.Panel(), title, description, width).no_value("-").filterable(True)
    # Grafana numbers the value columns only where there are several.
    names = [f"Value #{each}" for each in ascii_uppercase[: len(columns)]] if columns[1:] else ["Value"]
    for index, column in enumerate(columns):
        expr = f"max by ({', '.join(labels)}) ({column.expr})"
        panel.with_target(_query(index, expr).instant().format(PromQueryFormat.TABLE))
        settings = [DynamicConfigValue("unit", column.unit)]
        if column.steps:
            settings.append(DynamicConfigValue("thresholds", _thresholds(column.steps).build()))
            settings.append(DynamicConfigValue("custom.cellOptions", {"type": "color-text"}))
        panel.override_by_name(column.title, settings)
    if links:
        targets = [{"title": name, "url": url} for name, url in links.items()]
        panel.override_by_name(labels[0], [DynamicConfigValue("links", targets)])
    layout = {
        "excludeByName": {"Time": True},
        "indexByName": {name: index for index, name in enumerate([*labels, *names])},
        "renameByName": {name: column.title for name, column in zip(names, columns, strict=True)},
    }
    return panel.transformations(
        [DataTransformerConfig("merge", options={}), DataTransformerConfig("organize", options=layout)]
    )


def alerts(selector: str, labels: Sequence[str]) -> table.Panel:
    now = f'ALERTS{{alertname=~"Depotair.+", {selector}}}'
    since = f"ALERTS_FOR_STATE * 1000 * ignoring (alertstate) group_right {now}"
    return rows(
        "Alerts",
        "What the alert rules find now. A pending alert fires if it lasts.",
        ["alertname", "alertstate", "severity", *labels],
        [Column("since", since, "dateTimeFromNow")],
        width=24,
    ).no_value("none")
