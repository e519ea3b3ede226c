"""What became of an import's rows, and what to do about those that were rejected."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from datetime import date
from math import isclose
from typing import Any

from phrases import Message, joined, msg, msgn
from services.imports.batches import Batch
from services.imports.earlier import Overlap
from services.pipeline.outcome import Outcome
from services.pipeline.review import ImportChanges
from services.queries.reject_words import advice, headline, title

COUNTS = ("accepted", "duplicates", "rejected", "skipped")
PREVIEW_ROWS = 10
_EXAMPLES = 5
_MOST_REASONS = 1000


@dataclass
class Cause:
    code: str
    count: int = 0
    reasons: Counter[str] = field(default_factory=Counter)
    places: dict[str, str] = field(default_factory=dict)
    """Where each reason first came up."""

    @property
    def title(self) -> str:
        return title(self.code)

    @property
    def headline(self) -> str:
        """Such as "212 events: 3 unknown vehicles"."""
        return headline(self.code, self.count, len(self.reasons), len(self.reasons) == _MOST_REASONS)

    @property
    def examples(self) -> list[str]:
        """The commonest reasons, each with its first file and line."""
        most = 10 * _EXAMPLES if self.code == "unknown_material" else _EXAMPLES
        return [joined([self.places[reason], reason], ": ") for reason, _ in self.reasons.most_common(most)]

    @property
    def advice(self) -> str:
        return advice(self.code)


@dataclass
class Change:
    """Of one pollutant: the grams of the events that went, and of those that came."""

    pollutant: str
    grams: float
    new_grams: float


def changes_in(changes: ImportChanges) -> list[Change]:
    """The largest first."""
    sums: defaultdict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for side, grams in enumerate((changes.before, changes.after)):
        for (_, _, pollutant), each in grams.items():
            sums[pollutant][side] += each
    found = [Change(pollutant, old, new) for pollutant, (old, new) in sums.items() if not isclose(old, new)]
    return sorted(found, key=lambda change: -abs(change.new_grams - change.grams))


@dataclass
class Summary:
    """The four counts add up to the rows read, where each gives one event."""

    accepted: int = 0
    duplicates: int = 0
    rejected: int = 0
    skipped: int = 0
    displaced: int = 0
    """Events that had been counted, and lost a conflict to one of these rows."""
    notes: list[str] = field(default_factory=list)
    """What was left unread or assumed."""
    preview: list[tuple[str, bytes]] = field(default_factory=list)
    """The first events as they were read, each after its file and line."""
    _causes: dict[str, Cause] = field(default_factory=dict)
    numbers: list[int] = field(default_factory=list)
    """Of the imports that were recorded: one for each file."""
    first: date | None = None
    last: date | None = None
    """The local days of the earliest and the latest event."""
    withdrawn: int = 0
    """Events of earlier imports that a replace took back."""
    overlaps: list[Overlap] = field(default_factory=list)
    idle_voids: list[str] = field(default_factory=list)
    """The ids of the voids that cancel nothing yet."""
    _changes: ImportChanges = field(default_factory=ImportChanges)

    @classmethod
    def of(cls, parts: "Iterable[Summary]") -> "Summary":
        """Of several imports together."""
        whole = cls()
        for part in parts:
            for name in (*COUNTS, "displaced", "withdrawn", "notes", "numbers", "overlaps", "idle_voids"):
                setattr(whole, name, getattr(whole, name) + getattr(part, name))
            for code, cause in part._causes.items():
                own = whole._causes.setdefault(code, Cause(code))
                own.count += cause.count
                own.reasons += cause.reasons
                own.places = cause.places | own.places
            whole.add_changes(part._changes)
            if part.first and part.last:
                whole.reach(part.first, part.last)
        return whole

    @property
    def counts(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in COUNTS}

    @property
    def number(self) -> int | None:
        return self.numbers[-1] if self.numbers else None

    @property
    def changes(self) -> list[Change]:
        return changes_in(self._changes)

    @property
    def causes(self) -> list[Cause]:
        """The commonest first."""
        return sorted(self._causes.values(), key=lambda cause: -cause.count)

    def add(self, batch: Batch, outcome: Outcome) -> None:
        self.accepted += outcome.accepted * batch.rows_each
        self.duplicates += outcome.duplicates * batch.rows_each
        self.rejected += outcome.rejected * batch.rows_each
        self.skipped += batch.skipped
        self.displaced += len(outcome.displaced)
        self.idle_voids += outcome.idle_voids
        for index, (line, raw) in enumerate(zip(batch.lines, batch.raws, strict=True)):
            if len(self.preview) == PREVIEW_ROWS:
                break
            if index not in batch.refused:
                self.preview.append((batch.place(line), raw))
        for reject in outcome.rejects:
            cause = self._causes.setdefault(reject.code, Cause(reject.code))
            cause.count += 1
            if reject.reason in cause.reasons or len(cause.reasons) < _MOST_REASONS:
                cause.reasons[reject.reason] += 1
                cause.places.setdefault(reject.reason, batch.place(batch.lines[reject.index]))

    def add_changes(self, changes: ImportChanges) -> None:
        for own, other in ((self._changes.before, changes.before), (self._changes.after, changes.after)):
            for key, grams in other.items():
                own[key] += grams

    def reach(self, first: date, last: date) -> None:
        self.first, self.last = min(first, self.first or first), max(last, self.last or last)

    def _all_notes(self) -> list[str]:
        return [*self.notes, *([idle_voids_note(self.idle_voids)] if self.idle_voids else [])]

    def lines(self) -> Iterator[str]:
        """All but the counts, for a person."""
        yield from self._all_notes()
        for cause in self.causes:
            yield cause.headline
            yield from ("  " + example for example in cause.examples)
            if len(cause.reasons) > len(cause.examples):
                yield "  " + msg("and more: see `depotair rejects --code {code}`", code=cause.code)
            yield "  " + cause.advice
        if self.displaced:
            yield msgn(
                "{count:,} earlier event lost to another of the same id and revision",
                "{count:,} earlier events lost to another of the same id and revision",
                self.displaced,
            )
            yield "  " + advice("conflict")
        yield from (overlap.note for overlap in self.overlaps)

    def as_json(self) -> dict[str, Any]:
        causes = [
            {
                name: getattr(cause, name)
                for name in ("code", "count", "title", "headline", "examples", "advice")
            }
            for cause in self.causes
        ]
        return {
            **self.counts,
            "displaced": self.displaced,
            "causes": causes,
            "notes": self._all_notes(),
            "number": self.number,
            "first": self.first and self.first.isoformat(),
            "last": self.last and self.last.isoformat(),
            "withdrawn": self.withdrawn,
            "overlaps": [asdict(each) for each in self.overlaps],
            "changes": [asdict(each) for each in self.changes],
        }


def idle_voids_note(ids: list[str]) -> Message:
    return msgn(
        "{count:,} void cancels nothing yet, since no event has its id and device: {ids}",
        "{count:,} voids cancel nothing yet, since no events have their ids and devices: {ids}",
        len(ids),
        ids=", ".join(each[:60] for each in ids[:_EXAMPLES]),
    )
