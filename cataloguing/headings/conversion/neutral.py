"""A heading in no format: what each piece means, and none of how it is coded."""

from dataclasses import dataclass, field
from typing import NamedTuple

from cataloguing.headings.heading import Subfield
from cataloguing.headings.messages import Text

LOST = Text("Not carried: ${code} “{value}”.")


class Piece(NamedTuple):
    """`code` is the subfield that it came from, to name it in a report."""

    element: str
    value: str
    code: str = ""


@dataclass
class NeutralPart:
    """The first piece of the head is "entry"; that of a subdivision is its kind."""

    pieces: list[Piece]
    links: list[Subfield] = field(default_factory=list)


@dataclass
class Neutral:
    kind: str
    parts: list[NeutralPart]
    traits: set[str] = field(default_factory=set)
    thesaurus: str = ""
    # Pieces that readers do not see, and that belong to no one part.
    controls: list[Piece] = field(default_factory=list)
    # The characters at the start that filing skips.
    nonfiling: int = 0
    family: str = ""


class Report(NamedTuple):
    losses: list[Text]
    notes: list[Text]

    def lose(self, code: str, value: str) -> None:
        self.losses.append(LOST.fill(code=code, value=value))
