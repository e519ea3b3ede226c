"""Telling whether two deliveries under one identity are the same event, and which of two others wins."""

from functools import cached_property

from services.pipeline.assess import content_hash, content_of, is_date
from services.pipeline.delivery import revision_in
from services.readers.messages import decode
from services.site.row_ids import is_format_1, is_made, vehicle_key
from services.site.site import Site


class Content:
    """What a raw event says. `event_id` is the id that it is kept under."""

    def __init__(self, raw: bytes, event_id: str, site: Site) -> None:
        self.raw, self._id, self._site = raw, event_id, site
        self._fields = decode(raw)
        self.rank = revision_in(self._fields), self._fields.get("type") == "void"
        """The higher wins."""
        self._is_row = is_made(str(self._fields.get("id"))) and not any(self.rank)
        self._timing = is_date(self._fields.get("time")), self._fields.get("repeat_s")

    def repeats(self, other: "Content", exactly: bool = False) -> bool:
        """A row's made id says all that the row says, so two such rows are the same however spelt."""
        if self.rank != other.rank:
            return False
        if exactly:
            return self._timing == other._timing and self._said == other._said
        both_rows = self._is_row and (other._is_row or is_format_1(self._id))
        return both_rows or (other._is_row and is_format_1(self._id)) or self._said == other._said

    @cached_property
    def hash(self) -> bytes:
        """Of two different events of one rank, the smaller wins."""
        return content_hash(decode(self.raw), self._site)

    @cached_property
    def _said(self) -> dict[str, object]:
        said = content_of(dict(self._fields), self._site) | {"id": self._id}
        return said | {"vehicle": vehicle_key(str(said.get("vehicle", "")))}
