"""What each cause of a reject is called, and what to do about it."""

from phrases import Message, joined, msg, msgc, msgn

_TITLES = {
    "unknown_vehicle": msgc("reject", "The vehicle is not in the register"),
    "unknown_group": msgc("reject", "Unknown group"),
    "unknown_source": msgc("reject", "Unknown source"),
    "unknown_fuel": msgc("reject", "Unknown fuel"),
    "unknown_substance": msgc("reject", "Unknown substance"),
    "unknown_site": msgc("reject", "Unknown site"),
    "retired_site": msgc("reject", "The site has been retired"),
    "unknown_field": msgc("reject", "Unknown field"),
    "unknown_material": msgc("reject", "Unknown material"),
    "unknown_unit": msgc("reject", "The material's mass cannot be told"),
    "no_source_for_material": msgc("reject", "No source takes the material"),
    "ambiguous_material": msgc("reject", "Several sources take the material"),
    "missing_field": msgc("reject", "A required field is missing"),
    "invalid_field": msgc("reject", "Impossible value"),
    "missing_factor": msgc("reject", "The tables have no such factor"),
    "calculation_failed": msgc("reject", "The calculation failed"),
    "conflict": msgc("reject", "Two different events have one id; one of them is counted"),
    "broken_clock": msgc("reject", "The device's clock is wrong"),
    "bad_time": msgc("reject", "Unreadable time"),
    "bad_span": msgc("reject", "Impossible start or end"),
    "bad_json": msgc("reject", "Unreadable message"),
    "not_an_object": msgc("reject", "The message is not an event"),
    "too_deep": msgc("reject", "The message is nested too deeply"),
    "too_large": msgc("reject", "The message is too large"),
    "not_applicable": msgc("reject", "A field does not apply here"),
    "unmapped_value": msgc("reject", "The import does not know a value"),
    "unreadable_row": msgc("reject", "Unreadable row of a log"),
    "wrong_group": msgc("reject", "The group does not suit the source"),
    "wrong_site": msgc("reject", "The event is for another site"),
    "wrong_type": msgc("reject", "The source takes no events of this type"),
}


def _then_recalculate(step: Message) -> Message:
    return msg("{step}, then recalculate (`depotair recalculate`).", step=step)


def _then_replace(step: Message) -> Message:
    return msg("{step}, and import the file again as a replacement (--replace).", step=step)


_RESEND = msg("Correct the event and send it again.")
_ADVICE = {
    "unknown_vehicle": _then_recalculate(msg("Add the vehicles to the register")),
    "unknown_group": _then_recalculate(msg("Add the group to the site file")),
    "unknown_source": _then_recalculate(msg("Add the source to the site file")),
    "unknown_fuel": _then_recalculate(msg("Add the fuel to the site file")),
    "unknown_substance": _then_recalculate(msg("Add the substance to the site file")),
    "unknown_site": _then_recalculate(msg("Correct the sender's site id, or load that site's file")),
    "missing_factor": _then_recalculate(msg("Correct the name, or give the factor under [[overrides]]")),
    "calculation_failed": _then_recalculate(msg("Report this to depotair's developers. Upgrade")),
    "unreadable_row": _then_replace(msg("Correct the row, the mapping or the site file")),
    "unmapped_value": _then_replace(msg("Add the words to the mapping's `values` or `skip`")),
    "unknown_material": _then_replace(msg("Dismiss those that emit nothing; give the factors of the others")),
    "no_source_for_material": _then_replace(msg("Add the source to the site file")),
    "ambiguous_material": _then_replace(msg("Say which source takes the material")),
    "unknown_unit": _then_replace(msg("Give the mass in kilograms, or the material's density")),
    "retired_site": msg("Correct the sender's site id, or put the site back in service."),
    "wrong_site": msg("Import these rows for their own site."),
    "conflict": msg("Send the right event with a higher revision, or give each event its own id."),
    "broken_clock": msg("Set the device's clock, and send the event again with its true time."),
}


def title(code: str) -> Message:
    return _TITLES.get(code) or joined([code.replace("_", " ")])


def advice(code: str) -> Message:
    """What to do about a reject."""
    return _ADVICE.get(code, _RESEND)


def headline(code: str, events: int, reasons: int | None = None, or_more: bool = False) -> Message:
    """Such as "212 events: 3 unknown vehicles", where each different reason is one thing to add."""
    what = (reasons and _things(code, reasons)) or title(code)
    if or_more and reasons and _things(code, reasons):
        what = msg("at least {things}", things=what)
    return msgn("{count:,} event: {what}", "{count:,} events: {what}", events, what=what)


def _things(code: str, count: int) -> Message | None:
    return {
        "unknown_vehicle": msgn("{count:,} unknown vehicle", "{count:,} unknown vehicles", count),
        "unknown_group": msgn("{count:,} unknown group", "{count:,} unknown groups", count),
        "unknown_source": msgn("{count:,} unknown source", "{count:,} unknown sources", count),
        "unknown_fuel": msgn("{count:,} unknown fuel", "{count:,} unknown fuels", count),
        "unknown_site": msgn("{count:,} unknown site", "{count:,} unknown sites", count),
        "unknown_material": msgn("{count:,} unknown material", "{count:,} unknown materials", count),
        "unmapped_value": msgn("{count:,} unmapped value", "{count:,} unmapped values", count),
    }.get(code)
