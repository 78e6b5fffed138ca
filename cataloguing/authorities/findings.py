"""Findings that compare a heading with the authority file."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cataloguing.authorities.linking import Linker, can_follow
from cataloguing.authorities.links import Likeness, PartLink
from cataloguing.authorities.models import Authority
from cataloguing.authorities.transfer import can_head, fits
from cataloguing.headings import Finding
from cataloguing.headings.field import Field
from cataloguing.headings.layout import layout_of


class Seen(NamedTuple):
    rule: str
    part: int
    authority: Authority
    mend: Callable[[], Field] | None
    safe: bool = False


class AuthorityFinding(NamedTuple):
    """`mend` is the finding's repair, with the held links that a bare heading cannot carry."""

    finding: Finding
    mend: Callable[[], Field] | None


def authority_findings(
    field: Field, links: Sequence[PartLink], linker: Linker
) -> list[AuthorityFinding]:
    if not (linker.lookup.scopes or links) or field.heading.tag not in linker.rules.fields:
        return []
    seen = [one for link in links if (one := _of_link(field, link, linker))]
    found = []
    for one in (*seen, *_of_unlinked(field, links, linker)):
        if (rule := linker.rules.rules.get(one.rule)) and rule.enabled:
            part = layout_of(field.heading, linker.rules).parts[one.part]
            finding = Finding(
                rule,
                rule.severity,
                subfield=next(iter(part.texts + part.links), None),
                details={"authority": one.authority.label},
                repair=(lambda _, mend=one.mend: mend().heading) if one.mend else None,  # type: ignore[misc]
                safe=one.safe,
            )
            found.append(AuthorityFinding(finding, one.mend))
    return found


def _of_link(field: Field, link: PartLink, linker: Linker) -> Seen | None:
    authority, part, layout = (
        link.authority,
        link.parts.start,
        layout_of(field.heading, linker.rules),
    )

    def mend() -> Field:
        return linker.brought_up_to_date(field, link)

    if authority.deleted:
        if successor := linker.lookup.successor(authority):
            return Seen("authority-replaced", part, successor, mend, can_follow(link))
        return Seen("authority-deleted", part, authority, None)
    if not fits(authority, layout, part):
        return Seen(
            "authority-kind", part, authority, mend if not part and can_head(authority) else None
        )
    link_alone = linker.rules.settings.link_stands_for_text and not layout.parts[part].texts
    if link_alone or linker.agrees(field, link.parts, authority):
        return None
    rule = "authority-variant" if link.likeness is Likeness.VARIANT else "authority-differs"
    # Words that are merely close may be a namesake's, with the wrong number.
    sure = link.likeness not in (Likeness.NEAR, Likeness.UNLIKE) or not layout.parts[part].texts
    return Seen(rule, part, authority, mend, sure)


def _of_unlinked(field: Field, links: Sequence[PartLink], linker: Linker) -> Iterator[Seen]:
    for matches in linker.open_matches(field, links):
        authority, parts, variant = matches[0]

        def mend(parts: range = parts, authority: Authority = authority) -> Field:
            return linker.linked(field, parts, authority)

        rule = "authority-variant" if variant else "authority-available"
        yield Seen(rule, parts.start, authority, mend if len(matches) == 1 else None)
