"""Whether a site is mixed: whether a recalculation would change any of its events.

Each version of a site's file records what its events were last compared with, and the answer. After an edit
or a new release they are compared again: by the next writer for good, and by a reader for itself.
"""

from collections import Counter

from services.ledger.database import Database
from services.ledger.ledger import Ledger
from services.ledger.methods import checked_by, methods_digest
from services.ledger.sites import StoredVersion, lock_sites, mark_checked, versions_in_use

_MOST_REMEMBERED = 50_000
_answers: dict[tuple[object, ...], bool] = {}


def outdated_events(db: Database, site: str | None = None) -> dict[str, int]:
    """For each mixed site, how many events were calculated with settings or methods that have changed."""
    counts = Counter[str]()
    for name, calculation, version in versions_in_use(db, site):
        if _is_outdated(db, name, calculation, version):
            counts[name] += version.events
    return dict(counts)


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
    is_current = version.calculation == calculation
    key = (
        version.digest,
        version.published,
        version.checked,
        checked_by(calculation),
        is_current or version.events,
    )
    if afresh or key not in _answers:
        from services.pipeline.audit import would_change  # It loads every calculator.

        if len(_answers) >= _MOST_REMEMBERED:
            _answers.clear()
        # An outdated version may owe that to an earlier release, whatever the file says now.
        trusts_methods = version.checked.startswith(methods_digest()) and not version.outdated
        _answers[key] = would_change(db, site, version.version, trusts_methods)
    return _answers[key]
