"""What depotair says to people, as data that is put into the reader's language last."""

from phrases.errors import DepotairError, message_of
from phrases.language import LANGUAGES, Language, current_language, localised, render, set_language, speaking
from phrases.message import Message, Place, joined, msg, msgc, msgn, phrase
from phrases.storage import from_data, to_data

__all__ = [
    "LANGUAGES",
    "DepotairError",
    "Language",
    "Message",
    "Place",
    "current_language",
    "from_data",
    "joined",
    "localised",
    "message_of",
    "msg",
    "msgc",
    "msgn",
    "phrase",
    "render",
    "set_language",
    "speaking",
    "to_data",
]
