"""Events whose grams depend on the events beside them: repeated reads, overlapping logs, meters' readings.

Each is worked out again whenever a neighbour comes or goes, so the order of arrival changes nothing.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from msgspec.structs import replace

from calculators.core.events import MOST_REPEAT_S
from calculators.core.model import Invalid
from services.ledger import readings
from services.ledger.blocks import DAY, StoredEvent
from services.ledger.identities import identities
from services.ledger.imports import FORMAT_1
from services.pipeline.draft import Draft
from services.pipeline.entries import Calculation, cut_to
from services.readers.messages import decode
from services.site.row_ids import vehicle_key


def settle_repeats(draft: Draft) -> int:
    """Give each event with `repeat_s` its share. Returns how many more now count for nothing."""
    changed = [
        each for each in chain(draft.old.values(), draft.new.values()) if each.repeat_s is not None
    ] + [each for each in draft.old.values() if _is_old_log(each)]
    changed += [each for each in draft.new.values() if each.holders[0] == FORMAT_1 and _is_old_log(each)]
    muted = 0
    for low, high, keys in _stretches(changed, draft):
        near = draft.between(low - MOST_REPEAT_S, high + MOST_REPEAT_S + 1) | {k: draft.new[k] for k in keys}
        alike = defaultdict(list)
        for key, event in near.items():
            if event.vehicle and (event.repeat_s is not None or _is_old_log(event)):
                section = repr(decode(event.raw).get("section")) if b'"section"' in event.raw else ""
                kind = event.source, event.type, event.device, vehicle_key(event.vehicle), section
                alike[kind].append((event.starts, -event.ends, key, event))
        for events in alike.values():
            reach = 0.0
            for starts, _, key, event in sorted(events):
                if event.repeat_s is not None and starts >= low:
                    share = _share(event, reach + event.repeat_s)
                    if share != event.share:
                        muted += (share == 0) - (event.share == 0)
                        draft.amend(key, cut_to(event, share))
                reach = max(reach, event.ends)
    return muted


def _is_old_log(event: StoredEvent) -> bool:
    """A recorder's minutes in a ledger of format 1 have no `repeat_s`, yet cover their time."""
    return FORMAT_1 in event.holders and 0 < event.ends - event.starts <= DAY


def _share(event: StoredEvent, covered_until: float) -> float:
    if event.ends == event.starts:
        return float(event.starts > covered_until)
    return min(max((event.ends - covered_until) / (event.ends - event.starts), 0.0), 1.0)


def _stretches(changed: list[StoredEvent], draft: Draft) -> Iterator[tuple[float, float, list[str]]]:
    """The times around which something changed, far apart, each with the new events among them."""
    found: list[list[float]] = []
    for starts, ends in sorted((each.starts, each.ends) for each in changed):
        if found and starts <= found[-1][1] + DAY:
            found[-1][1] = max(found[-1][1], ends)
        else:
            found.append([starts, ends])
    if not found:
        return
    # Holders may be added to an event meanwhile, but its times stay.
    ordered = sorted(((each.starts, key) for key, each in draft.new.items()), reverse=True)
    for low, high in found:
        keys = []
        while ordered and ordered[-1][0] <= high + MOST_REPEAT_S:
            keys.append(ordered.pop()[1])
        yield low, high, keys


def settle_meters(draft: Draft, calculation: Calculation) -> None:
    """Count each reading from the one before it."""
    changed: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    new = defaultdict(list)
    for key, event in chain(draft.old.items(), draft.new.items()):
        if event.meter is not None:
            changed[event.source, event.meter].append(event.ends)
            new[event.source, event.meter].append(key)
    for meter, times in changed.items():
        keys = readings.around(draft.db, draft.site, *meter, low := min(times), max(times))
        draft.load(identities(draft.db, keys).values())
        standing = ((key, draft.standing(key)) for key in {*keys, *new[meter]})
        ordered = sorted(
            (event.ends, decode(event.raw).get("reading"), key, event)
            for key, event in standing
            if event is not None and (event.source, event.meter) == meter
        )
        previous = None
        for time, _, key, event in ordered:
            if time >= low and event.previous != previous:
                try:
                    draft.put(key, calculation.again(replace(event, previous=previous)))
                except Invalid:
                    # The site's file no longer takes it. It is outdated, and a recalculation will reject it.
                    draft.amend(key, replace(event, starts=time, cells=b"", parts=(), previous=previous))
            previous = event.raw
