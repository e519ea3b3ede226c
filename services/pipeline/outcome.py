"""What became of a batch."""

from dataclasses import dataclass, field

from services.ledger.rejects import Reject


@dataclass
class Outcome:
    accepted: int = 0
    duplicates: int = 0
    rejected: int = 0
    rejects: list[Reject] = field(default_factory=list)
    """The deliveries that count as rejected."""
    displaced: list[Reject] = field(default_factory=list)
    """Earlier events that lost a conflict to one of this batch's. They are kept as rejects too."""
    idle_voids: list[str] = field(default_factory=list)
    """The ids of the voids that cancel nothing yet."""

    def add(self, other: "Outcome") -> None:
        self.accepted += other.accepted
        self.duplicates += other.duplicates
        self.rejected += other.rejected
        self.rejects += other.rejects
        self.displaced += other.displaced
        self.idle_voids += other.idle_voids
