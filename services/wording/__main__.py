"""Bring the Russian catalogue up to date with the code: `make wording`."""

import re
from io import BytesIO

from babel.messages.pofile import write_po

from phrases.catalogue import path_of, read
from services.wording import gathered

_PLACEHOLDERS = re.compile(rb'^"(Report-Msgid|POT?-|Last-Translator|Language-Team).*\n', re.MULTILINE)
"""What Babel adds to the header: today's date, and addresses of nobody."""


def main() -> None:
    """A new phrase gets an empty entry. One that is no longer used is retired, for ledgers that hold it."""
    catalogue, used = read("ru"), {(each.text, each.context): each for each in gathered()}
    for message in [each for each in catalogue if each.id]:
        text = message.id if isinstance(message.id, str) else message.id[0]
        if (text, message.context) not in used:
            catalogue.delete(text, message.context)
            catalogue.obsolete[(text, message.context) if message.context else text] = message
    for (text, context), found in used.items():
        if catalogue.get(text, context) is None:
            retired = catalogue.obsolete.pop((text, context) if context else text, None)
            empty = ("", "", "") if found.plural else ""
            catalogue.add(
                (text, found.plural) if found.plural else text,
                retired.string if retired else empty,
                context=context,
            )
    for message in (*catalogue, *catalogue.obsolete.values()):
        message.flags.clear()
    write_po(written := BytesIO(), catalogue, width=0, no_location=True, sort_output=True)
    path_of("ru").write_bytes(_PLACEHOLDERS.sub(b"", written.getvalue()))
    untranslated = [
        each for each in catalogue if not each.string or (each.pluralizable and "" in each.string)
    ]
    print(f"{path_of('ru')}: {len(untranslated)} untranslated")


if __name__ == "__main__":
    main()
