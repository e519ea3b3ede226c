"""Whether a site is mixed: whether a recalculation would change any of its events.

Each version of a site's file records what its events were last compared with, and the answer. After an edit
or a new release they are compared again: by the next writer for good, and by a reader for itself.
"""

import time
from collections import Counter

from services.ledger.database import Database
from services.ledger.ledger import Ledger
from services.ledger.methods import checked_by, methods_digest
from services.ledger.sites import StoredVersion, lock_sites, mark_checked, versions_in_use

_MOST_REMEMBERED = 50_000
_READING_S = 2.0
"""A reader of many sites compares for this long. The rest go by their files until it asks again."""
_answers: dict[tuple[object, ...], bool] = {}


def outdated_events(db: Database, site: str | list[str] | None = None) -> dict[str, int]:
    """For each mixed site, how many events were calculated with settings or methods that have changed."""
    counts, deadline = Counter[str](), time.monotonic() + _READING_S
    for name, calculation, version in versions_in_use(db, site):
        if time.monotonic() < deadline or _key(calculation, version) in _answers or isinstance(site, str):
            is_outdated = _is_outdated(db, name, calculation, version)
        elif version.checked.endswith(calculation):
            is_outdated = bool(version.outdated)
        else:
            is_outdated = version.calculation != calculation
        if is_outdated:
            counts[name] += version.events
    return dict(counts)


def unsettled(db: Database) -> list[str]:
    """The sites whose answers are not stored."""
    return list({site: 0 for site, now, each in versions_in_use(db) if each.checked != checked_by(now)})


def settle(ledger: Ledger, site: str, afresh: bool = False) -> None:
    """Store the answers that are not stored yet. `afresh` doubts those that say "outdated"."""
    with ledger.reading() as db:
        found = [
            (version.version, checked_by(calculation), _is_outdated(db, site, calculation, version, afresh))
            for _, calculation, version in versions_in_use(db, site)
            if version.checked != checked_by(calculation) or (afresh and version.outdated)
        ]
    if found:
        with ledger.writing(sites=[site]) as db:
            lock_sites(db, [site])
            for answer in found:
                mark_checked(db, site, *answer)


def _is_outdated(
    db: Database, site: str, calculation: str, version: StoredVersion, afresh: bool = False
) -> bool:
    if version.checked == checked_by(calculation) and not afresh:
        return bool(version.outdated)
    key = _key(calculation, version)
    if afresh or key not in _answers:
        from services.pipeline.audit import would_change  # It loads every calculator.

        if len(_answers) >= _MOST_REMEMBERED:
            _answers.clear()
        # An outdated version may owe that to an earlier release, whatever the file says now.
        trusts_methods = version.checked.startswith(methods_digest()) and not version.outdated
        _answers[key] = would_change(db, site, version.version, trusts_methods)
    return _answers[key]


def _key(calculation: str, version: StoredVersion) -> tuple[object, ...]:
    # New events of the current version cannot make it outdated.
    events = version.calculation == calculation or version.events
    return version.digest, version.published, version.checked, checked_by(calculation), events
