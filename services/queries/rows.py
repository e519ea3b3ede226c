"""The types of the rows that queries give as dicts: for the routes' schemas, and for `import depotair`."""

from dataclasses import dataclass
from typing import Literal

Window = Literal["20m", "1h"]


@dataclass(frozen=True)
class _OfSubstance:
    site: str
    source: str | None
    """None for the whole site."""
    pollutant: str
    code: str | None


@dataclass(frozen=True)
class Total(_OfSubstance):
    period: str | None
    grams: float
    basis: str | None
    """What the figure rests on, such as "estimated, borrowed"."""


@dataclass(frozen=True)
class CleanedTotal(Total):
    generated_grams: float
    captured_grams: float


@dataclass(frozen=True)
class Peak(_OfSubstance):
    period: str | None
    window: Window
    grams_per_second: float
    start: str
    end: str


@dataclass(frozen=True)
class Point(_OfSubstance):
    window: Window
    time: str
    grams_per_second: float


@dataclass(frozen=True)
class Estimate(_OfSubstance):
    tonnes_per_year: float
    grams_per_second: float | None
    basis: str | None
    peak_basis: str | None


@dataclass(frozen=True)
class Episode(_OfSubstance):
    window: Window
    start: str
    end: str
    minutes: int
    peak_grams_per_second: float
    limit_grams_per_second: float
    share: float
    peak_start: str
    peak_end: str


@dataclass(frozen=True)
class LimitUse(_OfSubstance):
    period: str | None
    window: Literal["year", "20m", "1h"]
    first_day: str
    last_day: str
    status: Literal["exceeded", "at_risk", "within", "no_rate_data", "no_data"]
    share: float | None
    limit_grams: float | None
    used_grams: float | None
    period_grams: float | None
    forecast_grams: float | None
    forecast_share: float | None
    forecast_profile: str | None
    forecast_days: int | None
    unmonitored_grams: float | None
    limit_grams_per_second: float | None
    peak_grams_per_second: float | None
    peak_start: str | None
    peak_end: str | None
    unrated_grams: float | None
    minutes_above: int | None
    episodes: list[Episode]
    notes: list[str]


@dataclass(frozen=True)
class AgainstPlan(_OfSubstance):
    period: str | None
    plan_grams: float
    first_day: str | None
    last_day: str | None
    expected_grams: float | None
    grams: float
    share: float | None
    window: Window
    plan_grams_per_second: float | None
    peak_grams_per_second: float | None


@dataclass(frozen=True)
class Reject:
    site: str | None
    id: str | None
    reason: str
    received: str
    raw: str
    code: str
    place: str | None
    time: str | None
    key: str
    import_number: int | None


@dataclass(frozen=True)
class Finding:
    """One measured value beside its limit."""

    quantity: str
    label: str
    value: float | None
    unit: str
    limit: str
    minimum: float | None
    maximum: float | None
    passed: bool
    rule: str


@dataclass(frozen=True)
class Check:
    """A verdict. What comes from the event is null for a cleaner that has never been inspected."""

    site: str
    source: str
    kind: Literal["vehicle", "cleaner", "place", "outlet"]
    subject: str
    type: str | None
    time: str | None
    status: Literal["pass", "fail", "unstable", "invalid"] | None
    summary: str
    due: str | None
    device: str | None
    id: str | None
    findings: list[Finding]


@dataclass(frozen=True)
class CheckStanding(Check):
    """With `latest`, `attention` or `problem`."""

    problems: list[Literal["failed", "retest", "overdue", "below_claim"]]


@dataclass(frozen=True)
class CheckCount:
    """With `by`."""

    site: str
    source: str
    period: str
    status: Literal["pass", "fail", "unstable", "invalid"]
    count: int


@dataclass(frozen=True)
class FuelBalance:
    site: str
    period: str | None
    vehicle: str | None
    group: str
    fuel_dispensed_kg: float | None
    fuel_modelled_kg: float | None
    fuel_tested_kg: float | None
    gap_kg: float | None
    gap_pct: float | None


@dataclass(frozen=True)
class RecordedReport:
    site: str
    number: int
    period: str
    language: str
    recorded: str
    release: str
    version: int
    forms: list[str]


@dataclass(frozen=True)
class ReportChange:
    site: str
    period: str
    number: int
    figure: str
    source: str | None
    pollutant: str | None
    code: str | None
    detail: str | None
    unit: str
    reported: float | None
    current: float | None
    change: float | None
    share: float | None
    name: str | None = None
