"""How far a job has got. It is stored with each step, so a resumed job repeats nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from cataloguing.headings import Text

# A cursor that no record's number passes.
END = 2**62


class Phase(IntEnum):
    """A job goes through those that it needs, in this order."""

    LOADING = 0
    AUTHORITIES = 1
    RECORDS = 2
    # A previewed job goes through its records again when it is applied.
    APPLYING = 3
    # An undo ends with these.
    ARRIVALS = 4
    FLAGS = 5
    FINISHED = 6


class Cursor(NamedTuple):
    """All is done up to the record or position `after` of this phase."""

    phase: Phase = Phase.LOADING
    after: int = 0


@dataclass
class Checkpoint:
    cursor: Cursor = field(default_factory=Cursor)
    # Each sort of note, with the number of records that it was about.
    notes: dict[Text, int] = field(default_factory=dict)
    # A draft or a preview that was cancelled, and cannot be resumed.
    abandoned: bool = False

    def after(self, phase: Phase) -> int:
        """Where `phase` goes on from: 0 if it has not begun, and `END` if it is over."""
        if phase is self.cursor.phase:
            return self.cursor.after
        return END if phase < self.cursor.phase else 0

    def is_past(self, phase: Phase) -> bool:
        return phase < self.cursor.phase

    @classmethod
    def read(cls, stored: Mapping[str, Any], *, is_undo: bool = False) -> "Checkpoint":
        if "phase" in stored:
            cursor = Cursor(Phase[stored["phase"].upper()], stored["after"])
        else:
            # An undo of release 1.0.0 went in another order. It skips what is done anyway.
            cursor = Cursor() if is_undo else _cursor_of_first_release(stored)
        notes = {Text.from_stored(said): count for *said, count in stored.get("notes", ())}
        return cls(cursor, notes, bool(stored.get("no_resume")))

    def stored(self) -> dict[str, Any]:
        return {
            "phase": self.cursor.phase.name.lower(),
            "after": self.cursor.after,
            "notes": [[*note.stored(), count] for note, count in self.notes.items()],
            "no_resume": self.abandoned,
        }


def _cursor_of_first_release(stored: Mapping[str, Any]) -> Cursor:
    """Release 1.0.0 told the phase by which keys were present."""
    if "planned_authorities" in stored and "changed_authorities" in stored:
        return Cursor(Phase.APPLYING)
    if stored.keys() & {"after", "loaded_all", "planned_authorities", "changed_authorities"}:
        return Cursor(Phase.RECORDS, stored.get("after", 0))
    return Cursor(Phase.LOADING, stored.get("position", 0))
