"""Totals and peaks of CO worked out the slow way, with none of the ledger's code."""

from collections import Counter, defaultdict
from datetime import datetime, timedelta

from tests.support.park import VISIT_CO


def period_of(minute, zone, by):
    day = datetime.fromtimestamp(minute * 60, zone)
    names = {"day": "%Y-%m-%d", "month": "%Y-%m", "quarter": f"%Y-Q{(day.month + 2) // 3}", "year": "%Y"}
    return by and day.strftime(names[by])


def grams_by_minute(event):
    start, end = event["time"], event.get("end", event["time"])
    if event["type"] == "service_visit":
        return [(start // 60, VISIT_CO / 2), (end // 60, VISIT_CO / 2)]
    grams = (5.1 * 0.2 + 3.5 * event["idle_min"]) * event["count"]
    if end == start:
        return [(start // 60, grams)]
    seconds = ((m, min(end, m * 60 + 60) - max(start, m * 60)) for m in range(start // 60, end // 60 + 1))
    return [(minute, grams * inside / (end - start)) for minute, inside in seconds if inside]


def totals(events, zone, by):
    sums = Counter()
    for event in events:
        for minute, grams in grams_by_minute(event):
            sums[event["source"], period_of(minute, zone, by)] += grams
    return dict(sums)


def windows(events):
    """Each source's, and the site's, rate in each window, by its last minute."""
    rates = defaultdict(Counter)
    for event in events:
        long = event["type"] != "service_visit" and event.get("end", 0) - event["time"] > 86_400
        if long or "estimated" in event:
            continue
        for source in ["terminus"] if event["source"] == "terminus" else [event["source"], None]:
            for minute, grams in grams_by_minute(event):
                for window, length in (("20m", 20), ("1h", 60)):
                    for last in range(minute, minute + length):
                        rates[source, window, length][last] += grams / (length * 60)
    return rates


def peaks(rates, zone, by):
    found = {}
    for (source, window, length), by_minute in rates.items():
        for last, rate in sorted(by_minute.items()):
            key = (source, period_of(last, zone, by), window)
            if key not in found or rate > found[key][0] * (1 + 1e-9):
                found[key] = (rate, ((last + 1 - length) * 60, (last + 1) * 60))
    return found


def instants(row):
    return tuple(datetime.fromisoformat(row[key]).timestamp() for key in ("start", "end"))


def spelt(seconds, zone, random):
    """One of the ways to write an instant. A local time is used only where it is the first of its name."""
    local = datetime.fromtimestamp(seconds, zone)
    utc = (datetime(1970, 1, 1) + timedelta(seconds=seconds)).isoformat() + "Z"
    bare = seconds if local.fold else local.replace(tzinfo=None).isoformat()
    return random.choice([seconds, local.isoformat(), utc, bare])
