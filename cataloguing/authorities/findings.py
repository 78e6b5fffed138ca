"""Findings that compare a heading with the authority file."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from cataloguing.authorities.coverage import Likeness
from cataloguing.authorities.details import Usage
from cataloguing.authorities.linker import Linker
from cataloguing.authorities.links import PartLink
from cataloguing.authorities.models import Authority
from cataloguing.headings import Finding, Heading
from cataloguing.headings.field import Field

MOST_CHOICES = 6


class Seen(NamedTuple):
    rule: str
    part: int
    authority: Authority
    mend: Callable[[], Field] | None = None
    safe: bool = False
    choices: Sequence[Authority] = ()
    linked: bool = True


class Choices(NamedTuple):
    """What a cataloguer can do about a part in one click: link one of these, or else unlink."""

    part: int
    authorities: Sequence[Authority]
    linked: bool


class AuthorityFinding(NamedTuple):
    """`mend` is the finding's repair, with the held links that a bare heading cannot carry."""

    finding: Finding
    mend: Callable[[], Field] | None


def authority_findings(
    field: Field, links: Sequence[PartLink], linker: Linker
) -> list[AuthorityFinding]:
    """Each finding's details hold its `Choices`, under "choices"."""
    if not (linker.lookup.scopes or links) or field.heading.tag not in linker.rules.fields:
        return []
    seen = [one for link in links for one in _of_link(field, link, linker)]
    found = []
    for one in (*seen, *_of_unlinked(field, links, linker)):
        if (rule := linker.rules.rules.get(one.rule)) and rule.enabled:
            part = linker.layout(field).parts[one.part]
            details = {
                "authority": one.authority.label,
                "thesaurus": one.authority.thesaurus,
                "usage": one.authority.usage.label,
                "choices": Choices(one.part, one.choices[:MOST_CHOICES], one.linked),
            }
            finding = Finding(
                rule,
                rule.severity,
                subfield=next(iter(part.texts + part.links), None),
                details=details,
                repair=partial(_mended, one.mend) if one.mend else None,
                safe=one.safe,
            )
            found.append(AuthorityFinding(finding, one.mend))
    return found


def _mended(mend: Callable[[], Field], _: Heading) -> Heading:
    return mend().heading


def _barred(authority: Authority) -> str:
    return "authority-not-subject" if authority.usage is Usage.NOT_SUBJECT else "authority-usage"


def _of_link(field: Field, link: PartLink, linker: Linker) -> Iterator[Seen]:
    authority, part, covered = link.authority, link.parts.start, link.coverage
    mend = partial(linker.brought_up_to_date, field, link)
    if authority.deleted:
        yield _of_deleted(field, link, linker)
        return
    if not linker.in_its_thesaurus(field, authority):
        yield Seen("authority-thesaurus", part, authority, choices=_namesakes(field, link, linker))
        return
    possible = linker.can_take(field, covered, authority)
    if not linker.fits(field, covered, authority):
        yield Seen("authority-kind", part, authority, mend if possible else None)
        return
    if authority.usage.bars(part):
        yield Seen(_barred(authority), part, authority)
    link_alone = linker.rules.settings.link_stands_for_text and not covered.positions
    if not link_alone and not linker.agrees(field, covered, authority):
        rule = "authority-variant" if link.likeness is Likeness.VARIANT else "authority-differs"
        # Words that are merely close may be a namesake's, with the wrong number.
        sure = linker.is_sure(field, link)
        choices = [] if sure else [authority, *_namesakes(field, link, linker)]
        yield Seen(rule, part, authority, mend, sure, choices)


def _of_deleted(field: Field, link: PartLink, linker: Linker) -> Seen:
    part, covered = link.parts.start, link.coverage
    candidates = linker.lookup.candidates(link.authority)
    choices = [one for one in candidates if linker.can_take(field, covered, one)]
    successor = linker.target(link)
    if successor in choices and successor and linker.in_its_thesaurus(field, successor):
        mend = partial(linker.brought_up_to_date, field, link)
        sure = linker.is_sure(field, link)
        return Seen("authority-replaced", part, successor, mend, sure, choices)
    return Seen("authority-deleted", part, link.authority, choices=choices)


def _namesakes(field: Field, link: PartLink, linker: Linker) -> list[Authority]:
    """The other authorities that have the heading's own words."""
    matches = linker.lookup.matches(field.heading, linker.rules)
    found = [one.authority for one in matches if one.parts.start == link.parts.start]
    return [one for one in dict.fromkeys(found) if one != link.authority]


def _of_unlinked(field: Field, links: Sequence[PartLink], linker: Linker) -> Iterator[Seen]:
    for matches in linker.open_matches(field, links):
        authority, parts, variant = matches[0]
        covered = linker.coverage(field, parts, authority)
        # Words that are only alike, as Péché is like Pêche, are for the review queue to propose.
        if not covered.likeness.is_exact or linker.is_claimed(field, parts, links):
            continue
        if authority.usage.bars(parts.start):
            yield Seen(_barred(authority), parts.start, authority, linked=False)
            continue
        mend = partial(linker.picked, field, parts.start, authority) if len(matches) == 1 else None
        variant = variant and covered.form not in authority.details.other_scripts
        rule = "authority-variant" if variant else "authority-available"
        choices = [match.authority for match in matches]
        yield Seen(rule, parts.start, authority, mend, choices=choices, linked=False)
