"""All sites side by side."""

from grafana_foundation_sdk.builders.dashboard import Dashboard, Row

from deploy.grafana import frame, queries
from deploy.grafana.panels import GRAMS, OF_LIMIT, RATE, SHARE, Column, alerts, bars, history_graph, rows

_ANY = 'site=~"$site"'
_CELL = "${__value.raw:percentencode}"
_LINKS = {
    "Site dashboard": f"/d/depotair-site?var-site={_CELL}&${{ledger:queryparam}}&${{__url_time_range}}",
    "Ledger": frame.ledger_url(_CELL),
}


def board() -> Dashboard:
    description = "Every site's use of its limits, its emissions and its compliance checks."
    one = f'{_ANY}, pollutant="$pollutant"'
    rates = queries.highest("site_rate_grams_per_second", f'{one}, window="$window"', "site")
    totals = queries.history("site_emissions_grams", f'{one}, period="$period"')
    last = f"max by (site) (depotair_last_event_timestamp_seconds{{{_ANY}}})"
    sites = frame.label_variable("site", queries.SITES, "The sites to compare.")
    pollutants = queries.history("site_emissions_grams", f'{_ANY}, period="day"')
    return (
        frame.frame("sites", "all sites", description, frame.ledger_url(), "24h")
        .with_variable(frame.any_of(sites))
        .with_variable(frame.pollutant_variable(pollutants))
        .with_variable(frame.window_variable())
        .with_variable(frame.period_variable())
        .with_variable(frame.ledger_variable())
        .with_panel(
            rows(
                "Closest to a limit",
                "The highest share of any of the site's limits, and the time since any event came from it.",
                ["site"],
                [
                    Column("rate now", queries.rate_share(_ANY), SHARE, OF_LIMIT),
                    Column("peak today", queries.peak_share(_ANY, "day"), SHARE, OF_LIMIT),
                    Column("peak this month", queries.peak_share(_ANY, "month"), SHARE, OF_LIMIT),
                    Column("year used", queries.year_share(_ANY), SHARE, OF_LIMIT),
                    Column("year forecast", queries.forecast_share(_ANY), SHARE, OF_LIMIT),
                    Column("silent for", f"time() - {last}", "s"),
                ],
                width=24,
                links=_LINKS,
            )
        )
        .with_panel(alerts(_ANY, ["site", "source", "device", "pollutant", "kind"]))
        .with_row(Row("Emissions"))
        .with_panel(
            history_graph(
                "$window rate of $pollutant",
                "Each site's sources on site together. Each point is the highest since the one before.",
                RATE,
                {"{{site}}": rates},
            )
        )
        .with_panel(
            bars(
                "$pollutant this $period",
                "Emitted on site, in each site's own local period. 1 Mg is a tonne.",
                GRAMS,
                "{{site}}",
                f"sort_desc(max by (site) ({totals}))",
            )
        )
        .with_row(Row("Compliance checks"))
        .with_panel(
            rows(
                "Standings",
                "Vehicles, gas cleaners, noise places and water outlets, by their last checks.",
                ["site", "kind"],
                queries.check_columns(_ANY),
                width=24,
                links=_LINKS,
            )
        )
    )
