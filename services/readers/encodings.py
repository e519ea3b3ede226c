"""Telling how text was saved."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Iterator

UTF8 = "utf-8"
UNKNOWN = "unknown"
"""One byte a letter, but not clearly Cyrillic. Only its ASCII can be trusted."""
LOST = "\ufffd"
"""What stands for a byte that could not be decoded."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: UTF8,
}
_SAMPLE_BYTES = 256 * 1024
_LETTER = "[А-яЁёІіЎўЇїЄєҐґ]"
# Accented Latin read as Cyrillic mixes alphabets within a word, and KOI8-R turns the case over.
_GARBLED = re.compile(f"[a-z][а-я]|[а-я][a-z]|[a-z]{{2}}{_LETTER}|{_LETTER}[a-z]{{2}}|[а-я][А-Я]{{3}}")
_ODD = re.compile(f"(?!{_LETTER})[^\\x00-\\x7f\xa0№°«»–—‘’“”„…·±§µ•€©®]")


def by_mark(head: bytes) -> str | None:
    """The encoding that a byte-order mark or UTF-16's zero bytes show."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2], head[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 4 and high.count(0) > 10 * low.count(0):
            return encoding
    return None


def by_content(chunks: Iterable[bytes]) -> str:
    """UTF-8, even with a few broken bytes; else Windows-1251 or DOS Cyrillic if it reads as words."""
    decode = codecs.getincrementaldecoder(UTF8)("replace").decode
    sound, broken, sample = 0, 0, b""
    for chunk in chunks:
        if not chunk.isascii():
            text = decode(chunk)
            lost = text.count(LOST) - chunk.count(LOST.encode()) if LOST in text else 0
            broken += lost
            sound += len(text) - len(text.encode("ascii", "ignore")) - lost
            if lost and len(sample) < _SAMPLE_BYTES:
                sample += chunk
    if broken <= sound:
        return UTF8
    for encoding in ("cp1251", "cp866"):
        text = sample.decode(encoding, "replace")
        faults = len(_GARBLED.findall(text)) + len(_ODD.findall(text))
        if faults <= len(re.findall(_LETTER, text)) / 50:
            return encoding
    return UNKNOWN


def as_utf8(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    if encoding == UTF8:
        yield from chunks
        return
    decode = codecs.getincrementaldecoder("ascii" if encoding == UNKNOWN else encoding)("replace").decode
    for chunk in chunks:
        yield decode(chunk).encode()


def decode_whole(content: bytes) -> str:
    """A small file's text, with plain line ends and composed accents. What cannot be decoded is `LOST`."""
    encoding = by_mark(content) or by_content([content])
    text = content.decode("ascii" if encoding == UNKNOWN else encoding, "replace")
    return unicodedata.normalize("NFC", text).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
