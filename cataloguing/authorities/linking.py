"""Linking, unlinking and following: what happens to a field, whoever asks."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cataloguing.authorities.links import Likeness, PartLink, likeness, links_of
from cataloguing.authorities.lookup import Lookup, Match
from cataloguing.authorities.models import Authority
from cataloguing.authorities.transfer import can_head, fits, link_subfield, transferred
from cataloguing.headings import Context, Heading, RuleSet, Subfield
from cataloguing.headings.bare import bare
from cataloguing.headings.definitions import Status
from cataloguing.headings.field import Field
from cataloguing.headings.filing import part_keys
from cataloguing.headings.folding import comparable
from cataloguing.headings.layout import layout_of
from cataloguing.headings.splicing import identifier_positions, with_marks_at
from cataloguing.headings.thesauri import thesaurus_of, with_thesaurus

DISTINGUISHING = ("dates", "qualifier")


class Linker(NamedTuple):
    rules: RuleSet
    context: Context
    lookup: Lookup

    @classmethod
    def for_fields(cls, fields: Sequence[Field], rules: RuleSet, context: Context) -> "Linker":
        held = [id for field in fields for _, id in field.held]
        return cls(rules, context, Lookup([(field.heading, rules) for field in fields], held))

    def links(self, field: Field) -> list[PartLink]:
        return links_of(field.heading, field.held, self.rules, self.lookup)

    def followed(self, field: Field, parts: range, authority: Authority) -> Field:
        """The authority's words in `parts`. Everything else stays, in its order."""
        heading = transferred(field.heading, self.rules, self.context, parts, authority)
        grown = self._length(heading) - self._length(field.heading)
        held = [(n + grown if n >= parts.stop else n, id) for n, id in field.held]
        return Field(heading, tuple(held))

    def linked(
        self, field: Field, parts: range, authority: Authority, leaving: Sequence[int] = ()
    ) -> Field:
        """Link `parts`. The identifiers at the positions `leaving` named what was there before."""
        had_number = "9" in [field.heading.subfields[at].code for at in leaving]
        field = self.followed(self.unlinked(field, parts, leaving), parts, authority)
        heading, layout = field.heading, layout_of(field.heading, self.rules)
        link = link_subfield(authority, layout, parts.start, self.context)
        numbers = [Subfield("9", i.number) for i in authority.identifiers if i.scheme == "number"]
        # A number that is an agency's, or not made of digits, did not come from Koha.
        others = {i.number for i in authority.identifiers if i.scheme != "number"}
        from_koha = any(number.isdigit() and number not in others for _, number in numbers)
        wanted = self.rules.settings.link_by_number and from_koha and not parts.start
        written = [*([link] if link else []), *(numbers if had_number or wanted else [])]
        texts = layout.parts[parts.start].texts
        at = (
            texts[0]
            if texts and self.rules.settings.link_position == "before"
            else len(layout.codes)
        )
        held = field.held if link else tuple(sorted((*field.held, (parts.start, authority.pk))))
        return Field(heading.spliced(at, at, *written), held)

    def picked(self, field: Field, part: int, authority: Authority) -> Field:
        """A cataloguer's choice: it takes the place of whatever the part was linked to."""
        parts = next(
            (link.parts for link in self.links(field) if part in link.parts), range(part, part + 1)
        )
        layout = layout_of(field.heading, self.rules)
        # A ready-built heading takes in the subdivisions that it has and the field has already.
        _, length = likeness(authority, part_keys(field.heading, layout)[parts.start :])
        parts = range(parts.start, max(parts.stop, parts.start + length))
        field = self.linked(field, parts, authority, identifier_positions(layout, parts))
        layout = layout_of(field.heading, self.rules)
        before = layout.parts[part - 1].texts[-1:] if 0 < part < len(layout.parts) else ()
        field = field._replace(
            heading=with_marks_at(field.heading, self.rules, self.context, before)
        )
        if authority.thesaurus and (not part or not thesaurus_of(field.heading, layout)):
            return field._replace(
                heading=with_thesaurus(field.heading, self.rules, authority.thesaurus)
            )
        return field

    def unlinked(self, field: Field, parts: range, identifiers: Iterable[int]) -> Field:
        heading = field.heading
        for at in sorted(identifiers, reverse=True):
            heading = heading.without(at)
        return Field(heading, tuple(pair for pair in field.held if pair[0] not in parts))

    def brought_up_to_date(self, field: Field, link: PartLink) -> Field:
        """Follow an authority that has changed, been replaced or been deleted."""
        authority, layout = link.authority, layout_of(field.heading, self.rules)
        if not authority.deleted:
            possible = (
                fits(authority, layout, link.parts.start)
                if link.parts.start
                else can_head(authority)
            )
            return self.followed(field, link.parts, authority) if possible else field
        successor = self.lookup.successor(authority)
        if successor and (
            fits(successor, layout, link.parts.start)
            or (not link.parts.start and can_head(successor))
        ):
            return self.linked(field, link.parts, successor, link.identifiers)
        head = layout.field.links.get("a")
        needed = not link.parts.start and (
            (head and head.status is Status.REQUIRED) or not layout.parts[0].texts
        )
        return field if needed else self.unlinked(field, link.parts, link.identifiers)

    def agrees(self, field: Field, parts: range, authority: Authority) -> bool:
        """The same subfields and letters, whatever the separating marks and Unicode form."""
        return self._letters(field.heading) == self._letters(
            self.followed(field, parts, authority).heading
        )

    def _letters(self, heading: Heading) -> list[tuple[str, str]]:
        layout = layout_of(heading, self.rules)
        subfields = bare(heading, layout).subfields
        return sorted(
            (code, comparable(value).strip().rstrip("."))
            for code, value in subfields
            if code.isalpha()
        )

    def _length(self, heading: Heading) -> int:
        return len(layout_of(heading, self.rules).parts)

    def open_matches(self, field: Field, links: Sequence[PartLink]) -> list[list[Match]]:
        """For each stretch with no link and no identifier, the authorities that have its words."""
        layout = layout_of(field.heading, self.rules)
        taken = {n for link in links for n in link.parts}
        taken |= {n for n, part in enumerate(layout.parts) if part.links}
        found: dict[range, list[Match]] = {}
        for match in self.lookup.matches(field.heading, self.rules):
            if match.parts in found or taken.isdisjoint(match.parts):
                taken.update(match.parts)
                found.setdefault(match.parts, []).append(match)
        return [[m for m in matches if not m.variant] or matches for matches in found.values()]

    def doubt(self, field: Field, matches: Sequence[Match]) -> str:
        """Why a match needs a person's eye, or "" if it can be linked safely."""
        (authority, parts, variant), layout = matches[0], layout_of(field.heading, self.rules)
        named = [layout.elements[at] for at in layout.parts[0].texts]
        if len(matches) > 1:
            return "several"
        if variant:
            return "variant"
        if not parts.start and layout.kind == "person" and not set(named) & set(DISTINGUISHING):
            return "undated"
        if authority.thesaurus and not thesaurus_of(field.heading, layout):
            return "thesaurus"
        return "" if self.agrees(field, parts, authority) else "spelling"


def can_follow(link: PartLink) -> bool:
    """Words that are nothing like the authority's mean a wrong number, and must not be lost."""
    return link.likeness is not Likeness.UNLIKE
