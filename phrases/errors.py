"""The base of every error that depotair raises on purpose."""

from phrases.message import Message, joined


class DepotairError(Exception):
    """`str(error)` is English, and `render(error.message, "ru")` Russian."""

    code: str = "error"
    """Stable, for programs."""

    @property
    def message(self) -> Message:
        message = message_of(self)
        return message if message.code else message.coded(self.code)


def message_of(error: BaseException) -> Message:
    """What any exception says, still translatable if it was raised with a message."""
    said = error.args[0] if len(error.args) == 1 else None
    return said if isinstance(said, Message) else joined([str(error)])
