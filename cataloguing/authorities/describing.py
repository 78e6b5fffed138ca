"""Reads an authority record into the `Authority` and the forms by which it is found."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from cataloguing.authorities import coded_data
from cataloguing.authorities.models import Authority
from cataloguing.headings import Heading, Subfield, display
from cataloguing.headings.authority_formats import (
    AuthorityFormat,
    authority_format,
    authority_rules,
)
from cataloguing.headings.checks.time import is_period
from cataloguing.headings.filing import match_key
from cataloguing.headings.folding import fold, search_words, shown
from cataloguing.headings.identifiers import recognise
from cataloguing.headings.layout import layout_of
from cataloguing.marcfiles import MarcRecord
from cataloguing.storage.bulk import storable
from cataloguing.storage.keys import KEY_LENGTH

# The subdivisions that a heading of each kind can be.
SUBDIVISIONS = {
    "topic": ("topic",),
    "place": ("place",),
    "period": ("period",),
    "genre": ("form", "topic"),
}


class Findable(NamedTuple):
    slot: str
    key: str
    variant: str
    words: str


class Described(NamedTuple):
    authority: Authority
    forms: list[Findable]


def established(headings: Sequence[Heading], format: AuthorityFormat) -> Heading | None:
    """The first heading field. That of a work is joined to its author, where they are apart."""
    found = [
        h for h in headings if h.tag in format.fields and format.fields[h.tag].use == "heading"
    ]
    own = next((h for h in found if h.tag not in format.authors), None)
    if own is None or not found:
        return found[0] if found else None
    author = next((h for h in found if h.tag in format.authors), None)
    if author is None or not (title := own.first("a")):
        return own
    rules = authority_rules(format.family)
    tag = next(tag for tag in format.tags("heading") if "t" in format.fields[tag].also)
    name = [s for s in author.subfields if s.code in ("a", "m", "u", "h", "d", "e")]
    if author.tag != format.authors[0]:
        name = [Subfield("a", display(author, rules))]
    whole = display(own, rules) if len(layout_of(own, rules).texts) > 1 else title
    return Heading(tag, "  ", (*name, Subfield("t", whole)))


def key_of(heading: Heading, family: str) -> str:
    return match_key(heading, authority_rules(family))[:KEY_LENGTH]


def describe(marc: MarcRecord, headings: Sequence[Heading]) -> Described:
    """`headings` are the record's editable fields as they now stand."""
    format = authority_format(marc.format or "")
    family, rules = format.family, authority_rules(format.family)
    heading = established(headings, format) or _unusable(marc, format)
    known = coded_data.identifiers_of(marc, family)
    retirement = next((h for h in headings if h.tag == format.retirement.tag), None)
    as_subdivision = next((h for h in headings if h.tag == format.as_subdivision), None)
    variants = _variants(headings, heading, format)
    authority = Authority(
        family=family,
        kind=_kind(heading, format),
        thesaurus=storable(coded_data.thesaurus(marc, family, known), 40),
        deleted=coded_data.is_deleted(marc) or retirement is not None,
        replaced_by=storable(_replacement(retirement, format), KEY_LENGTH),
        note=storable(coded_data.note(marc, family), 200),
    )
    slots = _slots(heading, authority.kind, format, coded_data.use(marc, family))
    authority.slots = " ".join(slots)
    details = {
        "heading": heading,
        "as_subdivision": as_subdivision,
        "identifiers": [storable(one.key, KEY_LENGTH) for one in known],
        "variant_keys": [key_of(variant, family) for variant in variants],
        "former_keys": [],
    }
    authority.details = json.dumps(details, separators=(",", ":"))
    forms: dict[tuple[str, str], Findable] = {}
    for slot in [] if authority.deleted else slots:
        main = as_subdivision if as_subdivision and slot[0] == "-" else heading
        for form in (main, heading, *variants):
            variant = "" if form is main else storable(display(form, rules), 500)
            if key := key_of(form, family):
                forms.setdefault((slot, key), Findable(slot, key, variant, _words(form, family)))
    return Described(authority, list(forms.values()))


def _words(heading: Heading, family: str) -> str:
    rules = authority_rules(family)
    values = [heading.subfields[at].value for at in layout_of(heading, rules).texts]
    return search_words(shown(" ".join(values), rules.settings.filing_marks))


def _unusable(marc: MarcRecord, format: AuthorityFormat) -> Heading:
    """The heading of a kind that no subject field takes, such as a trade mark."""
    found = marc.data_fields(format.tags("heading")[0][0])
    return next((field for field in found if field.first("a")), Heading("000", "  ", ()))


def _variants(headings: Sequence[Heading], main: Heading, format: AuthorityFormat) -> list[Heading]:
    """Parallel forms lead to the first one, as variants do."""
    joined = main not in headings
    return [
        heading
        for heading in headings
        if heading != main and heading.tag in format.fields and heading.tag != format.as_subdivision
        if format.fields[heading.tag].use != "related"
        and not (joined and heading.tag in format.authors)
        # In MARC 21 a parallel form belongs to another thesaurus.
        if format.family != "marc21" or format.fields[heading.tag].use != "parallel"
    ]


def _kind(heading: Heading, format: AuthorityFormat) -> str:
    if heading.tag not in format.fields:
        return "other"
    layout = layout_of(heading, authority_rules(format.family))
    if format.fields[heading.tag].also and "title" in layout.elements:
        return "name-title"
    subdivides = format.fields[heading.tag].subdivides
    return "genre" if subdivides == "form" else subdivides or layout.kind


def _slots(heading: Heading, kind: str, format: AuthorityFormat, use: coded_data.Use) -> list[str]:
    if kind == "other" or not (use.head or use.subdivision):
        return []
    if subdivides := format.fields[heading.tag].subdivides:
        return [f"-{subdivides}"]
    elements: Sequence[str] = SUBDIVISIONS.get(kind, ())
    if format.family == "marc21":
        # Places and periods subdivide as they are; a term has a subdivision record of its own.
        coded = [use.subdivision] if isinstance(use.subdivision, str) and elements else []
        elements = elements if kind in ("place", "period") else coded
    elif not use.subdivision:
        elements = ()
    elif format.family == "unimarc" and kind == "topic" and is_period(heading.first("a") or ""):
        elements = ("period",)
    # INTERMARC has no separate kind of record for genres.
    heads = [kind, "genre"] if (format.family, kind) == ("intermarc", "topic") else [kind]
    if (format.family, kind, heading.indicators[0]) == ("marc21", "person", " "):
        heads.append("family")  # the indicator that would tell them apart is missing
    return (heads if use.head or not elements else []) + [f"-{element}" for element in elements]


def _replacement(retirement: Heading | None, format: AuthorityFormat) -> str:
    """A heading that was split has several replacements, and so none that can be chosen for it."""
    links = retirement.values(format.retirement.link) if retirement else []
    names = retirement.values(format.retirement.heading) if retirement else []
    if len(links) > 1 or len(names) > 1:
        return ""
    return recognise(links[0].rstrip(".")).key if links else f"={fold(names[0])}" if names else ""
