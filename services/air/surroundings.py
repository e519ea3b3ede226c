"""A site on one date, as dispersion sees it: its outlets, its receptors, and what the air is held to."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from calculators.core.place import Place
from calculators.shapes.cleaning import Cleaned
from phrases import Message, msg
from services.air.cells import Outline
from services.air.plume import Method, Mouth, Plume
from services.air.winds import Winds, unit_field
from services.errors import CannotRun
from services.figures.series import Floats
from services.site.air import AIR, MOST_RECEPTORS, RECEPTORS
from services.site.site import Epoch, Site

METHODS: dict[str, Method] = {"RU": "mrr-2017", "BY": "ond-86"}
TITLES: dict[Method, str] = {"mrr-2017": "МРР-2017", "ond-86": "ОНД-86"}
_FINE_SOLIDS = ("soot", "Pb", "BaP")
# Each has its code, its members and the factor that divides their summed shares. Russia's are those of
# СанПиН 1.2.3685-21; the first three rest on one source, and the rest and Belarus's are from memory.
_GROUPS: dict[str, tuple[tuple[str | None, tuple[str, ...], float], ...]] = {
    "RU": (
        ("6204", ("NO2", "SO2"), 1.6),
        ("6205", ("SO2", "hydrogen_fluoride"), 1.8),
        (None, ("NO2", "SO2", "CO", "phenol"), 1),
        (None, ("SO2", "hydrogen_sulphide"), 1),
        (None, ("hydrogen_sulphide", "formaldehyde"), 1),
        (None, ("SO2", "Pb"), 1),
        (None, ("SO2", "phenol"), 1),
    ),
    "BY": (("6009", ("NO2", "SO2"), 1),),
}

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Target:
    """A substance, or a summation group, whose figure is a weighted sum of concentrations."""

    name: str
    code: str | None
    weights: Mapping[str, float]
    """By substance. A substance's own is 1, and a group's give a share."""
    background: float | None
    """In the same unit as the sum. None where the site gives none."""
    limit: float | None
    """1 for a group."""

    @property
    def is_group(self) -> bool:
        return len(self.weights) > 1

    def share(self, own: float) -> float | None:
        return None if self.limit is None else (own + (self.background or 0.0)) / self.limit


class Surroundings:
    def __init__(self, site: Site, epoch: Epoch) -> None:
        if (air := epoch[AIR]) is None:
            raise CannotRun(
                msg(
                    "site {site} has no [air] section: give it a, wind_m_per_s and air_temp_c",
                    site=site.id,
                )
            )
        if site.country is None:
            raise CannotRun(
                msg(
                    'site {site}: set country = "RU" or "BY" under [site], which chooses the method and the '
                    "air limits",
                    site=site.id,
                )
            )
        if len(epoch[RECEPTORS]) > MOST_RECEPTORS:
            fault = msg(
                "site {site} has more than {most} receptors; keep the nearest",
                site=site.id,
                most=MOST_RECEPTORS,
            )
            raise CannotRun(fault)
        self.air, self.depot, self.receptors = air, epoch.depot, epoch[RECEPTORS]
        self.country, self.method, self.winds = site.country, METHODS[site.country], Winds(air.wind_m_per_s)

    def is_on_site(self, source: str) -> bool:
        return source in self.depot.sources and self.depot.sources[source].on_site

    def places(self, source: str) -> list[tuple[Place, float]]:
        """Where the source's emission leaves, with each place's share. Empty unless all are known."""
        settings = self.depot.sources[source]
        places = settings.stack_places()
        found = [(places[n], share) for n, share in settings.stack_shares().items()] or [
            (settings.place, 1.0)
        ]
        known = [(place, share) for place, share in found if place is not None]
        return known if len(known) == len(found) else []

    def plumes(self, source: str, pollutant: str) -> Iterator[tuple[Plume, Outline, float]]:
        settling = self.settling(source, pollutant)
        for place, share in self.places(source):
            excess = 0.0 if place.gas_temp_c is None else place.gas_temp_c - self.air.air_temp_c
            mouth = Mouth(place.height_m, place.diameter_m or 0.0, place.speed_m_per_s or 0.0, excess)
            outline = Outline(tuple(place.points), place.area is not None)
            yield Plume.of(mouth, self.air.a, settling, self.method), outline, share

    def field(self, source: str, pollutant: str, receptor: str) -> Floats:
        """The mg/m³ that 1 g/s gives, by wind."""
        east, north = self.receptors[receptor].at
        field = np.zeros(self.winds.directions * self.winds.speeds)
        for plume, outline, share in self.plumes(source, pollutant):
            field += share * unit_field(plume, outline, (east, north), self.winds)
        return field

    def settling(self, source: str, pollutant: str) -> float:
        """F."""
        if (given := self._given(self.air.settling, pollutant)) is not None:
            return given
        settings, substance = self.depot.sources[source], self.depot.substances.get(pollutant)
        if not substance or substance.kind != "solid" or pollutant in _FINE_SOLIDS or settings.GIVES_FUME:
            return 1.0
        captured = settings.captured_shares(self.depot, [pollutant]) if isinstance(settings, Cleaned) else {}
        share = captured.get(pollutant, 0.0)
        return 2.0 if share >= 0.9 else 2.5 if share >= 0.75 else 3.0

    def targets(self, emitted: Collection[str]) -> list[Target]:
        """Each substance, then each group whose members all have limits and are emitted or in the background.

        Greenhouse gases have no air limit, and are left out.
        """
        substances = self.depot.substances
        names = sorted(n for n in emitted if n not in substances or substances[n].kind != "greenhouse")
        found = [self._substance(name) for name in names]
        for code, members, factor in _GROUPS[self.country]:
            each = [self._substance(name) for name in members]
            weights = {t.name: 1 / (t.limit * factor) for t in each if t.limit}
            is_present = all(t.name in emitted or t.background for t in each)
            if is_present and len(weights) == len(members) and any(name in emitted for name in members):
                given = [t.background * weights[t.name] for t in each if t.background is not None]
                found.append(Target("+".join(members), code, weights, sum(given) if given else None, 1.0))
        return found

    def warnings(self) -> list[Message]:
        if self.method == "mrr-2017" and self.air.wind_m_per_s < 6:
            return [msg("air.wind_m_per_s is used as given, though МРР-2017 raises it to at least 6 m/s.")]
        return []

    def _substance(self, name: str) -> Target:
        substance, limit = self.depot.substances.get(name), self._given(self.air.limits, name)
        if limit is None and substance and substance.limit_once_ug_m3:
            limit = substance.limit_once_ug_m3 / 1000
        code = substance.code if substance else None
        return Target(name, code, {name: 1.0}, self._given(self.air.background, name), limit)

    def _given(self, values: Mapping[str, _Value], pollutant: str) -> _Value | None:
        """By the substance's id, or else its code."""
        substance = self.depot.substances.get(pollutant)
        return values.get(pollutant, values.get(substance.code or "") if substance else None)
