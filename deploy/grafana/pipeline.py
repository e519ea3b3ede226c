"""The health of the workers, the query service and the ledger."""

from grafana_foundation_sdk.builders.dashboard import Dashboard, Row

from deploy.grafana import frame
from deploy.grafana.panels import COUNT, NONE_IS_GOOD, SHARE, Steps, alerts, graph, number

_SOME_IS_GOOD: Steps = [(None, "red"), (1, "green")]
_CHOSEN = 'job="depotair-worker", instance=~"$instance"'


def board() -> Dashboard:
    description = "Whether events are being stored: workers, lag, rejects and the ledger."
    workers = frame.label_variable("instance", 'up{job="depotair-worker"}', "The workers to draw.")
    page = (
        frame.frame("pipeline", "pipeline health", description, frame.ledger_url(), "6h")
        .with_variable(frame.any_of(workers.label("Worker")))
        .with_variable(frame.ledger_variable())
    )
    for add_row in (_summary, _events, _workers, _ledger):
        add_row(page)
    return page


def _summary(page: Dashboard) -> None:
    for title, description, expr, steps in (
        (
            "Scrapes up",
            "One for each query service and shard of sites. With none, no alert on emissions can fire.",
            'sum(up{job="depotair-query"})',
            _SOME_IS_GOOD,
        ),
        (
            "Healthy workers",
            "Those whose /healthz answers 200.",
            "sum(depotair_worker_healthy) or vector(0)",
            _SOME_IS_GOOD,
        ),
        (
            "Workers down",
            "Those that Prometheus cannot reach.",
            'sum(1 - up{job="depotair-worker"})',
            NONE_IS_GOOD,
        ),
        (
            "Gaps in Kafka",
            "Messages lost before they were stored, not yet acknowledged: `depotair positions --gaps`.",
            "sum(max by (topic) (depotair_kafka_gaps))",
            NONE_IS_GOOD,
        ),
        (
            "Held back",
            "Messages that wait behind another producer's open transaction.",
            "sum(depotair_worker_held_back_messages)",
            NONE_IS_GOOD,
        ),
        (
            "Messages waiting",
            "In Kafka and not yet stored. A message may hold many events. Unknown with no worker running.",
            "sum(depotair_worker_lag_messages)",
            [(None, "green"), (1001, "red")],
        ),
        (
            "Broken site files",
            "Their latest edit could not be loaded. `depotair check` says why.",
            "max(depotair_broken_site_files)",
            NONE_IS_GOOD,
        ),
        (
            "Events out of date",
            "Those that `depotair recalculate` would redo. Until it has, the ledger is mixed.",
            "sum(max by (site) (depotair_outdated_events))",
            NONE_IS_GOOD,
        ),
    ):
        page.with_panel(number(title, description, expr, steps=steps, width=3))
    page.with_panel(
        alerts(
            'alertname!~".*(Limit|Check|Retest|Cleaner|Fuel|Fee).*"', ["instance", "topic", "site", "source"]
        )
    )


def _events(page: Dashboard) -> None:
    rejects = 'max by (site) (60 * rate(depotair_site_events_total{outcome="rejected"}[$__rate_interval]))'
    page.with_row(Row("Events"))
    page.with_panel(
        graph(
            "Events by outcome",
            "From Kafka, HTTP and files together, as the ledger counts them.",
            "suffix: /min",
            {"{{outcome}}": "max by (outcome) (60 * rate(depotair_events_total[$__rate_interval]))"},
        )
    )
    page.with_panel(
        graph(
            "Rejects by site",
            "`depotair rejects --causes` says why, and what to do.",
            "suffix: /min",
            {"{{site}}": f'label_replace({rejects}, "site", "no known site", "site", "")'},
        )
    )


def _workers(page: Dashboard) -> None:
    def per_second(counter: str) -> str:
        return f"rate(depotair_worker_{counter}{{{_CHOSEN}}}[$__rate_interval])"

    page.with_row(Row("Workers"))
    for title, description, unit, label, expr in (
        (
            "Lag",
            "Messages in Kafka that are not yet stored.",
            COUNT,
            "topic",
            f"depotair_worker_lag_messages{{{_CHOSEN}}}",
        ),
        (
            "Throughput",
            "Events handled, whatever their outcome.",
            "suffix: /min",
            "instance",
            f"60 * {per_second('events_total')}",
        ),
        (
            "Time spent storing",
            "Retries included. Near 100% a worker has no room to spare.",
            SHARE,
            "instance",
            per_second("batch_seconds_sum"),
        ),
        (
            "Retries",
            "Failed attempts to store a batch, publish its rejects or commit its offsets. Nothing is lost.",
            "suffix: /min",
            "step",
            f"60 * {per_second('retries_total')}",
        ),
        (
            "Partitions",
            "How the workers share the topics.",
            COUNT,
            "instance",
            f"depotair_worker_partitions{{{_CHOSEN}}}",
        ),
        ("Memory", "Resident.", "bytes", "instance", f"process_resident_memory_bytes{{{_CHOSEN}}}"),
    ):
        page.with_panel(
            graph(title, description, unit, {f"{{{{{label}}}}}": f"sum by ({label}) ({expr})"}, 8)
        )


def _ledger(page: Dashboard) -> None:
    sizes = {"ledger": "max(depotair_ledger_bytes)", "rejects": "max(depotair_rejects_stored_bytes)"}
    kept = {"rejects": "max(depotair_rejects_stored)"}
    scrapes = {"{{instance}}": 'scrape_duration_seconds{job="depotair-query"}'}
    page.with_row(Row("Ledger"))
    page.with_panel(graph("Size", "The whole ledger, and the text of the rejects in it.", "bytes", sizes, 8))
    page.with_panel(graph("Rejects kept", "They stay until they are accepted or purged.", COUNT, kept, 8))
    page.with_panel(
        graph("Time to scrape", "Each scrape reads the ledger, and fails at its timeout.", "s", scrapes, 8)
    )
