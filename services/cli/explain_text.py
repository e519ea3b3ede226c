"""An explanation, laid out for people."""

from collections.abc import Iterable
from datetime import datetime
from itertools import islice

from calculators import titles
from phrases import Message, joined, msg, msgc, msgn, phrase, render
from services.cli.output import Column, print_rows, printable
from services.queries.check_names import finding_name, verdict_name
from services.queries.explain.parts import FIELDS, LISTS
from services.queries.selection import Row
from services.units import figure, mass, whole

_ROWS_AT_ONCE = 5000
_FIRST_COLUMN = {"sources": "source", "groups": "group", "vehicles": "vehicle", "events": "id"}
_STATUSES = {
    "counted": msgc("event", "counted"),
    "rejected": msgc("event", "rejected"),
    "superseded": msgc("event", "superseded"),
    "void": msgc("event", "void"),
}
_TALLIES = {
    "fuel_dispensed_kg": msg("dispensed, kg"),
    "fuel_modelled_kg": msg("modelled, kg"),
    "fuel_tested_kg": msg("on stand, kg"),
}
_EVENT_FIELDS = ("site", "device", "revision", "type", "source", "group", "vehicle")
_TIME_FIELDS = ("time", "end", "received")
_FINDING_FIELDS = ("quantity", "value", "unit", "limit", "passed", "rule")


def _exact(number: float) -> Message:
    return msg("{number:.10g}", number=number)


def _seconds(time: str) -> Message:
    return msg("{time:%Y-%m-%d %H:%M:%S}", time=datetime.fromisoformat(time))


def _heading(field: str) -> Message:
    return phrase(field, "column")


_PART_COLUMNS = {
    "event_count": Column(msgc("column", "events"), whole, right=True),
    "share": Column(msgc("column", "share"), lambda share: figure(100 * share, 3) + " %", right=True),
    "time": Column(_heading("time"), _seconds),
    "end": Column(_heading("end"), _seconds),
    "others": None,
    "source_name": None,
}
_EMISSION_COLUMNS = {
    "grams": Column(msg("stored, g"), _exact, right=True),
    "captured_grams": Column(msg("captured, g"), _exact, right=True),
    "recalculated_grams": Column(msg("calculated now, g"), _exact, right=True),
}


def _say(*lines: str) -> None:
    for line in lines:
        print(printable(render(line)))


def print_figure(answer: Row) -> None:
    part = [
        answer["source_name"] or answer["source"] or msg("whole site"),
        answer["group"],
        answer["vehicle"],
    ]
    where = msg(
        "{pollutant} at {site}, {part}",
        pollutant=answer["pollutant"],
        site=answer["site"],
        part=joined(filter(None, part)),
    )
    amount = msgn(
        "{grams} g from {count:,} event",
        "{grams} g from {count:,} events",
        answer["event_count"],
        grams=_exact(answer["grams"]),
    )
    if answer["kind"] == "total":
        where = joined(filter(None, (where, answer["period"])))
        _say(msg("Total of {what}: {mass}", what=where, mass=mass(answer["grams"])), amount)
    else:
        facts = {"what": where, "rate": figure(answer["grams_per_second"])}
        start, end = (datetime.fromisoformat(answer[key]) for key in ("start", "end"))
        _say(
            msg("Peak of {what}: {rate} g/s", **facts)
            if answer["kind"] == "peak"
            else msg("Window of {what}: {rate} g/s", **facts),
            msg(
                "{amount}, over {window} from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}",
                amount=amount,
                window=titles.choice(answer["window"]),
                start=start,
                end=end,
            ),
        )
    _say(*answer["notes"])
    for name in LISTS:
        _print_list(name, answer[name])


def _print_list(name: str, entries: Iterable[Row]) -> None:
    first, rest = _FIRST_COLUMN[name], iter(entries)
    fields = [
        first,
        *(each for each in FIELDS if each != first and (name, each) != ("events", "event_count")),
    ]
    while rows := list(islice(rest, _ROWS_AT_ONCE)):
        if any(row[first] for row in rows):
            print()
            rows = [row | {"source": row["source_name"] or row["source"]} for row in rows]
            rows = [
                row | {first: msg("({count:,} more)", count=row["others"])} if row["others"] else row
                for row in rows
            ]
            print_rows(
                rows, fields, "table", _PART_COLUMNS | {first: Column(_heading(first), blank=msg("(none)"))}
            )


def print_event(answer: Row) -> None:
    _say(msg("Event {id}: {status}", id=answer["id"], status=_STATUSES[answer["status"]]))
    is_rejected = answer["status"] == "rejected"
    known = {
        **{_heading(key): answer[key] for key in _EVENT_FIELDS},
        **{_heading(key): answer[key] and _seconds(answer[key]) for key in _TIME_FIELDS},
        msgc("column", "reason"): None if is_rejected else answer["reason"],
        msg("rests on"): answer["basis_names"],
        msg("site file"): answer["version"] and msg("version {number}", number=answer["version"]),
        **{_TALLIES.get(name, name): _exact(amount) for name, amount in answer["tallies"].items()},
        msg("as sent"): None if is_rejected else answer["raw"],
    }
    facts = {
        render(key): render(value) if isinstance(value, str) else value
        for key, value in known.items()
        if value is not None
    }
    _say(*(f"  {key:{max(map(len, facts))}}  {value}" for key, value in facts.items()))
    if answer["choices"]:
        _say("", *(each["text"] for each in answer["choices"]))
    for step in answer["steps"]:
        _print_step(step, answer)
    if verdict := answer["verdict"]:
        _say(
            "",
            msg(
                "Verdict on {subject}: {status}",
                subject=verdict["subject"],
                status=verdict_name(verdict["status"]),
            ),
        )
        print_rows(
            verdict["findings"],
            _FINDING_FIELDS,
            "table",
            {"quantity": Column(_heading("quantity"), finding_name)},
        )
    if answer["emissions"]:
        print()
        rows = [row | {"captured_grams": row["captured_grams"] or None} for row in answer["emissions"]]
        print_rows(rows, list(rows[0]), "table", _EMISSION_COLUMNS)
    for each in answer["superseded"]:
        said = msg(
            "Superseded: revision {revision}, received {time}",
            revision=each["revision"],
            time=_seconds(each["received"]),
        )
        _say("", joined(filter(None, (said, each["reason"])), ": "), f"  {each['raw']}")
    for each in answer["rejects"]:
        said = msg("Rejected as {code}, received {time}", code=each["code"], time=_seconds(each["received"]))
        _say("", said + (f" ({each['place']})" if each["place"] else ""))
        _say(*("  " + each[key] for key in ("raw", "reason", "advice")))
    if answer["notes"]:
        _say("", *answer["notes"])


def _print_step(step: Row, event: Row) -> None:
    about = [step["pollutant"], step["activity"]]
    if step["source"] != event["source"]:
        about.append(step["source"])
    if step["start"]:
        about.append(msg("from {day}", day=datetime.fromisoformat(step["start"]).date()))
    _say("", joined(about) + ": " + step["method"])
    _say(
        f"  {step['formula']}",
        f"  = {step['filled']}",
        "  = " + joined((_exact(step["grams"]), msgc("unit", "g")), " "),
    )
    values = [
        render(joined((each["symbol"], "=", _exact(each["value"]), each["unit_name"] or ""), " "))
        for each in step["inputs"]
    ]
    for value, each in zip(values, step["inputs"], strict=True):
        origin = render(each["origin"]) if each["document"] else ""
        _say(f"    {value:{max(map(len, values))}}  {origin}".rstrip())
