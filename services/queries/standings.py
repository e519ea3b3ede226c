"""Where each vehicle, cleaner, place and outlet stands after its checks, and what is wrong with it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, get_args

from factors.names import by_look
from phrases import msg, msgn
from services.ledger import verdicts
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version
from services.ledger.verdicts import StoredVerdict
from services.periods import local_day

if TYPE_CHECKING:
    from calculators.core.depot import Depot

Kind = Literal["vehicle", "cleaner", "place", "outlet"]
Problem = Literal["failed", "retest", "overdue", "below_claim"]

PROBLEMS_OF: dict[Kind, tuple[Problem, ...]] = {
    "vehicle": ("failed", "retest"),
    "cleaner": ("failed", "overdue", "below_claim"),
    "place": ("failed", "retest"),
    "outlet": ("failed", "retest"),
}


@dataclass
class Standing:
    source: str
    kind: str
    subject: str
    verdict: StoredVerdict | None
    """None for a cleaner that has never been inspected."""
    problems: dict[Problem, str] = field(default_factory=dict)
    """Each with what the verdict does not already say about it."""

    @property
    def identity(self) -> tuple[str, str]:
        return self.kind, by_look(self.subject) if self.kind == "vehicle" else self.subject


def standings(db: Database, stored: StoredSite, now: float, before: float) -> list[Standing]:
    """By the verdicts before `before`, and by the site file and due dates at that instant or now.

    A vehicle has one standing for each type of test, whichever post made it. What has left the site
    is left out.
    """
    moment = min(now, before - 0.001)
    site = site_version(db, stored.id, stored.version)
    epoch = site.at(moment)
    depot = epoch.depot
    earlier = [each.depot for each in site.epochs if each.since < epoch.since]
    histories: defaultdict[tuple[str, str], list[StoredVerdict]] = defaultdict(list)
    for source in verdicts.sources(db, stored.id):
        for each in verdicts.newest(db, stored.id, source, before):
            histories[each.type, by_look(each.subject) if each.kind == "vehicle" else source].append(each)

    found = []
    for history in histories.values():
        verdict = _standing_verdict(history)
        subject, present = verdict.subject, False
        if verdict.kind == "vehicle":
            known = depot.registered(subject)
            present = known is not None or not any(each.registered(subject) for each in earlier)
            subject = known or subject
        elif verdict.source in depot.sources:
            present = verdict.type in depot.sources[verdict.source].EVENTS
        if present and (verdict.is_decided or verdict.kind != "cleaner"):
            found.append(Standing(verdict.source, verdict.kind, subject, verdict))
            if verdict.status != "pass":
                found[-1].problems["failed" if verdict.is_decided else "retest"] = ""
    inspected = {each.source: each for each in found if each.kind == "cleaner"}
    others = [each for each in found if each.kind != "cleaner"]
    return sorted(
        [*others, *_cleaners(inspected, depot, moment)],
        key=lambda each: (get_args(Kind).index(each.kind), each.subject, each.source),
    )


def _standing_verdict(history: Sequence[StoredVerdict]) -> StoredVerdict:
    """The last verdict. But an undecided one neither clears a failure nor renews a cleaner."""

    def order(each: StoredVerdict) -> tuple[float, bool, bool, str, str]:
        return each.time, each.status == "fail", each.is_decided, each.device, each.id

    decided = max((each for each in history if each.is_decided), key=order, default=None)
    if decided is not None and (decided.status == "fail" or decided.kind == "cleaner"):
        return decided
    return max(history, key=order)


def _cleaners(inspected: dict[str, Standing], depot: "Depot", moment: float) -> Iterator[Standing]:
    """Every cleaner in the site file. The claim is today's, so that lowering `capture` settles it."""
    # Imported late, like the site itself: listing verdicts needs no calculators.
    from calculators.labs.cleaner import EFFICIENCY, GasCleaner
    from calculators.labs.findings import not_above

    for name, cleaner in depot.sources.items():
        if not isinstance(cleaner, GasCleaner):
            continue
        standing = inspected.get(name, Standing(name, "cleaner", name, None))
        if (verdict := standing.verdict) is None:
            standing.problems["overdue"] = msg("no inspection on record")
        else:
            days = (local_day(moment, depot.timezone) - local_day(verdict.due or moment, depot.timezone)).days
            if days > 0:
                standing.problems["overdue"] = msgn("overdue by {count} day", "overdue by {count} days", days)
            measured = next(each["value"] for each in verdict.findings if each["quantity"] == EFFICIENCY)
            if (claim := cleaner.claim(depot)) and not not_above(claim.value, measured):
                standing.problems["below_claim"] = msg(
                    "captures {measured:.4g} %, and sources.{source} claims {claimed:.4g} %",
                    measured=measured,
                    source=cleaner.serves,
                    claimed=claim.value,
                )
        yield standing
