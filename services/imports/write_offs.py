"""A row of a stores write-off as the job of the source that uses its material."""

from collections.abc import Sequence
from datetime import date

from calculators.core.model import Invalid
from calculators.materials import write_off
from phrases import msg
from services.imports.layout import Layout
from services.imports.statements import Statement, Statements, faulty, text_at
from services.imports.target import Target
from services.imports.values import NOTHING, Values
from services.readers import headers
from services.readers.errors import unreadable
from services.readers.numbers import with_unit
from services.site.event_fields import is_amount

_UNITS_IN_HEADINGS = {"кг": "кг", "kg": "кг", "т": "т", "л": "л"}


class WriteOffs:
    def __init__(self, layout: Layout, target: Target, values: Values, statements: Statements) -> None:
        self._marks, self._target, self._values, self._statements = layout.marks, target, values, statements
        heading = layout.headings[layout.marks["quantity"]] if layout.headings else ""
        last_word = headers.key(heading.replace(",", " ").replace("(", " ").rpartition(" ")[2])
        self._unit = _UNITS_IN_HEADINGS.get(last_word, "")
        settings = target.mapping.write_off
        self._skip = [word.casefold() for word in settings.skip] if settings else []

    def resolve(self, statement: Statement, cells: Sequence[str], day: date) -> Statement:
        """Its identity is what the row says, so that an edit of the site makes no new event of it."""
        name, fields = text_at(cells, [self._marks["name"]]), statement.fields
        if text_at(cells, [self._marks["quantity"]]) in NOTHING or any(
            w in name.casefold() for w in self._skip
        ):
            return Statement(fields, statement.zone, skip=True)
        try:
            if not name:
                raise unreadable(msg("the material's name is empty"))
            quantity, unit = self._quantity(cells, name)
            site = self._target.sites.get(fields.get("site", ""))
            if site is None:
                raise unreadable(msg("a write-off needs its site; give --site"))
            job = write_off(site.on(day).depot, name, quantity, unit or None, fields.get("source"))
            said = {"material": name, "quantity": quantity, "unit": headers.key(unit or "кг")}
            return self._statements.finish(
                {k: v for k, v in fields.items() if not is_amount(k)}
                | job
                | {"meta": {"material": name[:200]}},
                said,
            )
        except Invalid as error:
            return self._statements.refused(fields | {"material": name[:200]}, error)

    def _quantity(self, cells: Sequence[str], name: str) -> tuple[float, str]:
        text = text_at(cells, [self._marks["quantity"]])
        digits, unit = with_unit(text)
        try:
            self._values.check(name)
            quantity = self._values.numbers.read(digits)
        except ValueError as fault:
            raise faulty(msg("quantity"), fault) from None
        given = text_at(cells, [self._marks["unit"]]) if "unit" in self._marks else ""
        return -abs(quantity) if self._statements.is_refund(cells) else quantity, unit or given or self._unit
