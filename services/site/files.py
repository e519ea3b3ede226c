"""Finding and reading site files."""

from collections.abc import Iterable
from pathlib import Path

from services.errors import CannotRun
from services.readers.encodings import LOST, decode_whole
from services.site.build import build_site
from services.site.errors import SiteError
from services.site.parsing import parse_toml
from services.site.register import read_register
from services.site.site import Site


def site_paths(paths: Iterable[Path]) -> list[Path]:
    """The files that `--config` names, directly or by their folder."""
    found: list[Path] = []
    for path in paths:
        inside = sorted(path.glob("[!.]*.toml")) if path.is_dir() else [path]
        if not inside:
            raise CannotRun(f"{path}: this folder holds no site file (*.toml)")
        found += inside
    return list({path.resolve(): path for path in found}.values())


def read_site(path: Path) -> tuple[Site, list[Path]]:
    """A site, and the files that it was read from."""
    text = _read_text(path)
    header = parse_toml(text, str(path)).get("site")
    name = header.get("vehicles_file") if isinstance(header, dict) else None
    if not isinstance(name, str):
        return build_site(text, file=str(path)), [path]
    return build_site(text, read_register(path.parent / name), str(path)), [path, path.parent / name]


def load_sites(paths: Iterable[Path]) -> list[Site]:
    sites: dict[str, tuple[Site, Path]] = {}
    for path in site_paths(paths):
        site, _ = read_site(path)
        if site.id in sites:
            raise SiteError(str(path), [f"site.id: {site.id!r} is also the id in {sites[site.id][1]}"])
        sites[site.id] = site, path
    return [site for site, _ in sites.values()]


def _read_text(path: Path) -> str:
    try:
        text = decode_whole(path.read_bytes())
    except OSError as error:
        raise SiteError(str(path), [f"cannot be read: {error.strerror}"]) from None
    for number, line in enumerate(text.split("\n"), 1):
        if LOST in line and not line.lstrip().startswith("#"):
            raise SiteError(
                str(path), [f"line {number}: the encoding cannot be told; save the file as UTF-8"]
            )
    return text
