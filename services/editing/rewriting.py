"""Making a site file say something else, while touching only the lines that must change.

tomlkit keeps a comment with the table before it, so removing a source would take the next one's comment too.
"""

import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from services.editing.statements import KeyPath, statements
from services.editing.trees import aligned, same
from services.editing.writing import blocks, dotted, has_header, is_entries, pairs, value_text


def rewritten(text: str, document: Mapping[str, Any]) -> str:
    """A text that parses as `document`. Comments stay, but for those of a table that is removed."""
    old = tomllib.loads(text)
    if same(old, document):
        return text
    draft = _Draft(text if text.endswith("\n") or not text else text + "\n")
    draft.change((), old, document)
    return "".join(draft.lines()) if text.strip() else "".join(draft.lines()).lstrip("\n")


class _Draft:
    def __init__(self, text: str) -> None:
        self._statements = statements(text)
        self._texts = [each.lead + each.value + each.tail for each in self._statements]
        self._pairs_after: defaultdict[int, list[str]] = defaultdict(list)
        self._blocks_after: defaultdict[int, list[str]] = defaultdict(list)
        self._own: dict[KeyPath, int] = {}
        self._under: defaultdict[KeyPath, list[int]] = defaultdict(list)
        self._block_end: dict[KeyPath, int] = {(): -1}
        """The last statement under each header, before the next."""
        for index, each in enumerate(self._statements):
            if each.path:
                self._own[each.path] = self._block_end[each.table] = index
                for depth in range(len(each.path) + 1):
                    self._under[each.path[:depth]].append(index)

    def lines(self) -> Iterator[str]:
        for index, text in enumerate(["", *self._texts], -1):
            yield from (text, *self._pairs_after.get(index, ()), *self._blocks_after.get(index, ()))

    def change(self, path: KeyPath, old: Any, new: Any) -> None:
        if self._is_pair(path):
            pair = self._statements[self._own[path]]
            comments = "".join(comment + "\n" for comment in pair.inner_comments)
            self._texts[self._own[path]] = comments + pair.lead + value_text(new) + pair.tail
        elif isinstance(old, list):
            self._change_entries(path, old, new)
        else:
            added = {key: value for key, value in new.items() if key not in old}
            for key, value in old.items():
                own = (*path, key)
                if key not in new:
                    self._remove(own)
                elif same(value, new[key]):
                    continue
                elif self._can_change(own, value, new[key]):
                    self.change(own, value, new[key])
                else:
                    self._remove(own)
                    added[key] = new[key]
            self._add(path, added)

    def _is_pair(self, path: KeyPath) -> bool:
        return path in self._own and self._statements[self._own[path]].kind == "pair"

    def _can_change(self, path: KeyPath, old: Any, new: Any) -> bool:
        if self._is_pair(path):
            return True
        if isinstance(old, list):
            return is_entries(new)
        # A table with no header of its own would vanish with its last key.
        return isinstance(new, dict) and (bool(new) or path in self._own)

    def _change_entries(self, path: KeyPath, old: list[Any], new: list[Any]) -> None:
        after = self._lead_of(self._own[*path, 0]) - 1
        inserted: list[tuple[int, Any]] = []
        for was, now in aligned(old, new):
            if was is None:
                inserted.append((after, new[now or 0]))
                continue
            after = self._end_of((*path, was))
            if now is None:
                self._remove((*path, was))
            elif not same(old[was], new[now]):
                self.change((*path, was), old[was], new[now])
        for after, entry in inserted:
            self._blocks_after[after] += blocks((*path, 0), entry)

    def _add(self, table: KeyPath, added: Mapping[str, Any]) -> None:
        plain = {key: value for key, value in added.items() if not has_header((*table, key), value)}
        if plain:
            self._add_pairs(table, plain)
        for key, value in added.items():
            if key not in plain:
                after = self._end_of(table) if table else len(self._statements) - 1
                self._blocks_after[after] += blocks((*table, key), value)

    def _add_pairs(self, table: KeyPath, added: Mapping[str, Any]) -> None:
        by_dots = [index for index in self._under[table] if len(self._statements[index].table) < len(table)]
        if table in self._block_end:
            header, lines = table, self._pairs_after[self._block_end[table]]
        elif by_dots:
            header, lines = self._statements[by_dots[-1]].table, self._pairs_after[by_dots[-1]]
        else:
            header, lines = table, self._blocks_after[self._end_of(table)]
            lines.append(f"\n[{dotted(table)}]\n")
        for key, value in added.items():
            lines += pairs(header, (*table, key), value)

    def _remove(self, path: KeyPath) -> None:
        for index in self._under[path]:
            statement = self._statements[index]
            if statement.kind == "header":
                for each in range(self._lead_of(index), self._block_end[statement.path] + 1):
                    self._texts[each] = ""
            self._texts[index] = ""

    def _end_of(self, path: KeyPath) -> int:
        """The statement after which a header may follow all that this path holds."""
        return self._block_end[self._statements[self._under[path][-1]].table]

    def _lead_of(self, header: int) -> int:
        """The first of the comments that stand right above a header, and of the blank lines above those."""
        first = header
        while first and self._statements[first - 1].kind == "comment":
            first -= 1
        if first == 0:  # They are about the whole file.
            return header
        while first and self._statements[first - 1].kind == "blank":
            first -= 1
        return first
