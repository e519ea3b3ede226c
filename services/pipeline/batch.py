"""One site's share of a batch: deciding which revision of each identity stands, and storing it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace as changed
from math import inf

from msgspec.structs import replace

from calculators.core.model import Invalid
from phrases import msg
from services.ledger import aside, rejects
from services.ledger.aside import SetAside, name_of
from services.ledger.blocks import StoredEvent
from services.ledger.database import Database
from services.ledger.identities import APART, Identity, aliases, identities, key_of, marks_of
from services.ledger.imports import Holders
from services.ledger.rejects import StoredReject
from services.ledger.sites import StoredSite
from services.ledger.store import SiteStore
from services.pipeline.claims import Claims, merged
from services.pipeline.delivery import Delivery, again
from services.pipeline.draft import Draft
from services.pipeline.entries import Calculation, Entry
from services.pipeline.kept import KeptRejects
from services.pipeline.neighbours import settle_meters, settle_repeats
from services.pipeline.outcome import Outcome
from services.pipeline.rivals import Contents, Losers
from services.site.row_ids import is_made


def identify(db: Database, stored: StoredSite, deliveries: Sequence[Delivery]) -> list[str]:
    """Give each delivery its key, and return the keys."""
    if stored.aliased:
        made = [each for each in deliveries if is_made(each.name("id"))]
        former = aliases(db, stored.id, (each.name("id") for each in made))
        for each in made:
            each.rename(former.get(each.name("id"), each.name("id")))
    site = stored.id
    for each in deliveries:
        if (twin := each.twin) is not None:
            each.key = key_of(site, twin.id, twin.device)
        else:
            each.key = key_of(site, each.name("id"), each.name("device"))
    return [each.key for each in deliveries]


class SiteBatch:
    """Use it inside one transaction that holds the site's lock."""

    def __init__(
        self,
        db: Database,
        stored: StoredSite,
        calculation: Calculation,
        claims: Claims | None = None,
        kept: KeptRejects | None = None,
    ) -> None:
        self._db, self._stored, self._calculation = db, stored, calculation
        self._claims = claims or Claims(db)
        self.kept = kept or KeptRejects(db, self._claims)
        self.outcome, self.draft = Outcome(), Draft(db, stored.id)
        self.catalogue, self.version = calculation.catalogue, calculation.version
        self.has_changes = False
        self.withdrawn = 0
        """Events that stood until an undo or a replace."""
        self.times: list[float] = []
        """Of the deliveries that were valid and are not among the draft's new events."""
        self._known: dict[str, Identity] = {}
        self._contents = Contents(calculation.site)
        self._losers = Losers(db, self._contents)
        self._reopened: set[str] = set()
        self._outranked: set[str] = set()
        self._idle_voids: dict[str, str] = {}
        self._has_rejects = True

    def decide(
        self,
        deliveries: Sequence[Delivery],
        known: Mapping[str, Identity] | None = None,
        has_rejects: bool = True,
    ) -> None:
        """A caller that has run `identify` passes the identities that it found, for many sites at once."""
        if known is None:
            known = identities(self._db, identify(self._db, self._stored, deliveries))
        self._has_rejects = has_rejects
        may_be_kept = has_rejects and self.kept.load(deliveries)
        fresh, doubtful, met = [], [], {*self.draft.new, *self.draft.old}
        for each in deliveries:
            key = each.key
            if key in known or key in met or (may_be_kept and self.kept.earlier(each)):
                doubtful.append(each)
            else:
                fresh.append(each)
            met.add(key)
        self._count(fresh)
        if doubtful := [each for each in doubtful if not self._is_plain_repeat(each, known.get(each.key))]:
            self._known |= (found := {each.key: known[each.key] for each in doubtful if each.key in known})
            self.draft.load(found.values())
            self._losers.load(name_of(each.key, each.revision) for each in doubtful if each.key in found)
            # One of the standing revision is mostly a repeat, and then needs no calculation.
            standing = self.draft.standing
            self._calculation.prepare(
                (
                    each
                    for each in doubtful
                    if not ((rival := standing(each.key)) and rival.revision == each.revision)
                ),
                (),
            )
            for each in doubtful:
                self._settle(each)

    def redo(self, events: Sequence[StoredEvent]) -> int:
        """Calculate stored events again. Returns how many are no longer valid."""
        deliveries = again(events)
        identify(self._db, self._stored, deliveries)
        keys = [key_of(self._stored.id, event.id, event.device) for event in events]
        for key, event in zip(keys, events, strict=True):
            self.draft.remove(key, event)
        self._count(deliveries)
        # Invalid input claims no identity, so an earlier revision may stand again.
        self._reopened.update(fallen := [key for key in keys if key not in self.draft.new])
        return len(fallen)

    def withdraw(self, event: StoredEvent) -> None:
        """No delivery of it counts any longer."""
        key = key_of(self._stored.id, event.id, event.device)
        self.draft.remove(key, event)
        self._losers.add(key, event, withdrawn=True)
        self._reopened.add(key)
        self.withdrawn += 1

    def reopen(self, keys: Iterable[str]) -> None:
        """Something that was set aside under these has been withdrawn, or may stand again."""
        self._reopened.update(keys)

    def store(self, may_wait: bool = False) -> None:
        """Write the decisions, and bring the site's figures in step with them."""
        draft, outcome = self.draft, self.outcome
        may_conflict = self._has_rejects or outcome.rejects or outcome.displaced
        if self._reopened or (self._outranked and may_conflict):
            self._reconsider()
        self._store_the_rest()
        settle_meters(draft, self._calculation)
        repeats = min(max(settle_repeats(draft), 0), outcome.accepted)
        outcome.accepted, outcome.duplicates = outcome.accepted - repeats, outcome.duplicates + repeats
        outcome.idle_voids += self._idle_voids.values()
        if draft.old or draft.new:
            self.has_changes = True
            store = SiteStore(self._db, self._stored, self._calculation.catalogue)
            store.change(draft.old, draft.new, draft.checks, self._known, may_wait)

    def _count(self, deliveries: Sequence[Delivery]) -> None:
        """Those that have no rival."""
        new, calculation, holders = self.draft.new, self._calculation, (self._claims.holder,)
        before = len(new)
        calculation.prepare(deliveries, holders)
        for each in deliveries:
            if (event := each.event) is not None and event.cells:
                new[each.key] = event
                continue
            try:
                new[each.key], verdict = calculation.entry_of(each, each.received, each.holders or holders)
            except Invalid as error:
                self._reject(each, error)
                continue
            if verdict:
                self.draft.checks[each.key] = verdict
            if new[each.key].type == "void":
                self._idle_voids[each.key] = new[each.key].id
        self.outcome.accepted += len(new) - before

    def _is_plain_repeat(self, delivery: Delivery, identity: Identity | None) -> bool:
        """The same bytes from the same holder, as what is stored or as one of this batch."""
        if delivery.holders:
            return False
        holder = self._claims.holder
        if identity is not None:
            is_repeat, time = identity.mark in marks_of([delivery.raw], [holder]), float(identity.at)
        elif (first := self.draft.new.get(delivery.key)) is not None:
            is_repeat, time = first.raw == delivery.raw and first.holders == (holder,), first.starts
        else:
            return False
        if is_repeat:
            self._is_duplicate(None if delivery.name("type") == "void" else time)
        return is_repeat

    def _settle(self, delivery: Delivery) -> None:
        """One that the ledger, or this batch, may have met before."""
        key, claims = delivery.key, self._claims
        rival, kept = self.draft.standing(key), self.kept.earlier(delivery)
        is_replaced = rival is not None and claims.is_replacing and not claims.active(rival.holders, rival)
        is_level = rival is not None and rival.revision == delivery.revision
        if rival is not None and is_level and self._contents.repeats(delivery, rival.raw, is_replaced):
            twin = None if is_replaced or not delivery.holders else self._losers.twin(delivery)
            holders = self._admit(delivery, rival, kept if kept and kept.dismissed is None else None)
            if holders != rival.holders:
                self.draft.amend(key, replace(rival, holders=holders))
            self._losers.take(twin)
            self.kept.forget(kept)
            return self._is_duplicate(None if rival.type == "void" else rival.starts)

        twin = self._losers.twin(delivery)
        holders = self._admit(delivery, twin, kept)
        if kept is not None and claims.hides(kept := changed(kept, holders=holders)):
            self.kept.update(changed(kept, hidden=True))
            return self._is_duplicate(None)
        if twin is not None and not claims.active(holders, twin):
            if holders != twin.holders:
                self._losers.keep(changed(twin, holders=holders))
            return self._is_duplicate(None)
        if kept is not None and kept.dismissed is not None:
            # Only the imports that revived it hold it, so that undoing them takes it away again.
            holders = tuple(each for each in holders if each > kept.dismissed)
        received = min(delivery.received, twin.received if twin else inf, kept.received if kept else inf)
        try:
            self._contents.check(delivery.raw)
            entry = self._calculation.entry_of(delivery, received, holders)
            if is_replaced and rival is not None:
                self.withdraw(rival)
                rival = None
            self._losers.take(twin)
            wins = rival is None or self._beats(key, entry[0], rival)
        except Invalid as error:
            if (
                twin is not None
                and rival is not None
                and twin.revision <= rival.revision
                and error.code != "conflict"
            ):
                # A repeat stays a duplicate even if the site's file would now reject it.
                self._losers.keep(changed(twin, holders=holders, withdrawn=False))
                return self._is_duplicate(twin.time)
            self._losers.take(twin)
            return self._reject(delivery, error, holders)
        self.kept.forget(kept)
        if wins:
            return self._accept(key, entry, rival)
        if entry[0].type != "void":
            self._idle_voids.pop(key, None)
        return self._is_duplicate(None if entry[0].type == "void" else entry[0].starts)

    def _accept(self, key: str, entry: Entry, rival: StoredEvent | None) -> None:
        self.draft.put(key, entry)
        self.outcome.accepted += 1
        if entry[0].type != "void":
            self._idle_voids.pop(key, None)
        elif rival is None:
            self._idle_voids[key] = entry[0].id

    def _is_duplicate(self, time: float | None) -> None:
        self.outcome.duplicates += 1
        if time is not None:
            self.times.append(time)

    def _reject(self, delivery: Delivery, error: Invalid, holders: Holders | None = None) -> None:
        if reject := self.kept.keep(delivery, error, self._calculation.site.timezone, holders):
            self.outcome.rejected += 1
            self.outcome.rejects.append(reject)
        else:
            self.outcome.duplicates += 1

    def _admit(
        self, delivery: Delivery, same: StoredEvent | SetAside | None, kept: StoredReject | None
    ) -> Holders:
        if same is None and kept is None:
            return delivery.holders or (self._claims.holder,)
        earlier = merged(*(each.holders for each in (kept, same) if each is not None))
        return (
            merged(earlier, delivery.holders)
            if delivery.holders
            else self._claims.admit(earlier, same or kept)
        )

    def _beats(self, key: str, new: StoredEvent, old: StoredEvent) -> bool:
        """Whether the new event takes the old one's place. The loser is kept; a conflict's is a reject."""
        new_rank, old_rank = (new.revision, new.type == "void"), (old.revision, old.type == "void")
        if new_rank != old_rank:
            wins = new_rank > old_rank
            self._outranked.add(key)
        else:
            wins = self._contents.of(new.raw, key).hash < self._contents.of(old.raw, key).hash
        if new_rank != old_rank or new.type == "void":
            self._losers.add(key, old if wins else new)
            return wins
        conflict = Invalid(
            "conflict",
            msg(
                "another event with this id and revision {revision} has other content and counts instead; "
                "send the right one with a higher revision, or give each its own id",
                revision=new.revision,
            ),
        )
        if not wins:
            raise conflict
        (loser,) = again([old])
        loser.rename(old.id)
        if reject := self.kept.keep(loser, conflict, self._calculation.site.timezone):
            self.outcome.displaced.append(reject)
        return True

    def _store_the_rest(self) -> None:
        self.has_changes |= self._losers.store()
        self.kept.store()

    def _reconsider(self) -> None:
        """Offer again what lost under the identities whose winner has changed."""
        self._store_the_rest()
        keys = self._reopened | self._outranked
        conflicts = rejects.conflicts(self._db, self._stored.id, list({key.split(APART)[1] for key in keys}))
        deliveries = again([*aside.under_any(self._db, self._stored.id, self._reopened), *conflicts])
        identify(self._db, self._stored, deliveries)
        deliveries.sort(key=lambda each: (each.revision, each.name("type") == "void"), reverse=True)
        outcome, self.outcome = self.outcome, Outcome()
        self.decide([each for each in deliveries if each.key in keys])
        outcome.displaced += [
            *self.outcome.displaced,
            *(each for each in self.outcome.rejects if each.is_new),
        ]
        self.outcome = outcome
        self._reopened.clear()
