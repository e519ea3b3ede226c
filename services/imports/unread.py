"""Questions about unread columns whose words change what a row's amount means."""

import re
from collections.abc import Sequence

from calculators.materials import recognise
from calculators.shapes.stocks import Stocked
from factors.names import by_look
from phrases import msg
from services.imports.header import write_off_columns
from services.imports.layout import Layout
from services.imports.statements import REFUND, YES
from services.imports.target import Target
from services.readers import headers
from services.readers.errors import Choice, FileError
from services.site.event_fields import is_amount

Words = dict[str, int]
"""A column's distinct cells, each with its first line."""

_MOST_WORDS = 200
_REFUND_HEADING = re.compile(r"(признак)?(возврата?|возвращено|сторно|refund(ed)?)(л|кг|топлива)?")
_MONEY_HEADING = re.compile(r"(сумма|стоимость|amount|cost).{0,12}")
_PRODUCT_HEADING = re.compile(
    r"товар(услуга)?|услуга|(нефте)?продукт|(вид|марка|тип)?(топлив[оа]|гсм)|номенклатура|product|fuel"
)
_UNDONE = re.compile(
    r"(слив|поступление|приход|перемещение|отклон[её]н\w*|отказ\w*|аннулирован\w*|declined|cancell?ed|failed)\b",
    re.IGNORECASE,
)
_FUELS = {
    "diesel": re.compile(r"\bдт|диз|diesel|\bdsl|соляр", re.IGNORECASE),
    "petrol": re.compile(r"\bаи|бензин|petrol|gasoline|unleaded|\b9[258]\b", re.IGNORECASE),
    "cng": re.compile(r"кпг|метан|cng", re.IGNORECASE),
    "lpg": re.compile(r"суг|пропан|пба|lpg", re.IGNORECASE),
}


def ask_about_unread(layout: Layout, lines: Sequence[int], target: Target) -> None:
    """`lines` are those of the rows that give events."""
    amounts = {
        path: at[0] for part in layout.parts for path, (at, _) in part.columns.items() if is_amount(path)
    }
    ignored, used = {headers.key(each) for each in target.mapping.ignore}, layout.used
    keys = {
        i: key
        for i, each in enumerate(layout.headings)
        if i not in used and (key := headers.key(each)) not in ignored
    }
    if not keys or not (amounts or layout.is_write_off):
        return
    columns = _words(layout, list(keys), list(amounts.values()) or [layout.marks["quantity"]], set(lines))
    for index, words in columns.items():
        _ask_about_refunds(layout, index, words, amounts, target)
        if _PRODUCT_HEADING.fullmatch(keys[index]) and "fuel" in layout.parts[0].constants:
            _ask_about_products(layout, index, words, target)
    if (found := write_off_columns(keys))["name"] and not layout.is_write_off:
        roles = {role: at[0] for role, at in found.items() if at}
        roles.setdefault("quantity", next(iter(amounts.values())))
        _ask_about_materials(layout, roles, columns[roles["name"]], target)


def _words(layout: Layout, indexes: list[int], amounts: list[int], lines: set[int]) -> dict[int, Words]:
    """Of the rows whose amounts have no minus. Past a limit, only the words that may mean a refund."""
    found: dict[int, Words] = {index: {} for index in indexes}
    for line, cells, *_ in layout.body():
        if line in lines and not any(at < len(cells) and _is_negative(cells[at]) for at in amounts):
            for index, words in found.items():
                if index < len(cells) and (word := cells[index].strip()[:200]) and word not in words:
                    is_telling = len(words) < 2 * _MOST_WORDS and (
                        word[0] == "-" or REFUND.match(word) or _UNDONE.match(word)
                    )
                    if len(words) < _MOST_WORDS or is_telling:
                        words[word] = line
    return found


def _is_negative(cell: str) -> bool:
    text = cell.strip()
    return len(text) > 1 and (text[0] in "-−–(" or text[-1] == "-")


def _ignoring(label: str, heading: str, target: Target) -> Choice:
    return Choice(label, {"ignore": [*target.mapping.ignore, heading]})


def _ask_about_refunds(
    layout: Layout, index: int, words: Words, amounts: dict[str, int], target: Target
) -> None:
    heading = layout.headings[index]
    is_for_refunds = _REFUND_HEADING.fullmatch(headers.key(heading))
    has_signs = _MONEY_HEADING.fullmatch(headers.key(heading)) and not all(map(_is_negative, words))
    taken_back = msg("such rows take fuel or materials back")
    for word, line in words.items():
        if is_for_refunds and amounts and word != "1" and re.fullmatch(r"[0., ]*[1-9][\d., ]*", word[:30]):
            path, at = next(iter(amounts.items()))
            events = [{path: {"column": layout.headings[at]}}, {path: {"column": heading, "times": -1}}]
            choices = [Choice(msg("it holds the amounts that were taken back"), {"events": events})]
        elif (is_for_refunds and word.casefold() in YES) or (has_signs and _is_negative(word)):
            choices = [Choice(taken_back, {"refund": {"column": heading}})]
        elif len(word) <= 30 and REFUND.match(word):
            choices = [Choice(taken_back, {"refund": {"column": heading, "words": [word]}})]
        elif len(word) <= 30 and _UNDONE.match(word):
            others = [each for each in words if not _UNDONE.match(each)][:20]
            choices = [
                Choice(msg("leave such rows out"), {"only": {**target.mapping.only, heading: [*others, ""]}}),
                Choice(taken_back, {"refund": {"column": heading, "words": [word]}}),
            ]
        else:
            continue
        choices.append(_ignoring(msg("they count as the others do"), heading, target))
        fault = msg(
            "the column {heading!r} says {word!r}, but the amount has no minus", heading=heading, word=word
        )
        raise FileError(layout.table.place(line), fault, choices=choices)


def _ask_about_products(layout: Layout, index: int, words: Words, target: Target) -> None:
    """A card's statement also lists the urea, the oil and the other fuels that were bought."""
    fuel, heading = str(layout.parts[0].constants["fuel"]), layout.headings[index]
    kinds = {word: next((name for name, way in _FUELS.items() if way.search(word)), None) for word in words}
    own = [word for word, kind in kinds.items() if kind == fuel or word.casefold() == fuel.casefold()]
    own = own or ([] if fuel in _FUELS and any(kinds.values()) else list(words)[:1])
    if other := next((word for word in words if word not in own), None):
        choices = [
            Choice(msg("leave such rows out"), {"only": {**target.mapping.only, heading: own[:20]}}),
            _ignoring(msg("they count as the others do"), heading, target),
        ]
        fault = msg(
            "the column {heading!r} says {word!r}, but the mapping counts every row as {fuel!r}",
            heading=heading,
            word=other,
            fuel=fuel,
        )
        raise FileError(layout.table.place(words[other]), fault, choices=choices)


def _ask_about_materials(layout: Layout, roles: dict[str, int], names: Words, target: Target) -> None:
    """A mapping that calls every row one source's job must not count paint as that source's electrodes."""
    name = layout.parts[0].constants.get("source", "")
    depot = target.site.epochs[-1].depot if target.site else None
    source = depot.sources.get(name) if depot else None
    if not (depot and isinstance(source, Stocked)) or layout.given & source.MATERIALS.keys():
        return
    for material, line in names.items():
        matches = recognise(depot, material)
        usual = (
            m.source == name and by_look(m.row) == by_look(getattr(source, m.field, None) or "")
            for m in matches
        )
        if not any(usual) and (matches or len(names) > 1):
            headings = {role: layout.headings[index] for role, index in roles.items()}
            choices = [
                Choice(msg("count each material as what it is"), {"write_off": headings}),
                _ignoring(msg("count them all alike"), headings["name"], target),
            ]
            fault = msg("{name!r} is not what {source!r} counts by default", name=material[:80], source=name)
            raise FileError(layout.table.place(line), fault, choices=choices)
