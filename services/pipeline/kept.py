"""The rejects that one batch meets or makes."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from zoneinfo import ZoneInfo

from calculators.core.model import Invalid
from services.ledger import rejects
from services.ledger.database import Database
from services.ledger.imports import Holders
from services.ledger.rejects import Reject, StoredReject
from services.pipeline.claims import Claims, merged
from services.pipeline.delivery import Delivery, rejection


def digest_of(delivery: Delivery) -> bytes:
    revision = delivery.twin.revision if delivery.twin else delivery.fields.get("revision")
    return rejects.digest_of(delivery.name("site"), delivery.name("id"), revision, delivery.raw)


class KeptRejects:
    def __init__(self, db: Database, claims: Claims, place: Callable[[int], str] | None = None) -> None:
        self._db, self._claims, self._place = db, claims, place
        self._known: dict[bytes, StoredReject] = {}
        self._changed: dict[bytes, StoredReject] = {}
        self._gone: set[bytes] = set()

    def load(self, deliveries: Iterable[Delivery]) -> bool:
        """Look for these among the ledger's rejects. Returns whether any rejects are now at hand."""
        wanted = {digest_of(each) for each in deliveries} - self._known.keys() - self._gone
        self._known |= {each.digest: each for each in rejects.with_digests(self._db, list(wanted))}
        return bool(self._known)

    def earlier(self, delivery: Delivery) -> StoredReject | None:
        return self._known.get(digest_of(delivery)) if self._known else None

    def keep(
        self, delivery: Delivery, error: Invalid, zone: ZoneInfo | None, holders: Holders | None = None
    ) -> Reject | None:
        """A repeat keeps its first receipt and takes the latest reason. None if it stays hidden."""
        reject, key = rejection(delivery, error, zone), digest_of(delivery)
        if self._place is not None and reject.index >= 0:
            reject.place = self._place(reject.index)
        if (earlier := self._known.get(key)) is None:
            about = reject.code, reject.reason, reject.place, reject.received, reject.time, reject.raw
            holders = holders or delivery.holders or (self._claims.holder,)
            self.update(StoredReject(key, reject.site, reject.id, *about, holders))
            return reject
        holders = merged(
            earlier.holders, holders or delivery.holders or self._claims.admit(earlier.holders, earlier)
        )
        kept = replace(earlier, code=reject.code, reason=reject.reason, holders=holders)
        kept.place, kept.time = reject.place or earlier.place, reject.time or earlier.time
        kept.hidden = self._claims.hides(kept)
        if kept != earlier:
            self.update(kept)
        reject.is_new = earlier.hidden
        return None if kept.hidden else reject

    def update(self, reject: StoredReject) -> None:
        self._known[reject.digest] = self._changed[reject.digest] = reject
        self._gone.discard(reject.digest)

    def forget(self, reject: StoredReject | None) -> None:
        """It has been found valid after all."""
        if reject is not None:
            del self._known[reject.digest]
            self._changed.pop(reject.digest, None)
            self._gone.add(reject.digest)

    def store(self) -> None:
        if self._changed or self._gone:
            rejects.save(self._db, self._changed.values(), self._gone)
            self._changed, self._gone = {}, set()
