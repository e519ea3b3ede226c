"""The few shapes that nearly every workshop reduces to, so that a source type only declares itself.

- `Cleaned` and `Stacked` are settings that any source can mix in: gas cleaning, and the split between stacks.
- `Workshop` is a source with one event, `job`, a plan, an estimate and a simulation. A type gives it a
  `Spec` (what a job may choose), a `profile` (grams for one unit) and a shape (how the units are counted).
- `ByAmount`, `ByTime` and `ByCycle` are the shapes. `row_grams` and `per_hour` turn a row into grams.

`motor_shops.parts_washing` is the pattern for a time, and `motor_shops.fuel_equipment` for an amount.
"""

from calculators.shapes.amount import Amount, AmountPlan, ByAmount, KgJob, KgPlan, Used
from calculators.shapes.cleaning import Cleanable, Cleaned
from calculators.shapes.cycle import ByCycle
from calculators.shapes.job import Area, Count, Job, Plan, Shape, Spec, YearHours, need
from calculators.shapes.rows import paired_row, per_hour, row_grams
from calculators.shapes.stacks import Stacked
from calculators.shapes.timed import ByTime, TimedJob, TimedPlan
from calculators.shapes.workshop import Part, Workshop

__all__ = [
    "Amount",
    "AmountPlan",
    "Area",
    "ByAmount",
    "ByCycle",
    "ByTime",
    "Cleanable",
    "Cleaned",
    "Count",
    "Job",
    "KgJob",
    "KgPlan",
    "Part",
    "Plan",
    "Shape",
    "Spec",
    "Stacked",
    "TimedJob",
    "TimedPlan",
    "Used",
    "Workshop",
    "YearHours",
    "need",
    "paired_row",
    "per_hour",
    "row_grams",
]
