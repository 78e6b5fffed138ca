"""Which authority each part of a heading is linked to."""

from collections.abc import Sequence
from typing import NamedTuple

from cataloguing.authorities.coverage import Coverage, Likeness, coverage
from cataloguing.authorities.lookup import Claim, Lookup, claims
from cataloguing.authorities.models import Authority
from cataloguing.authorities.transfer import fits
from cataloguing.headings import Heading, RuleSet
from cataloguing.headings.edits.identifier_scope import Resolved
from cataloguing.headings.layout import Layout, layout_of


class PartLink(NamedTuple):
    """`identifiers` are the positions of the subfields that name it; none, if the link is held."""

    authority: Authority
    coverage: Coverage
    identifiers: tuple[int, ...]

    @property
    def parts(self) -> range:
        return self.coverage.parts

    @property
    def likeness(self) -> Likeness:
        return self.coverage.likeness


def resolved(heading: Heading, links: Sequence[PartLink]) -> Resolved:
    return {heading.subfields[at].value: link.parts for link in links for at in link.identifiers}


def links_of(
    heading: Heading,
    held: Sequence[tuple[int, int]],
    rules: RuleSet,
    lookup: Lookup,
    batch: int = 0,
) -> list[PartLink]:
    """An identifier that the authority file does not hold gives no link, and no fault.

    `batch` is the one whose changes to authorities are being followed, if any.
    """
    if not lookup.authorities or not ((claimed := claims(heading, rules)) or held):
        return []
    layout = layout_of(heading, rules)
    linker = _Linker(heading, layout, batch)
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
    def __init__(self, heading: Heading, layout: Layout, batch: int) -> None:
        self.heading, self.layout, self.batch = heading, layout, batch
        self.length = len(layout.parts)
        self.links: list[PartLink] = []

    def free(self, part: int) -> bool:
        return not any(part in link.parts for link in self.links)

    def coverage(self, authority: Authority, parts: range) -> Coverage:
        return coverage(authority, self.heading, self.layout, parts, self.batch)

    def add(self, authority: Authority, part: int, identifiers: tuple[int, ...]) -> None:
        if not self.free(part):
            return
        # A subdivision that has an identifier of its own is no part of a ready-built heading.
        later = range(part + 1, self.length)
        before = self.layout.rules.settings.link_position == "before"
        own = (n for n in later if not self.free(n) or (before and self.layout.parts[n].links))
        covered = self.coverage(authority, range(part, next(own, self.length)))
        self.links.append(PartLink(authority, covered, identifiers))

    def claim(self, claim: Claim, authorities: list[Authority], key: str) -> bool:
        trailing = not self.layout.texts or claim.position > self.layout.texts[-1]
        for number, link in enumerate(self.links):
            if link.authority in authorities and (trailing or claim.part in link.parts):
                self.links[number] = link._replace(identifiers=(*link.identifiers, claim.position))
                return True
        # At the end of the field, its position does not say which part an identifier is for.
        parts = [claim.part, *(range(self.length) if trailing else ())]
        choices = [
            (self.coverage(authority, range(part, self.length)).likeness, authority, part)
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
