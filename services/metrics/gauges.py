"""Metrics in Prometheus's text format.

prometheus_client takes over a second for the 90,000 lines of 200 sites, so the lines are written here.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain

import msgspec

from services.figures.series import Floats

Labels = tuple[str, ...]
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})
# No UTF-8 text has this byte.
_SITE = b"\xff"


class Metric:
    def __init__(self, kind: str, name: str, meaning: str, labels: str) -> None:
        self.name, self.labels = f"depotair_{name}", tuple(labels.split())
        self.head = f"# HELP {self.name} {meaning}\n# TYPE {self.name} {kind}\n".encode()

    def line(self, labels: Labels, value: float) -> "Text":
        spelt = f"{{{_spelt(self.labels, labels)}}}" if labels else ""
        return self, f"{self.name}{spelt} {float(value)}\n".encode()


Text = tuple[Metric, bytes]
"""Some of a metric's lines."""


class Grid:
    """Many lines of a metric whose first label is the site, ready for any site's values."""

    def __init__(self, metric: Metric, rows: Sequence[Labels], columns: Sequence[Labels]) -> None:
        """Each line's labels are the site, then its row's, then its column's."""
        names, split = metric.labels, len(metric.labels) - len(columns[0])
        heads = [f",{_spelt(names[1:split], row)},".replace("%", "%%").encode() for row in rows]
        tails = [f"{_spelt(names[split:], column)}}} %b\n".encode() for column in columns]
        start = metric.name.encode() + b"{" + _SITE
        self._metric, self._form = metric, b"".join([start + head + tail for head in heads for tail in tails])

    def lines(self, site: str, values: Floats) -> Text:
        """Finite values, row by row."""
        numbers = msgspec.json.encode(values.ravel().tolist())[1:-1].split(b",") if values.size else ()
        return self._metric, (self._form % tuple(numbers)).replace(_SITE, _spelt(("site",), (site,)).encode())


def gauge(name: str, meaning: str, labels: str = "") -> Metric:
    """`labels` are separated by spaces."""
    return Metric("gauge", name, meaning, labels)


def counter(name: str, meaning: str, labels: str) -> Metric:
    return Metric("counter", f"{name}_total", meaning, labels)


def exposition(texts: Iterable[Text]) -> bytes:
    """Each metric's lines together, under its heading."""
    by_metric = defaultdict(list)
    for metric, lines in texts:
        by_metric[metric].append(lines)
    return b"".join(chain.from_iterable((metric.head, *lines) for metric, lines in by_metric.items()))


@lru_cache(maxsize=16_384)
def _spelt(names: Labels, values: Labels) -> str:
    return ",".join(
        f'{name}="{value.translate(_ESCAPES)}"' for name, value in zip(names, values, strict=True)
    )
