"""What a river may receive: ТКП 17.06-08, formulas 2 to 5 of lab 7."""

from typing import Annotated, Literal

from pydantic import Field

from calculators.core.depot import Depot
from calculators.core.model import Invalid, Model, Name, Share
from calculators.labs.findings import Limit, cite, not_above
from calculators.labs.lookup import constant
from factors.table import Factor
from phrases import msg

STANDARD = "ТКП 17.06-08"

Concentration = Annotated[float, Field(ge=0, le=1_000_000)]


def dilution(mixing: float, flow_ratio: float) -> float:
    """Formula 3, n = (q + k·Q)/q, where the ratio is Q/q in like units."""
    return 1 + mixing * flow_ratio


def permitted_concentration(n: float, quality_limit: float, background: float) -> float:
    """Formula 2."""
    return (n - 1) * (quality_limit - background) + quality_limit


def permitted_by_increment(n: float, increment: float, background: float) -> float:
    """Formula 4."""
    return increment * n + background


class River(Model):
    """The water body that receives the outfall."""

    waters: Name
    """Its name or its row in table Е.3, which sets the limits of iron and zinc: "Сож", "neman_other"."""
    category: Literal["salmon", "other"]
    """It is "salmon" if salmon or sturgeon breed, feed, winter or migrate in it."""
    flow_m3_s: Annotated[float, Field(ge=0, le=300_000)]
    """Q: its flow. 0 for a lake, which then gives no dilution."""
    mixing: Share
    """k: the share of that flow which mixes with the waste water."""
    background_mg_l: dict[Name, Concentration]
    """What it holds above the outfall, for each indicator that samples give."""

    def quality_limit(self, depot: Depot, indicator: str) -> Factor | None:
        """The limit in the river itself, if tables Е.1 to Е.3 have one."""
        metals = depot.table("labs E.3")
        if indicator in metals.row(self.waters).cells:
            return metals.factor(self.waters, indicator)
        for name, column in (("labs E.1", self.category), ("labs E.2", "limit")):
            if indicator in depot.table(name).rows:
                return depot.table(name).factor(indicator, column)
        return None

    def permitted(self, depot: Depot, indicator: str, outfall_m3_h: float) -> Limit | None:
        """The concentration permitted in the waste water."""
        quality = self.quality_limit(depot, indicator)
        if quality is None:
            return None
        if indicator not in self.background_mg_l:
            raise Invalid(
                "missing_field",
                msg("add {indicator} to the source's river.background_mg_l", indicator=indicator),
            )
        background, ratio = self.background_mg_l[indicator], self.flow_m3_s * 3600 / outfall_m3_h
        least, most = (constant(depot, 7, name).value for name in ("ratio_min", "ratio_max"))
        if not not_above(least, ratio):
            return Limit(
                quality.value,
                msg(
                    "{standard}: no dilution at Q/q under {least:g}; {cited}",
                    standard=STANDARD,
                    least=least,
                    cited=cite(quality),
                ),
            )
        if background > quality.value:
            return Limit(
                quality.value,
                msg(
                    "{standard}: the river is already over its limit; {cited}",
                    standard=STANDARD,
                    cited=cite(quality),
                ),
            )
        n = dilution(self.mixing, min(ratio, most))
        if indicator == "solids":
            step = depot.table("labs E.1").factor("solids_increment", self.category)
            working = msg(
                "formula 4, {step:g} × {n:.6g} + {background:g}", step=step.value, n=n, background=background
            )
            return Limit(
                permitted_by_increment(n, step.value, background),
                f"{STANDARD}: " + working + "; " + cite(step),
            )
        working = msg(
            "formula 2, ({n:.6g} - 1) × ({limit:g} - {background:g}) + {limit:g}",
            n=n,
            limit=quality.value,
            background=background,
        )
        permitted = permitted_concentration(n, quality.value, background)
        return Limit(permitted, f"{STANDARD}: " + working + "; " + cite(quality))
