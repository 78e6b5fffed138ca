"""Which authority each part of a heading is linked to."""

from collections.abc import Sequence
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import fuzz

from cataloguing.authorities.describing import key_of
from cataloguing.authorities.lookup import Claim, Lookup, claims
from cataloguing.authorities.models import Authority
from cataloguing.authorities.transfer import fits
from cataloguing.headings import Heading, RuleSet
from cataloguing.headings.filing import BETWEEN_PARTS, part_keys
from cataloguing.headings.layout import Layout, layout_of

RESEMBLANCE = 80


class Likeness(Enum):
    """How a heading's words compare with an authority's."""

    ESTABLISHED = 0
    FORMER = 1
    VARIANT = 2
    NEAR = 3
    UNLIKE = 4


class PartLink(NamedTuple):
    """`identifiers` are the positions of the subfields that name it; none, if the link is held."""

    authority: Authority
    parts: range
    likeness: Likeness
    identifiers: tuple[int, ...]


@lru_cache(maxsize=8192)
def _established_keys(heading: Heading, as_subdivision: Heading | None, family: str) -> list[str]:
    return [key_of(form, family) for form in (as_subdivision, heading) if form]


def likeness(authority: Authority, keys: Sequence[str]) -> tuple[Likeness, int]:
    """Compare with the words from some part onwards, and say how many parts it covers.

    A subdivision counts as the authority's only if the authority has, or had, those very words.
    """
    established = _established_keys(authority.heading, authority.as_subdivision, authority.family)
    known = [(Likeness.ESTABLISHED, key) for key in established]
    known += [(Likeness.FORMER, key) for key in authority.former_keys]
    known += [(Likeness.VARIANT, key) for key in authority.variant_keys]
    forms = [(how, key.split(BETWEEN_PARTS)) for how, key in known]
    if whole := [(how, len(form)) for how, form in forms if list(keys[: len(form)]) == form]:
        return max(whole, key=lambda found: (found[1], -found[0].value))
    main = established[-1].split(BETWEEN_PARTS)
    agreeing = next(
        (n for n in range(1, len(main)) if list(keys[n : n + 1]) != main[n : n + 1]), len(main)
    )
    near = not keys[0] or any(
        fuzz.token_set_ratio(keys[0], form[0]) >= RESEMBLANCE for _, form in forms
    )
    return Likeness.NEAR if near else Likeness.UNLIKE, agreeing


def links_of(
    heading: Heading, held: Sequence[tuple[int, int]], rules: RuleSet, lookup: Lookup
) -> list[PartLink]:
    """An identifier that the authority file does not hold gives no link, and no fault."""
    if not lookup.authorities or not ((claimed := claims(heading, rules)) or held):
        return []
    layout = layout_of(heading, rules)
    linker = _Linker(layout, part_keys(heading, layout))
    for claim in claimed:
        for key in claim.keys:
            if linker.claim(claim, lookup.named(key, layout.rules.settings.family), key):
                break
    for part, id in held:
        authority = lookup.authorities.get(id)
        if authority and authority.family == rules.settings.family and part < len(layout.parts):
            linker.add(authority, part, ())
    return sorted(linker.links, key=lambda link: link.parts.start)


class _Linker:
    def __init__(self, layout: Layout, keys: list[str]) -> None:
        self.layout, self.keys = layout, keys
        self.links: list[PartLink] = []

    def free(self, part: int) -> bool:
        return not any(part in link.parts for link in self.links)

    def add(self, authority: Authority, part: int, identifiers: tuple[int, ...]) -> None:
        if not self.free(part):
            return
        # A subdivision that has an identifier of its own is no part of a ready-built heading.
        later = range(part + 1, len(self.keys))
        before = self.layout.rules.settings.link_position == "before"
        own = (n for n in later if not self.free(n) or (before and self.layout.parts[n].links))
        how, length = likeness(authority, self.keys[part : next(own, len(self.keys))])
        self.links.append(PartLink(authority, range(part, part + length), how, identifiers))

    def claim(self, claim: Claim, authorities: list[Authority], key: str) -> bool:
        trailing = not self.layout.texts or claim.position > self.layout.texts[-1]
        for number, link in enumerate(self.links):
            if link.authority in authorities and (trailing or claim.part in link.parts):
                self.links[number] = link._replace(identifiers=(*link.identifiers, claim.position))
                return True
        # At the end of the field, its position does not say which part an identifier is for.
        parts = [claim.part, *(range(len(self.keys)) if trailing else ())]
        choices = [
            (likeness(authority, self.keys[part:])[0], authority, part)
            for authority in authorities
            for part in parts
            if self.free(part) and (part == claim.part or fits(authority, self.layout, part))
        ]
        if not choices:
            return False
        how, authority, part = min(choices, key=lambda c: (c[0].value, c[1].deleted, -c[1].pk))
        # A bare number may be from any system, so it counts only where the words bear it out.
        if how is Likeness.UNLIKE and (key.startswith("number:") or (trailing and part)):
            return False
        self.add(authority, part, (claim.position,))
        return True
