"""One site: rates against limits, peaks, totals, sources and checks."""

from grafana_foundation_sdk.builders.dashboard import Dashboard, Row

from deploy.grafana import frame, queries
from deploy.grafana.panels import (
    COUNT,
    GRAMS,
    OF_LIMIT,
    RATE,
    SHARE,
    Column,
    alerts,
    bars,
    graph,
    history_graph,
    rows,
)
from deploy.grafana.queries import either_history, highest, history, named

_SITE = 'site="$site"'
_ONE = f'{_SITE}, pollutant="$pollutant"'
_NO_LIMITS = "No such limits in the site file"


def board() -> Dashboard:
    description = "One site's rates against its limits, peaks, totals, sources and compliance checks."
    page = (
        frame.frame("site", "site", description, frame.ledger_url("${site:percentencode}"), "24h")
        .with_variable(frame.label_variable("site", queries.SITES, "The id in the site file."))
        .with_variable(frame.pollutant_variable(history("emissions_grams", f'{_SITE}, period="day"')))
        .with_variable(frame.window_variable())
        .with_variable(frame.period_variable())
        .with_variable(frame.ledger_variable())
    )
    for add_row in (_rates, _peaks, _totals, _air, _outlook, _checks, _attention):
        add_row(page)
    return page


def _rates(page: Dashboard) -> None:
    page.with_row(Row("Rates"))
    page.with_panel(
        history_graph(
            "Site rate of $pollutant",
            "The sum of the sources on site, averaged over each window. "
            "Each point is the highest since the one before.",
            RATE,
            {
                "{{window}}": highest("site_rate_grams_per_second", _ONE, "window"),
                "limit, {{window}}": highest("limit_grams_per_second", f'{_ONE}, source=""', "window"),
            },
            width=8,
        )
    )
    page.with_panel(
        history_graph(
            "$window rate of $pollutant by source",
            "Sources off site are shown too. Fuel dispensed and estimated events give no rate.",
            RATE,
            {"{{source}}": highest("rate_grams_per_second", f'{_ONE}, window="$window"', "source")},
            width=8,
        )
    )
    shares = named(highest("rate_to_limit_ratio", _SITE, "source, pollutant, window"))
    page.with_panel(
        history_graph(
            "Rates against limits",
            "Every rate that has a limit, in that limit's own window, as a share of the limit then in force.",
            SHARE,
            {"{{source}}: {{pollutant}}, {{window}}": shares},
            width=8,
            steps=OF_LIMIT,
        ).no_value(_NO_LIMITS)
    )


def _peaks(page: Dashboard) -> None:
    def columns(where: str) -> list[Column]:
        peaks = {
            period: either_history("peak_grams_per_second", f'{where}, period="{period}"')
            for period in ("day", "month")
        }
        peaks["limit"] = history("limit_grams_per_second", where)
        return [Column(title, named(expr), RATE) for title, expr in peaks.items()]

    page.with_row(Row("Peaks"))
    page.with_panel(
        rows(
            "Peaks of the site",
            "The highest rate of the sum of the sources, in the day and month in which the time range ends.",
            ["pollutant", "window"],
            columns(f'{_SITE}, source=""'),
        )
    )
    page.with_panel(
        rows(
            "Peaks of $pollutant",
            "Each source's highest rate. They come at different times, so they do not add up to the site's.",
            ["source", "window"],
            columns(_ONE),
        )
    )


def _totals(page: Dashboard) -> None:
    page.with_row(Row("Totals"))
    page.with_panel(
        history_graph(
            "$pollutant each day",
            "Each source's total for the whole local day, fuel and estimated events included.",
            GRAMS,
            {"{{source}}": highest("emissions_grams", f'{_ONE}, period="day"', "source")},
        )
    )
    page.with_panel(
        history_graph(
            "$pollutant since 1 January",
            "Emitted on site up to the end of each day, beside the yearly limit then in force.",
            GRAMS,
            {
                "emitted": highest("site_emissions_grams", f'{_ONE}, period="year"', "site"),
                "limit": highest("limit_grams", f'{_ONE}, source=""', "site"),
            },
        )
    )
    page.with_panel(
        rows(
            "Emitted on site",
            "In the local periods in which the time range ends, after cleaning. 1 Mg is a tonne. "
            "Some substances overlap, so do not add the rows.",
            ["pollutant"],
            [
                Column(period, history("site_emissions_grams", f'{_SITE}, period="{period}"'), GRAMS)
                for period in ("day", "month", "quarter", "year")
            ],
        )
    )
    by_source = history("emissions_grams", f'{_ONE}, period="$period"')
    page.with_panel(
        bars(
            "Top sources of $pollutant this $period",
            "The ten largest, on site or off it. 1 Mg is a tonne.",
            GRAMS,
            "{{source}}",
            f"sort_desc(topk(10, max by (source) ({by_source})))",
        )
    )
    limits, emitted = (
        history("limit_grams", _SITE),
        either_history("emissions_grams", f'{_SITE}, period="year"'),
    )
    for title, description, expr in (
        (
            "Yearly limits used",
            "Emitted since 1 January, as a share of the limit.",
            f"{emitted} / {limits} or 0 * {limits}",
        ),
        (
            "Forecast for the year",
            "As a share of the limit, allowing for the seasons and for the days before monitoring began. "
            "`depotair limits` says what it rests on.",
            queries.forecast_share(_SITE),
        ),
    ):
        shares = f"sort_desc(max by (source, pollutant) ({named(expr)}))"
        page.with_panel(
            bars(title, description, SHARE, "{{source}}: {{pollutant}}", shares, OF_LIMIT).no_value(
                _NO_LIMITS
            )
        )


def _air(page: Dashboard) -> None:
    reduced = f"depotair_reduced_limit_grams_per_second{{{_SITE}}}"
    shares = named(f"{queries.either('rate_grams_per_second', _SITE)} / {reduced}")
    air = f"max_over_time(depotair_air_to_limit_ratio{{{_SITE}}}[$__rate_interval])"
    page.with_row(Row("The air next door"))
    page.with_panel(
        graph(
            "Air at receptors",
            "The five highest shares of a one-time limit, as known at each scrape. This is the regulatory "
            "worst case over all winds, not a measurement.",
            SHARE,
            {"{{receptor}}: {{pollutant}}": f"topk(5, max by (receptor, pollutant) ({air}))"},
            steps=OF_LIMIT,
        ).no_value("No receptors in the site file")
    )
    page.with_panel(
        bars(
            "Rates against reduced limits",
            "While adverse weather is declared: each rate now, as a share of what is then allowed.",
            SHARE,
            "{{source}}: {{pollutant}}, {{window}}",
            f"sort_desc(max by (source, pollutant, window) ({shares}))",
            OF_LIMIT,
        ).no_value("No adverse weather is declared")
    )


def _outlook(page: Dashboard) -> None:
    fees = {
        "so far": "fee",
        "forecast": "fee_forecast",
        "of it above the permit": "fee_forecast_above_permit",
    }
    page.with_row(Row("Fee and fuel"))
    page.with_panel(
        rows(
            "This year's fee",
            "For stationary sources. `depotair fees` gives each substance's part.",
            ["currency"],
            [Column(title, f"depotair_{name}{{{_SITE}}}", COUNT) for title, name in fees.items()],
        )
    )
    page.with_panel(
        rows(
            "Doubts about fuel, and the $pollutant at stake",
            "Locomotives' fuel of the last 31 days that may count nowhere, or twice. The page lists it.",
            ["source", "kind"],
            [
                Column("fuel", f"depotair_doubted_fuel_kilograms{{{_SITE}}}", "masskg"),
                Column("at stake", f"depotair_doubted_grams{{{_ONE}}}", GRAMS),
            ],
        )
    )


def _checks(page: Dashboard) -> None:
    page.with_row(Row("Compliance checks"))
    page.with_panel(
        rows(
            "Standings",
            "Vehicles, gas cleaners, noise places and water outlets, by their last checks. "
            "`depotair checks --attention` names them.",
            ["kind"],
            queries.check_columns(_SITE),
        )
    )
    page.with_panel(
        rows(
            "Verdicts this month",
            "Every check made in the current local month, retests included.",
            ["source"],
            [
                Column(status, f'depotair_checks{{{_SITE}, period="month", status="{status}"}}', COUNT)
                for status in ("pass", "fail", "unstable", "invalid")
            ],
        )
    )


def _attention(page: Dashboard) -> None:
    last = f"depotair_last_event_timestamp_seconds{{{_SITE}}}"
    devices = f"depotair_device_last_event_timestamp_seconds{{{_SITE}}} > 0"
    page.with_row(Row("Silence and alerts"))
    page.with_panel(
        rows(
            "Time since the last event",
            "Sources and their declared devices. One that has never reported is among the alerts.",
            ["source", "device"],
            [Column("silent for", f"time() - ({last} or {devices})", "s")],
            width=24,
        )
    )
    page.with_panel(alerts(_SITE, ["source", "device", "receptor", "pollutant", "kind"]))
