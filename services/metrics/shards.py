"""Sharing a large ledger's sites among several scrapes."""

from typing import NamedTuple, TypedDict
from zlib import crc32

SITES_A_SHARD = 200
MOST_SHARDS = 4096


class Shard(NamedTuple):
    number: int = 0
    of: int = 1

    def has(self, site: str) -> bool:
        return crc32(site.encode()) % self.of == self.number


class Target(TypedDict):
    """As Prometheus's HTTP discovery takes it."""

    targets: list[str]
    labels: dict[str, str]


def targets(address: str, sites: int) -> list[Target]:
    """The count of shards only doubles, since each change gives every series a new `instance`."""
    count = min(MOST_SHARDS, 1 << (max(sites - 1, 0) // SITES_A_SHARD).bit_length())
    if count == 1:
        return [Target(targets=[address], labels={})]
    # One process reads every shard, so a round takes longer with more of them.
    interval = {"__scrape_interval__": f"{min(120, 15 * count // 4)}s"} if count > 4 else {}
    return [
        Target(
            targets=[address],
            labels={
                "instance": f"{address}/{n}",
                "__param_shard": str(n),
                "__param_shards": str(count),
                **interval,
            },
        )
        for n in range(count)
    ]
