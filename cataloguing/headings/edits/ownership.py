"""What an automatic change declares that it may alter. The guard holds it to that."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from cataloguing.headings.heading import Heading
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.sameness import wording


class Rewording(NamedTuple):
    """Subfields whose wording is `old` may become `new`, in one thesaurus or in any.

    With `identifiers`, the new words are another authority's, so the old ones' identifiers may go.
    """

    old: str
    new: str
    thesaurus: str = ""
    identifiers: bool = False


@dataclass(frozen=True)
class Ownership:
    """Whatever is not listed here must be left exactly as it was."""

    # Separating marks, spaces, typography, codes, indicators and the tag.
    form: bool = False
    new_identifiers: bool = False
    # Each takes in a head or a subdivision from its start.
    rewordings: tuple[Rewording, ...] = ()
    # Each takes in one subfield, wherever it stands: the values that a library's rule lists.
    listed_values: tuple[Rewording, ...] = ()
    # Whole fields, for an import: those that it brought last time, and those that it brings now.
    leaving: frozenset[Heading] = frozenset()
    arriving: frozenset[Heading] = frozenset()

    def with_rewordings(self, *rewordings: Rewording) -> "Ownership":
        return replace(self, rewordings=tuple(dict.fromkeys((*self.rewordings, *rewordings))))


LINKING = Ownership(new_identifiers=True)
FOLLOWING = Ownership(form=True)


@lru_cache(maxsize=64)
def of_safe_repairs(rules: RuleSet) -> Ownership:
    listed = [
        Rewording(wording(old), wording(new), identifiers=True)
        for rule in rules.rules.values()
        if rule.enabled
        for key in ("replace", "synonyms")
        for old, new in rule.get(key, {}).items()
        if key == "replace" or rule.get("elements") != ("source",)
    ]
    return Ownership(form=True, listed_values=tuple(listed))
