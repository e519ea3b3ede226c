"""How complete the data is, and what the figures rest on."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from calculators.core.trace import Basis
from services.figures.series import ACTIVITY, BOOKKEEPING
from services.report.coverage import Coverage
from services.report.facts import Facts
from services.report.layout import Cell, Column, Marked, Note, Sheet, Table, Total
from services.report.masses import Mass
from services.report.sheets import common as c
from services.report.words import Words

_MOST_STRANGERS = 100


def sheets(facts: Facts, say: Words) -> Iterator[Sheet]:
    sheet = Sheet(say("Completeness", "Полнота данных"), say("How complete the data is", "Полнота данных"))
    note = say(
        "A silent day has no event. The source may have stood idle, or its data may be missing; either way "
        "nothing is counted for it.",
        "В день без данных нет ни одного события. Источник мог простаивать, либо данные не поступили; в "
        "обоих случаях выброс за этот день не учтён.",
    )
    sheet.blocks += [Note(note, "body"), _days(facts, say), _rejects(facts, say)]
    sheet.blocks += [table for table in (_strangers(facts, say), _fuel(facts, say)) if table.rows]
    yield sheet
    yield _basis(facts, say)


def basis_headings(say: Words) -> dict[int, str]:
    return {
        Basis.ESTIMATED: say("estimated", "оценка"),
        Basis.DEFAULT_GROUP: say("default group", "группа по умолчанию"),
        Basis.BORROWED: say("borrowed factors", "заимствованные показатели"),
        Basis.OVERRIDDEN: say("the site's own factors", "собственные показатели"),
        Basis.RESTORED: say("restored factors", "восстановленные показатели"),
        Basis.UNRESOLVED: say("doubtful factors", "сомнительные показатели"),
    }


def _days(facts: Facts, say: Words) -> Table:
    events, defaulted = Counter[str](), Counter[str]()
    for each in facts.fleet:
        events[each.source] += each.events
    for number, series in enumerate(facts.stored.catalogue.series):
        if series.flags & ACTIVITY and series.flags & Basis.DEFAULT_GROUP:
            defaulted[series.source] += sum(each.summary.totals[0, number] for each in facts.stretches)
    rows: list[list[Cell]] = []
    for source, device in sorted(facts.coverage, key=lambda key: (facts.inventory.by_number(key[0]), key[1])):
        own, label = facts.coverage[source, device], facts.inventory.label(source)
        counts = [events[source], round(float(defaulted[source]))]
        head = (
            [f"{label}, {say('device', 'устройство')} {device}", None, None] if device else [label, *counts]
        )
        silent = Marked(len(own.silent), "doubt" if own.silent else None)
        rows.append([*head, own.days, own.heard, own.estimated, silent, _silences(say, own)])
    of_events, days = say("Events", "События"), say("Days that have ended", "Завершившиеся дни")
    columns = [
        c.source_column(say, 28),
        Column(say("counted", "учтено"), 10, "count", of_events),
        Column(say("in a default group", "в группе по умолчанию"), 13, "count", of_events),
        Column(say("in all", "всего"), 8, "count", days),
        Column(say("with data", "с данными"), 11, "count", days),
        Column(say("estimates only", "только оценки"), 11, "count", days),
        Column(say("silent", "без данных"), 9, "count", days),
        Column(say("Silent days", "Дни без данных"), 60),
    ]
    empty = say(
        "The period has not begun, or the site has no sources.", "Период не начался, либо источников нет."
    )
    return Table(columns, rows, say("Events and days", "События и дни"), empty)


def _silences(say: Words, coverage: Coverage) -> str | None:
    months: defaultdict[str, list[str]] = defaultdict(list)
    for first, last in coverage.silences():
        months[say.month(first)].append(f"{first.day}–{last.day}" if first < last else str(first.day))
    return "; ".join(f"{month}\u00a0{', '.join(days)}" for month, days in months.items()) or None


def _rejects(facts: Facts, say: Words) -> Table:
    rows: list[list[Cell]] = [
        [say.name("reject", row["code"]), Marked(row["count"], "doubt")] for row in facts.rejects
    ]
    if len(rows) > 1:
        rows.append(Total([say("In all", "Всего"), sum(row["count"] for row in facts.rejects)]))
    if facts.strays:
        text = say(
            "Besides, input that names no known site, and so may be this one's",
            "Кроме того, данные без известной площадки, которые могут относиться к этой",
        )
        rows.append([text, facts.strays])
    columns = [Column(say("Cause", "Причина"), 90), Column(say("Rejected", "Отклонено"), 60, "centre")]
    title = say("Rejected input, which is in no figure", "Отклонённые данные (в показатели не вошли)")
    return Table(columns, rows, title, say("Nothing was rejected.", "Отклонённых данных нет."))


def _strangers(facts: Facts, say: Words) -> Table:
    depots = [epoch.depot for epoch in facts.epochs]
    found = [each for each in facts.fleet if each.vehicle and each.group]
    found = [each for each in found if not any(depot.registered(each.vehicle) for depot in depots)]
    found.sort(key=lambda each: -each.events)
    rows: list[list[Cell]] = [
        [facts.inventory.label(each.source), each.vehicle, each.group, each.events]
        for each in found[:_MOST_STRANGERS]
    ]
    if rest := found[_MOST_STRANGERS:]:
        others = say(f"{len(rest)} more", f"ещё {len(rest)}")
        rows.append([None, others, None, sum(each.events for each in rest)])
    columns = [
        c.source_column(say, 28),
        Column(say("Vehicle", "Машина"), 31),
        Column(say("Counted in the group", "Учтена в группе"), 31),
        Column(say("Events", "Событий"), 60, "centre"),
    ]
    return Table(columns, rows, say("Vehicles that are not in the register", "Машины, которых нет в реестре"))


def _fuel(facts: Facts, say: Words) -> Table:
    columns = [
        Column(say("Locomotive", "Тепловоз"), 28),
        Column(say("Group", "Группа"), 23),
        Column(say("Dispensed, kg", "Выдано, кг"), 19, "number"),
        Column(say("By duty logs, kg", "По режимам работы, кг"), 20, "number"),
        Column(say("On the stand, kg", "На испытаниях, кг"), 20, "number"),
        Column(say("Dispensed less logs, kg", "Выдано минус по режимам, кг"), 20, "number"),
        Column(say("Share of dispensed", "Доля выданного"), 20, "share"),
    ]
    fields = ("vehicle", "group", "fuel_dispensed_kg", "fuel_modelled_kg", "fuel_tested_kg", "gap_kg")
    rows = [
        [*(row[field] for field in fields), row["gap_pct"] and row["gap_pct"] / 100] for row in facts.fuel
    ]
    title = say(
        "Locomotives' fuel: a wide gap means missing logs or missing fuel records",
        "Топливо тепловозов: большое расхождение говорит о пропусках в журналах или в учёте топлива",
    )
    return Table(columns, rows, title)


def _basis(facts: Facts, say: Words) -> Sheet:
    headings = basis_headings(say) | {BOOKKEEPING: say("in no rate", "не входит в г/с")}

    def cells(masses: list[Mass]) -> list[Cell]:
        whole = c.total(masses)
        return [whole, *(c.total(each for each in masses if each.flags & flag) / whole for flag in headings)]

    masses, rows = facts.pollutants, list[list[Cell] | str]()
    if masses:
        rows += [Total([say("All pollutants", "Всего загрязняющих веществ"), *cells(masses)])]
        rows.append(say("By source", "По источникам"))
        for source in c.sources_in(facts, masses):
            rows.append(
                [facts.inventory.label(source), *cells([each for each in masses if each.source == source])]
            )
        rows.append(say("By substance", "По веществам"))
        for pollutant in c.substances_in(facts, masses):
            name = c.substance_cells(facts, say, pollutant)[1]
            rows.append([name, *cells([each for each in masses if each.pollutant == pollutant])])
    columns = [
        Column(say("Source or substance", "Источник или вещество"), 40),
        Column(say("Emitted, t", "Выброс, т"), 14, "tonnes"),
        *(
            Column(
                name,
                max(11, max(map(len, name.split())) + 4),
                "share",
                say("Share of the mass", "Доля массы"),
            )
            for name in headings.values()
        ),
    ]
    note = say(
        "Estimated: a stand-in for missing records. Default group: the vehicle is not in the register. "
        "Borrowed: the factors of a similar class. Own: given in the site file. Restored: illegible or "
        "misprinted in our copy of the method, and recovered. Doubtful: probably misprinted, and used as "
        "printed. In no rate: the time of the emission is unknown. One mass may be in several columns.",
        "Оценка — замена отсутствующих записей. Группа по умолчанию — машины нет в реестре. Заимствованные "
        "показатели взяты у сходного класса, собственные заданы в файле площадки. Восстановленные не "
        "читались или содержали опечатку в имеющемся тексте методики. Сомнительные похожи на опечатку и "
        "приняты как напечатано. В г/с не входит выброс, время которого неизвестно. Одна и та же масса "
        "может входить в несколько граф.",
    )
    title = say("What the figures rest on", "На чём основаны показатели")
    return Sheet(
        say("Basis", "Основа расчёта"),
        title,
        [Table(columns, rows, empty=c.nothing_emitted(say)), Note(note)],
    )
