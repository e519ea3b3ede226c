"""PromQL that several dashboards use. `where` holds label matchers."""

from deploy.grafana.panels import COUNT, NONE_IS_GOOD, Column

SITES = 'depotair_history_site_info{origin="ledger"}'


def either(metric: str, where: str) -> str:
    """The sources' series and the whole site's, which has no `source`, just as its limits have none."""
    return f"(depotair_{metric}{{{where}}} or depotair_site_{metric}{{{where}}})"


def history(metric: str, where: str) -> str:
    """From the ledger. Prometheus asks it only when a selector says origin="ledger"."""
    return f'depotair_history_{metric}{{origin="ledger", {where}}}'


def highest(metric: str, where: str, by: str) -> str:
    """For a graph: the highest within each step, since a peak would otherwise fall between two points."""
    return f"max by ({by}) (max_over_time({history(metric, where)}[$__interval]))"


def either_history(metric: str, where: str) -> str:
    return f"({history(metric, where)} or {history(f'site_{metric}', where)})"


def named(expr: str) -> str:
    return f'label_replace({expr}, "source", "whole site", "source", "")'


def rate_share(where: str) -> str:
    return f"{either('rate_grams_per_second', where)} / depotair_limit_grams_per_second"


def peak_share(where: str, period: str) -> str:
    peaks = either("peak_grams_per_second", f'{where}, period="{period}"')
    return f"{peaks} / ignoring (period) depotair_limit_grams_per_second"


def year_share(where: str) -> str:
    """A limit of which nothing has been used yet is at 0, not missing."""
    limits = f"depotair_limit_grams{{{where}}}"
    return f"{either('emissions_grams', where)} / {limits} or 0 * {limits}"


def forecast_share(where: str) -> str:
    return f"depotair_forecast_grams{{{where}}} / depotair_limit_grams"


def check_columns(where: str) -> list[Column]:
    problems = {"failed": "failed", "retest": "to retest", "overdue": "overdue", "below_claim": "below claim"}
    return [
        Column("checked", f"depotair_check_subjects{{{where}}}", COUNT),
        *(
            Column(title, f'depotair_check_problems{{{where}, problem="{problem}"}}', COUNT, NONE_IS_GOOD)
            for problem, title in problems.items()
        ),
    ]
