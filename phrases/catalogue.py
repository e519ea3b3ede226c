"""The gettext catalogue of each language but English, which is the phrases' own text."""

import gettext
import io
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from babel.messages.catalog import Catalog


def path_of(language: str) -> Path:
    return Path(__file__).parent / "locale" / language / "LC_MESSAGES" / "depotair.po"


def read(language: str) -> "Catalog":
    from babel.messages.pofile import read_po

    return read_po(io.BytesIO(path_of(language).read_bytes()), locale=language, abort_invalid=True)


@cache
def translations(language: str) -> gettext.NullTranslations:
    """Retired phrases are included, since a ledger may hold messages of an earlier release."""
    if language == "en":
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo

    catalogue, compiled = read(language), io.BytesIO()
    for retired in catalogue.obsolete.values():
        catalogue.add(retired.id, retired.string, context=retired.context)
    write_mo(compiled, catalogue)
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)
