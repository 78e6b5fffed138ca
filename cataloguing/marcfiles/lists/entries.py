"""What every list of headings gives, whatever its form."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from typing import IO, NamedTuple

from cataloguing.headings.heading import Heading
from cataloguing.headings.messages import Text
from cataloguing.headings.rules.rule_set import RuleSet


class Entry(NamedTuple):
    """One heading of a list, or why its text is none. `position` rises through the file."""

    position: int
    label: str
    text: str
    heading: Heading | None
    refusal: Text | None = None


# Gives the heading that an entry should have, and is told if the list cannot hold it.
Reviser = Callable[[Entry], Heading | None]
Unwritten = Callable[[Entry, Text], None]


class HeadingList(ABC):
    # "text", "csv" or "xlsx", and what an entry's label counts.
    form: str
    unit: str = "line"

    def __init__(self) -> None:
        # Complete once the entries have been read.
        self.notes: Counter[Text] = Counter()

    @abstractmethod
    def entries(self, rules: RuleSet) -> Iterator[Entry]: ...

    @abstractmethod
    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines or rows that are not blank, each with its number."""

    @abstractmethod
    def rewrite(
        self, rules: RuleSet, change: Reviser, unwritten: Unwritten, out: IO[bytes]
    ) -> None:
        """Write the file again, with nothing altered but the headings that `change` alters."""
