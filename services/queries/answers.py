"""An answer that is more than its rows."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

_Row = TypeVar("_Row")


class Rows(Sequence[_Row]):
    """Lets a dataclass with `rows` stand for them, as in `pandas.DataFrame(answer)`."""

    rows: list[_Row]

    def __getitem__(self, index: Any) -> Any:
        return self.rows[index]

    def __iter__(self) -> Iterator[_Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)
