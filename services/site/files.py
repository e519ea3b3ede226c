"""Finding, reading and writing site files."""

import errno
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from stat import S_ISLNK
from typing import Any

from phrases import msg
from services.errors import CannotRun, system_fault
from services.readers.encodings import LOST, decode_whole
from services.site.build import build_site
from services.site.errors import SiteError
from services.site.essence import digest_of
from services.site.parsing import MOST_CHARACTERS, parse_toml
from services.site.register import read_register
from services.site.site import Copy, Site

_NAMING = re.compile(r"^(?![ \t]*#).*vehicles_file.*", re.MULTILINE)
_PLAINLY_NAMED = re.compile(r'[ \t]*vehicles_file[ \t]*=[ \t]*"([^"]+)"[ \t]*(?:#.*)?')


@dataclass(frozen=True)
class Unchecked:
    """What a site's files hold. Reading costs far less than checking."""

    text: str
    register: Mapping[str, Any]
    files: list[Path]
    """The site file, then its register."""
    copy: Copy

    @property
    def digest(self) -> str:
        """As `Site.digest`."""
        return digest_of([self.text, self.register])

    def checked(self) -> Site:
        return replace(build_site(self.text, self.register, str(self.files[0])), copy=self.copy)


def files_in(path: Path) -> list[Path]:
    """The site files of a folder, or the file itself."""
    return sorted(path.glob("[!.]*.toml"), key=str) if path.is_dir() else [path]


def site_paths(paths: Iterable[Path]) -> list[Path]:
    """The files that `--config` names, directly or by their folder."""
    found: list[Path] = []
    for path in paths:
        if not (inside := files_in(path)):
            raise CannotRun(msg("this folder holds no site file (*.toml)").at(path))
        found += inside
    return list(dict(zip(real_paths(found), found, strict=True)).values())


def real_paths(paths: Iterable[Path]) -> Iterator[str]:
    """As `realpath`, which would walk the same folder for each of thousands of files."""
    real_folder = cache(os.path.realpath)
    for path in paths:
        folder, name = os.path.split(path)
        is_plain = os.name == "posix" and name.endswith(".toml") and not path.is_symlink()
        yield f"{real_folder(folder).rstrip('/')}/{name}" if is_plain else os.path.realpath(path)


def untouched(path: Path, changed: float) -> list[Path] | None:
    """The site file and its register, if they surely hold what they did as a `Copy` of that time.

    Never on Windows, where a file can be replaced and keep its times.
    """
    if os.name != "posix":
        return None
    try:
        with path.open("rb", buffering=0) as file:
            if (own := _changed(os.fstat(file.fileno()))) > changed:
                return None
            content = file.read()
        if b"\\" in content or b"\0" in content:  # The key could be spelt otherwise.
            return None
        lines = _NAMING.findall(text_of(content, str(path))) if b"vehicles_file" in content else []
        if not lines:
            return [path] if own == changed else None
        if len(lines) > 1 or not (named := _PLAINLY_NAMED.fullmatch(lines[0])):
            return None
        # A register outside the folder could keep its time while the folder is swapped for an older one.
        if (name := Path(named[1])).is_absolute() or ".." in name.parts:
            return None
        # A folder or a link on the way could have been turned to an older file.
        way = [(path.parent / each).lstat() for each in (name, *name.parents[:-1])]
    except (OSError, SiteError):
        return None
    is_sure = all(_changed(each) <= changed and not S_ISLNK(each.st_mode) for each in way)
    return [path, path.parent / name] if is_sure and max(own, _changed(way[0])) == changed else None


def _changed(status: os.stat_result) -> float:
    return max(status.st_mtime, status.st_ctime)


def read_unchecked(path: Path) -> Unchecked:
    try:
        with path.open("rb") as file:
            changed = _changed(os.fstat(file.fileno()))
            text = text_of(file.read(4 * MOST_CHARACTERS), str(path))
        # A key can also be spelt with escapes.
        name = register_name(parse_toml(text, str(path))) if "vehicles_file" in text or "\\" in text else None
        files = [path, path.parent / name] if name else [path]
        with suppress(OSError):  # Reading it will say what is wrong.
            changed = max(changed, _changed(files[1].stat())) if name else changed
        register = read_register(files[1]) if name else {}
    except OSError as error:
        raise SiteError(str(path), [msg("cannot be read: {cause}", cause=system_fault(error))]) from None
    return Unchecked(text, register, files, Copy(os.path.realpath(path), changed))


def register_name(document: Mapping[str, Any]) -> str | None:
    """Its `vehicles_file`, if that can be a file's name."""
    header = document.get("site")
    name = header.get("vehicles_file") if isinstance(header, dict) else None
    return name if isinstance(name, str) and name and min(name) >= " " else None


def read_site(path: Path) -> tuple[Site, list[Path]]:
    """A site, and the files that it was read from."""
    found = read_unchecked(path)
    return found.checked(), found.files


def load_sites(paths: Iterable[Path]) -> list[Site]:
    sites: dict[str, tuple[Site, Path]] = {}
    for path in site_paths(paths):
        site, _ = read_site(path)
        if site.id in sites:
            raise twins(site.id, path, sites[site.id][1])
        sites[site.id] = site, path
    return [site for site, _ in sites.values()]


def twins(site: str, path: Path, other: Path) -> SiteError:
    return SiteError(
        str(path), [msg("{id!r} is also the id in {file}", id=site, file=str(other)).at(key="site.id")]
    )


def text_of(content: bytes, file: str) -> str:
    """In whichever encoding it was saved."""
    text = decode_whole(content)
    for number, line in enumerate(text.split("\n") if LOST in text else (), 1):
        if LOST in line and not line.lstrip().startswith("#"):
            fault = msg("line {line}: the encoding cannot be told; save the file as UTF-8", line=number)
            raise SiteError(file, [fault])
    return text


def write_site(path: Path, text: str) -> None:
    """As UTF-8, with the line ends that the file had. No reader sees half of it. Raises OSError."""
    path = path.resolve()
    with path.open("r+b") as file:  # Replacing it would pass over its being read-only.
        content = text.replace("\n", "\r\n" if b"\r" in file.read(10_000) else "\n").encode()
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("wb") as written:
            written.write(content)
            written.flush()
            os.fsync(written.fileno())
        shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        # A container may be given the file without its folder, and Windows replaces no open file.
        if error.errno not in (errno.EBUSY, errno.EACCES, errno.EROFS):
            raise
        path.write_bytes(content)
    finally:
        with suppress(OSError):
            draft.unlink()
