"""Collections of sites that load each only when it is asked for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from services.site.site import Site


class SitesById(Mapping[str, Site]):
    def __init__(self, ids: list[str], load: Callable[[str], Site]) -> None:
        self._ids, self._load = dict.fromkeys(ids), load

    def __getitem__(self, site: str) -> Site:
        if site not in self._ids:
            raise KeyError(site)
        return self._load(site)

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)


class SiteList(Sequence[Site]):
    def __init__(self, ids: list[str], load: Callable[[str], Site]) -> None:
        self._ids, self._load = ids, load

    def __getitem__(self, index: Any) -> Any:
        return (
            list(map(self._load, self._ids[index]))
            if isinstance(index, slice)
            else self._load(self._ids[index])
        )

    def __len__(self) -> int:
        return len(self._ids)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(other) == len(self) and list(other) == list(self)
