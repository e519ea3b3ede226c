"""Telling one release's formulas and tables from another's."""

from functools import cache
from pathlib import Path

from xxhash import xxh3_64

_ROOT = Path(__file__).parents[2]
_FOLDERS = ("calculators", "factors", "services/pipeline")


@cache
def methods_digest() -> str:
    """Of their files. Most edits to them change no figure: a new digest only calls for a check."""
    digest = xxh3_64()
    for path in sorted(path for folder in _FOLDERS for path in (_ROOT / folder).rglob("*.*")):
        if path.suffix in (".py", ".csv"):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def checked_by(calculation: str) -> str:
    """What a version's events were last compared with: this release, and a site file's calculation."""
    return f"{methods_digest()} {calculation}"
