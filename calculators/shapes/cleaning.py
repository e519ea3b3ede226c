"""Gas cleaning: NIIAT 1998, formulas 3.4.7-3.4.11, with amendments 27, 28 and 38-40."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import ClassVar

from calculators.core.depot import Depot, cached
from calculators.core.model import Model, Name, Share
from calculators.core.result import Estimate, Profile
from calculators.core.trace import given, setting
from calculators.shapes.stacks import Stacked
from factors.names import suggest
from factors.substances import Kind
from phrases import msg


class Cleanable(Model):
    """Mix this into the events of a `Cleaned` source."""

    cleaner_off: bool = False
    """The gas cleaner was not working, so nothing was captured."""


class Cleaned(Stacked):
    """Mix this in for a source that may have a gas cleaner: `class Stand(Cleaned, VehicleSource)`.

    Build profiles with no capture. In `calculate`, pass each through `cleaned`; in `estimate`, pass the
    generated M and G through `after_cleaning`. An own `check` must call `super().check`.
    """

    CLEANER_TAKES: ClassVar[tuple[Kind, ...]] = ("solid",)
    """The kinds of substance to which a single `capture` figure applies."""

    capture: Share | dict[Name, Share] | None = None
    """The gas cleaner's efficiency η, from 0 to 1: one figure for all that such a cleaner takes (solids,
    unless the type says otherwise), or a figure for each substance."""
    cleaner_availability: Share = 1.0
    """For estimates, A: the days on which the cleaner works over the source's working days. Below 1, the
    peak is the uncleaned one. Events say `cleaner_off` instead."""

    @property
    def has_stack(self) -> bool:
        """Gas reaches a cleaner through a duct."""
        return super().has_stack or self.capture is not None

    def cleaner_takes(self, depot: Depot, pollutant: str) -> bool:
        """Whether a single `capture` figure applies to this substance."""
        return pollutant in depot.substances and depot.substances[pollutant].kind in self.CLEANER_TAKES

    def captured_shares(self, depot: Depot, pollutants: Iterable[str]) -> dict[str, float]:
        """η for those of the substances that pass through the cleaner."""
        if self.capture is None:
            return {}
        if isinstance(self.capture, dict):
            return {each: given("η", self.capture[each]) for each in pollutants if each in self.capture}
        return {each: given("η", self.capture) for each in pollutants if self.cleaner_takes(depot, each)}

    def cleaned(self, depot: Depot, profile: Profile, cleaner_off: bool = False) -> Profile:
        """The profile with this source's capture, unless the cleaner was off."""
        return profile if cleaner_off or self.capture is None else self._with_capture(depot, profile)

    @cached
    def _with_capture(self, depot: Depot, profile: Profile) -> Profile:
        return replace(profile, capture=self.captured_shares(depot, profile.grams))

    def after_cleaning(self, depot: Depot, generated: Mapping[str, Estimate]) -> dict[str, Estimate]:
        """M·(1 - A·η); and G·(1 - η), or the uncleaned G if the cleaner is ever down."""
        left = dict(generated)
        availability = setting("A", self.cleaner_availability, of=self, field="cleaner_availability")
        for pollutant, share in self.captured_shares(depot, generated).items():
            gross, peak = generated[pollutant]
            if peak is not None and self.cleaner_availability == 1:
                peak = peak * (1 - share)
            left[pollutant] = Estimate(gross * (1 - availability * share), peak)
        return left

    def check(self, depot: Depot) -> None:
        super().check(depot)
        if self.capture is None and self.cleaner_availability < 1:
            raise ValueError(msg("cleaner_availability needs capture, the cleaner's efficiency"))
        for pollutant in self.capture if isinstance(self.capture, dict) else ():
            if pollutant not in depot.substances:
                hint = suggest(pollutant, depot.substances)
                raise ValueError(
                    msg(
                        "capture names the unknown substance {pollutant!r}; {hint}",
                        pollutant=pollutant,
                        hint=hint,
                    )
                )

    def warnings(self, depot: Depot) -> list[str]:
        found = super().warnings(depot)
        planned = [] if self.capture is None else list(self.estimate(depot))
        if isinstance(self.capture, dict):
            if planned and (absent := [each for each in self.capture if each not in planned]):
                found.append(
                    msg(
                        "capture names {names}, but the plan emits only {other_names}",
                        names=", ".join(absent),
                        other_names=", ".join(planned),
                    )
                )
        elif planned and not self.captured_shares(depot, planned):
            found.append(
                msg(
                    "a single capture figure takes none of what the plan emits ({names}); give it "
                    "by substance, as in capture = {{ {first} = {capture:g} }}",
                    names=", ".join(planned),
                    first=planned[0],
                    capture=self.capture,
                )
            )
        return found
