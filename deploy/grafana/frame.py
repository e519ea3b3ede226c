"""What every dashboard has: its links, its variables and the note on where its figures come from."""

from grafana_foundation_sdk.builders import dashboard, text
from grafana_foundation_sdk.models.dashboard import (
    DashboardCursorSync,
    DashboardLinkType,
    DataSourceRef,
    VariableOption,
    VariableRefresh,
    VariableSort,
)

PROMETHEUS = DataSourceRef("prometheus", "depotair-prometheus")
_TAG = "depotair"
_NOTE = (
    "**Rates, peaks, totals and limits are read from the ledger**, with late events, imports and "
    "corrections. "
    "Forecasts, checks, alerts and the pipeline's figures are what was known at each scrape. "
    "[The ledger's page]({url}) explains any figure."
)


def ledger_url(site: str | None = None) -> str:
    """The ledger's page; for a site, at the month in which the time range ends."""
    return "${ledger:raw}/" + (f"?site={site}&period=${{__to:date:YYYY-MM}}" if site else "")


def frame(name: str, title: str, description: str, ledger: str, since: str) -> dashboard.Dashboard:
    others = dashboard.DashboardLink("Dashboards").type(DashboardLinkType.DASHBOARDS).tags([_TAG])
    page = dashboard.DashboardLink("Ledger").type(DashboardLinkType.LINK).url(ledger).target_blank(True)
    note = text.Panel().content(_NOTE.format(url=ledger)).transparent(True).span(24).height(2)
    return (
        dashboard.Dashboard(f"depotair: {title}")
        .uid(f"depotair-{name}")
        .description(description)
        .tags([_TAG])
        .readonly()
        .time(f"now-{since}", "now")
        .refresh("1m")
        .tooltip(DashboardCursorSync.CROSSHAIR)
        .link(others)
        .link(page)
        .with_panel(note)
    )


def _chosen(value: str) -> VariableOption:
    return VariableOption(selected=True, text=value, value=value)


def label_variable(name: str, series: str, description: str, default: str = "") -> dashboard.QueryVariable:
    """Offers the values of the label `name`. With no default, Grafana takes the first.

    Not through `label_values`, which never reaches the ledger.
    """
    variable = (
        dashboard.QueryVariable(name)
        .label(name.capitalize())
        .description(description)
        .datasource(PROMETHEUS)
        .query(f"query_result(group by ({name}) ({series}))")
        .regex(f'/{name}="([^"]*)"/')
        .refresh(VariableRefresh.ON_TIME_RANGE_CHANGED)
        .sort(VariableSort.ALPHABETICAL_CASE_INSENSITIVE_ASC)
    )
    return variable.current(_chosen(default)) if default else variable


def _choice(name: str, description: str, values: list[str], default: str) -> dashboard.CustomVariable:
    return (
        dashboard.CustomVariable(name)
        .label(name.capitalize())
        .description(description)
        .values(",".join(values))
        .options([VariableOption(selected=each == default, text=each, value=each) for each in values])
        .current(_chosen(default))
    )


def any_of(variable: dashboard.QueryVariable) -> dashboard.QueryVariable:
    """Several values or all of them, which is the default."""
    everything = VariableOption(selected=True, text="All", value="$__all")
    return variable.multi(True).include_all(True).all_value(".+").current(everything)


def pollutant_variable(series: str) -> dashboard.QueryVariable:
    return label_variable("pollutant", series, "The substance, in panels that name one.", "NO2")


def window_variable() -> dashboard.CustomVariable:
    return _choice("window", "The time over which a rate is averaged.", ["20m", "1h"], "20m")


def period_variable() -> dashboard.CustomVariable:
    description = "The site's local period in which the time range ends, up to that day."
    return _choice("period", description, ["day", "month", "quarter", "year"], "month")


def ledger_variable() -> dashboard.TextBoxVariable:
    address = "http://127.0.0.1:8000"
    return (
        dashboard.TextBoxVariable("ledger")
        .label("Ledger")
        .description("The query service's address as your browser reaches it, for links.")
        .default_value(address)
        .current(_chosen(address))
    )
