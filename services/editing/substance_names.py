"""Finding a substance by its id, its code, or its name in either language."""

import re
from collections import defaultdict
from collections.abc import Mapping

from factors.names import by_look
from factors.substances import Substance

_BRACKETS = re.compile(r"\(([^()]*)\)")
# Spellings of the Russian list that differ from ours by more than the order and endings of their words.
_OTHER_NAMES = {"Азот (IV) оксид": "NO2", "Азот (II) оксид": "NO", "Углерод": "soot", "Сажа": "soot"}


class SubstanceNames:
    def __init__(self, known: Mapping[str, Substance]) -> None:
        self._known = known
        self._exact: dict[str, str] = {}
        for field in ("id", "code", "name_ru", "name"):
            for each in known.values():
                if name := getattr(each, field):
                    self._exact.setdefault(by_look(name), each.id)
        self._by_stems: defaultdict[str, set[str]] = defaultdict(set)
        for name, substance in (*((each.name_ru, each.id) for each in known.values()), *_OTHER_NAMES.items()):
            self._by_stems[_stems(name)].add(substance)

    def code(self, substance: str) -> str | None:
        return self._known[substance].code

    def find(self, text: str) -> str | None:
        """None also where the name fits several."""
        if (text := text.strip()[:300]) in self._known:
            return text
        # Excel drops a code's leading zeros.
        if code := re.match(r"([0-9]{1,4})(?:$|[\s.:–-]+[^\W\d])", text):
            return self._exact.get(code[1].zfill(4))
        alike = self._by_stems.get(_stems(text), set()) if text else set()
        return self._exact.get(by_look(text)) or (min(alike) if len(alike) == 1 else None)


def _stems(name: str) -> str:
    """Alike for "Азота диоксид" and "диоксид азота". In brackets only a valence or a figure counts."""
    plain = _BRACKETS.sub(lambda part: part[1] if re.search(r"\d|^[IVX]+$", part[1]) else " ", name)
    words = re.findall(r"\w+", plain.lower().replace("ё", "е"))
    return " ".join(sorted(word.rstrip("аеийояы") or word for word in words))
