"""The exhaust test of petrol and gas engines: СТБ 2170, as lab 2 gives it."""

from collections.abc import Iterator, Mapping
from datetime import date
from random import Random
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.events import Event
from calculators.core.model import Invalid
from calculators.core.result import Finding, Result
from calculators.core.source import Draft, Source
from calculators.labs.findings import Limit, at_least, at_most, between, limit_of, noted, required, status_of
from calculators.labs.lookup import constant, interpolated
from calculators.labs.vehicle_tests import VehicleTest, some_vehicle
from factors.documents import LABS
from phrases import msg, msgc

STANDARD = "СТБ 2170"
_MAKERS = msg("{standard}: the maker's limit comes first", standard=STANDARD)
_READINGS = {"co_idle_pct": "%", "ch_idle_ppm": "ppm", "co_raised_pct": "%", "ch_raised_ppm": "ppm"}

CarbonMonoxide = Annotated[float, Field(ge=0, le=20)]
Hydrocarbons = Annotated[float, Field(ge=0, le=50_000)]
AirRatio = Annotated[float, Field(ge=0.4, le=10)]
OilCelsius = Annotated[float, Field(ge=-50, le=180)]


class ExhaustTest(VehicleTest):
    """An analyser's readings at idle and raised idle, as it shows them, before any correction."""

    fuel: Literal["petrol", "lpg", "cng"]
    """What the engine ran on."""
    category: Literal["M1", "M2", "M3", "N1", "N2", "N3"]
    """The vehicle's category (ГОСТ 31286)."""
    catalyst: Literal["none", "two_way", "three_way"]
    """Its catalyst."""
    fault_lamp: Literal["ok", "not_lit", "stays_lit", "not_fitted"] | None = None
    """The diagnostics' lamp; needed with a three-way catalyst. A faulty one fails the vehicle unmeasured."""
    year: Annotated[int, Field(ge=1900, le=2100)] | None = None
    """When the vehicle was built. Needed for gas."""
    engine_l: Annotated[float, Field(gt=0, le=50)] | None = None
    """The engine's volume. Needed for gas."""
    oil_temp_c: OilCelsius | None = None
    """The oil's temperature. A cold engine makes the test invalid."""
    engine_warm: bool | None = None
    """Where the oil cannot be measured: whether the coolant gauge or the fan shows a warm engine."""
    pressure_kpa: Annotated[float, Field(ge=50, le=120)] | None = None
    """The air pressure, within table А.10. Needed, like the four readings, unless the lamp is faulty."""
    co_idle_pct: CarbonMonoxide | None = None
    """CO at idle."""
    ch_idle_ppm: Hydrocarbons | None = None
    """CH at idle."""
    co_raised_pct: CarbonMonoxide | None = None
    """CO at raised idle."""
    ch_raised_ppm: Hydrocarbons | None = None
    """CH at raised idle."""
    lambda_raised: AirRatio | None = None
    """λ at raised idle. Needed with a three-way catalyst."""
    maker_co_idle_pct: CarbonMonoxide | None = None
    """The maker's limit, which replaces the table's."""
    maker_ch_idle_ppm: Hydrocarbons | None = None
    """The maker's limit, which replaces the table's."""
    maker_co_raised_pct: CarbonMonoxide | None = None
    """The maker's limit, which replaces the table's."""
    maker_ch_raised_ppm: Hydrocarbons | None = None
    """The maker's limit, which replaces the table's."""
    maker_lambda_min: AirRatio | None = None
    """The maker's lowest λ, in place of 0.97."""
    maker_lambda_max: AirRatio | None = None
    """The maker's highest λ, in place of 1.03."""
    maker_oil_min_c: OilCelsius | None = None
    """The maker's lowest working temperature of the oil, in place of 80 °C."""


def _makers_or_standard(makers: float | None, depot: Depot, name: str) -> Limit:
    return limit_of(constant(depot, 2, name), STANDARD) if makers is None else Limit(makers, _MAKERS)


def _limit(test: ExhaustTest, depot: Depot, field: str) -> Limit:
    """The maker's limit of one reading, else that of table 1 or 2."""
    makers: float | None = getattr(test, f"maker_{field}")
    if makers is not None:
        return Limit(makers, _MAKERS)
    column, run_in = field.rpartition("_")[0], constant(depot, 2, "run_in").value
    if test.mileage_km < run_in:
        raise Invalid(
            "missing_field",
            msg(
                "give maker_{field}: under {run_in:g} km the manual's limits apply",
                field=field,
                run_in=run_in,
            ),
        )
    if test.fuel == "petrol":
        table = depot.table("labs 2.1")
        row = f"{test.table_class} {'light' if test.category in ('M1', 'N1') else 'heavy'}"
        if row not in table.rows:
            raise Invalid(
                "missing_field",
                msg(
                    "give maker_{field}: {standard} has no class {eco_class}",
                    field=field,
                    standard=STANDARD,
                    eco_class=test.eco_class,
                ),
            )
        return test.with_allowance(limit_of(table.factor(row, column), STANDARD), depot, 2)
    if test.catalyst != "none":
        raise Invalid(
            "missing_field",
            msg("give maker_{field}: table 2 has no gas engines with a catalyst", field=field),
        )
    # The table leaves out the year 2000 and exactly 3 litres. Each takes the stricter of its two rows.
    age = "old" if required(test.year, "year", msg("a gas engine's limits depend on it")) < 2000 else "new"
    size = (
        "large"
        if required(test.engine_l, "engine_l", msg("a gas engine's limits depend on it")) > 3
        else "small"
    )
    return limit_of(depot.table("labs 2.2").factor(f"{test.fuel} {age} {size}", column), STANDARD)


def _warmth(test: ExhaustTest, depot: Depot) -> Finding:
    if test.oil_temp_c is not None:
        lowest = _makers_or_standard(test.maker_oil_min_c, depot, "oil_min")
        return at_least("oil_temperature", test.oil_temp_c, "°C", lowest)
    warm = required(
        test.engine_warm, msg("oil_temp_c or engine_warm"), msg("only a warm engine can be tested")
    )
    return Finding(
        "engine_warm",
        None,
        "",
        msgc("must be", "warm"),
        warm,
        msg("{standard}: the engine is at working temperature", standard=STANDARD),
    )


def _air_ratio(test: ExhaustTest, depot: Depot) -> Finding:
    low = _makers_or_standard(test.maker_lambda_min, depot, "lambda_min")
    high = _makers_or_standard(test.maker_lambda_max, depot, "lambda_max")
    if low.value > high.value:
        raise Invalid(
            "invalid_field",
            msg(
                "λ cannot lie from {low:g} to {high:g}: check maker_lambda_*", low=low.value, high=high.value
            ),
        )
    reading = required(test.lambda_raised, "lambda_raised", msg("the vehicle has a three-way catalyst"))
    return between("lambda", reading, "", low, high)


class ExhaustTests(Source):
    """A post that tests petrol and gas engines for CO, CH and λ. It gives verdicts, not grams."""

    TYPE = "exhaust_test"
    METHOD = "labs"
    SECTIONS = ("labs 2",)
    GIVES_VERDICTS = True
    EVENTS: ClassVar[Mapping[str, type[Event]]] = {"exhaust_test": ExhaustTest}
    STATIONARY = False
    EXAMPLE = '[sources.analyser]\ntype = "exhaust_test"\n'
    EXAMPLE_EVENTS = (
        {
            "source": "analyser",
            "type": "exhaust_test",
            "time": "2026-01-15T09:10:00+03:00",
            "vehicle": "5521 АК-3",
            "fuel": "petrol",
            "category": "N2",
            "eco_class": 2,
            "mileage_km": 212000,
            "catalyst": "none",
            "oil_temp_c": 86,
            "pressure_kpa": 99.3,
            "co_idle_pct": 0.8,
            "ch_idle_ppm": 420,
            "co_raised_pct": 0.5,
            "ch_raised_ppm": 210,
        },
    )

    def calculate(self, event: ExhaustTest, depot: Depot, month: int) -> Result:
        if event.fault_lamp in ("not_lit", "stays_lit"):
            rule = msg(
                "{standard}: the lamp lights with the ignition and goes out once the engine runs",
                standard=STANDARD,
            )
            lamp = Finding(f"fault_lamp_{event.fault_lamp}", None, "", msgc("must be", "ok"), False, rule)
            return event.result(depot, "fail", [lamp])
        why = msg("the test needs it")
        pressure = required(event.pressure_kpa, "pressure_kpa", why)
        k_p = interpolated("Kp", depot.table("labs A.10"), "Kp", "pressure_kpa", pressure)
        findings = []
        for field, unit in _READINGS.items():
            corrected = required(getattr(event, field), field, why) * k_p
            findings.append(at_most(field.rpartition("_")[0], corrected, unit, _limit(event, depot, field)))
        if event.catalyst == "three_way":
            required(event.fault_lamp, "fault_lamp", msg('with no on-board diagnostics it is "not_fitted"'))
            findings.append(_air_ratio(event, depot))
        warmth = _warmth(event, depot)
        correction = noted(
            "pressure_factor",
            k_p,
            "",
            msg("{document}, table А.10: CO and CH are readings × Kp", document=LABS),
        )
        status = status_of(findings) if warmth.passed else "invalid"
        return event.result(depot, status, [*findings, warmth, correction])

    def simulate(self, depot: Depot, day: date, random: Random) -> Iterator[Draft]:
        if day.weekday() < 5:
            wear = random.uniform(1.1, 1.8) if random.random() < 0.1 else random.uniform(0.3, 0.9)
            yield {
                **{key: value for key, value in self.EXAMPLE_EVENTS[0].items() if key != "source"},
                "time": random.randint(9 * 3600, 16 * 3600),
                "vehicle": some_vehicle(depot, ("carburettor", "injection"), random),
                "oil_temp_c": random.randint(80, 95),
                "pressure_kpa": round(random.uniform(98, 102), 1),
                "co_idle_pct": round(wear, 2),
                "ch_idle_ppm": round(600 * wear * random.uniform(0.7, 1)),
                "co_raised_pct": round(0.6 * wear * random.uniform(0.7, 1), 2),
                "ch_raised_ppm": round(300 * wear * random.uniform(0.7, 1)),
            }
