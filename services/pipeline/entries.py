"""A calculated event as the ledger stores it: its row, and the cells that it adds."""

import json
from dataclasses import asdict
from typing import Any

from calculators.core.depot import Depot
from calculators.core.result import Result, Timing
from calculators.core.trace import Basis, Value
from services.figures.series import BOOKKEEPING, OFF_SITE, Catalogue, Series
from services.ledger.database import Record
from services.ledger.events import DAY, LONG, VOID
from services.pipeline import assess
from services.pipeline.recipes import Recipe
from services.site.site import Site

_ESTIMATED = int(Basis.ESTIMATED)
_ENDS, _BOOKKEEPING = Timing.ENDS, Timing.BOOKKEEPING
_MOST_RECIPES = 1024

Entry = tuple[Record, Record | None]
"""A row of `events`, and one of `verdicts` if it was a check."""


class Calculation:
    """Turns one site's events into entries, under one version of its file."""

    def __init__(self, site: Site, version: int, catalogue: Catalogue) -> None:
        self.site, self.version, self.catalogue = site, version, catalogue
        self._recipes: dict[tuple[object, ...], Recipe] = {}

    def entry(self, fields: dict[str, Any], raw: bytes, received: float) -> Entry:
        """Raise Invalid if the event cannot be counted."""
        if fields.get("type") == "void":
            void = assess.parse_void(fields, self.site)
            head = (self.site.id, void.device, void.id, void.revision, self.version, received, raw)
            return (*head, "void", VOID, None, None, None, None, None, None, None), None

        event, source, depot = assess.parse_event(fields, self.site)
        assess.check_clock(event, received)
        result = assess.calculate(event, source, depot)
        site, device, name, starts = self.site.id, event.device, event.source, event.time
        ends = event.end or starts
        long, halves = ends - starts > DAY, result.timing is _ENDS
        flags = int(result.basis) | (0 if source.on_site else OFF_SITE)
        if event.estimated is not None:
            flags |= _ESTIMATED | BOOKKEEPING
        elif result.timing is _BOOKKEEPING or (long and not halves):
            flags |= BOOKKEEPING

        vehicle = fields.get("vehicle") or ""
        record = (
            site,
            device,
            event.id,
            event.revision,
            self.version,
            received,
            raw,
            event.type,
            LONG if long else int(starts) // 3600,
            name,
            result.group,
            vehicle and (depot.registered(vehicle) or vehicle),
            starts,
            ends,
            1 if halves else 0,
            self._cells(result, depot, name, device if device and device in source.devices else "", flags),
        )
        if (verdict := result.verdict) is None:
            return record, None
        findings = json.dumps([asdict(finding) for finding in verdict.findings], ensure_ascii=False)
        due = None if verdict.due is None else float(verdict.due)
        return record, (
            site,
            device,
            event.id,
            name,
            verdict.kind,
            verdict.subject,
            starts,
            verdict.status,
            due,
            findings,
        )

    def _cells(self, result: Result, depot: Depot, source: str, device: str, flags: int) -> bytes:
        tallies = result.tallies
        parts: list[object] = [source, device, flags, *tallies] if tallies else [source, device, flags]
        amounts = []
        for profile, amount in result.terms:
            # Traced amounts are rare, and carry flags of their own.
            parts.append((profile, amount.basis) if type(amount) is Value else profile)
            amounts.append(amount)
        recipe = self._recipes.get(key := tuple(parts))
        if recipe is None:
            if len(self._recipes) >= _MOST_RECIPES:
                self._recipes.clear()
            activity = Series(source, device, flags)
            recipe = self._recipes[key] = Recipe(self.catalogue, depot, activity, result.terms, tallies or ())
        return recipe.cells(amounts, tallies)
