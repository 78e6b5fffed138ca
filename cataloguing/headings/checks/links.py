"""Checks of the identifiers that link a heading's parts to authority records."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from cataloguing.headings import identifiers
from cataloguing.headings.caching import cached_by_text
from cataloguing.headings.checks.registry import (
    Fault,
    Shape,
    Slip,
    check,
    for_document_type,
    removed,
)
from cataloguing.headings.heading import Heading
from cataloguing.headings.layout import Part
from cataloguing.headings.messages import Text
from cataloguing.headings.rules.definitions import LinkDefinition, Status
from cataloguing.headings.rules.rule_set import Rule, Settings
from cataloguing.headings.rules.shipped import shipped
from cataloguing.headings.thesauri import usual_name

SCHEMES = {
    "bnf": Text("BnF number"),
    "ppn": Text("PPN"),
    "lccn": Text("LCCN"),
    "isni": Text("ISNI"),
}
TERMS = ("topic", "genre", "period")
MALFORMED = re.compile(r"[()]|[^\d\s]\s+\S|\d\s+[^\d\s]|^(?:h?ttps?\b|www\.|id\.loc\.gov)")
AGENCY_ADDRESSES = ("id.loc.gov/authorities/", "id.worldcat.org/fast/", "id.nlm.nih.gov/mesh/")
URI = re.compile(r"(?:\(uri\) ?)?[A-Za-z][A-Za-z0-9+.-]*:\S+")


def _tabulated(shape: Shape) -> Iterator[tuple[Part, LinkDefinition]]:
    for part in shape.layout.parts:
        code = "a" if part.is_head else shape.layout.codes[part.texts[0]]
        if definition := shape.field.links.get(code):
            yield part, definition


def _first(part: Part) -> int | None:
    return part.texts[0] if part.texts else None


@check("required-link", "shape")
def required_link(rule: Rule, shape: Shape) -> Iterator[Fault]:
    for part, link in _tabulated(shape):
        if not part.links and link.status_in(shape.context.document_type) is Status.REQUIRED:
            yield Fault(_first(part), {"code": link.code}, firm=link.firm)


@check("allowed-link", "shape")
def allowed_link(rule: Rule, shape: Shape) -> Iterator[Fault]:
    for part, link in _tabulated(shape):
        if link.status_in(shape.context.document_type) is Status.FORBIDDEN:
            details = {"code": link.code, "scope": for_document_type(shape, link.status_for)}
            for at in part.links:
                yield Fault(at, details, removed(at), safe=False, firm=link.firm)


@check("single-link", "shape")
def single_link(rule: Rule, shape: Shape) -> Iterator[Fault]:
    seen: set[str] = set()
    for part, link in _tabulated(shape):
        if part.links and not link.repeatable:
            if link.code in seen:
                yield Fault(part.links[0], {"code": link.code}, firm=link.firm)
            seen.add(link.code)


def _surplus(shape: Shape) -> list[int]:
    layout = shape.layout
    # A name and its title may each have a link, though they make one part.
    titles = len(layout.positions("title", "work")) if shape.field.kind == "name-title" else 0
    return layout.positions("link")[len(layout.parts) + titles :]


@check("no-surplus-link", "shape")
def no_surplus_link(rule: Rule, shape: Shape) -> Iterator[Fault]:
    if not shape.settings.link_stands_for_text:
        yield from (Fault(at) for at in _surplus(shape))


@check("one-link-per-part", "shape", surplus="flag")
def one_link_per_part(rule: Rule, shape: Shape) -> Iterator[Fault]:
    """Says nothing where the links outnumber the parts, unless `surplus` is set."""
    if shape.settings.link_stands_for_text or (_surplus(shape) and not rule.get("surplus")):
        return
    for part in shape.layout.parts:
        allowed = 2 if part.is_head and shape.field.kind == "name-title" else 1
        yield from (Fault(at) for at in part.links[allowed:])


@check("linked", "shape", idle=("links_required", "none"))
def linked(rule: Rule, shape: Shape) -> Iterator[Fault]:
    layout, wanted = shape.layout, shape.settings.links_required
    if wanted == "none" or shape.field.code_for("link") is None:
        return
    # An identifier at the end of the field stands for the heading as a whole.
    each = wanted == "all" and shape.settings.link_position == "before"
    for part in layout.parts if each else layout.parts[:1]:
        if part.texts and not part.links:
            yield Fault(part.texts[0])


@check("identifier", "value")
def identifier(rule: Rule, settings: Settings, value: str) -> Slip | None:
    found = identifiers.recognise(value.rstrip("."), settings.local_prefix)
    expected = settings.link_scheme
    if not value.strip() or found.scheme == "local":
        return None
    if expected and found.scheme in ("number", "bnf", "ppn") and found.scheme != expected:
        return Slip(details={"scheme": SCHEMES[expected]})
    # Nine bare digits need not be a PPN, unless the rule set says that they are.
    if found.valid or (value.strip()[:1].isdigit() and found.scheme != expected):
        return None
    return Slip(details={"scheme": SCHEMES[found.scheme]})


@check("well-formed-identifier", "value")
def well_formed_identifier(rule: Rule, settings: Settings, value: str) -> Slip | None:
    """Bare numbers of all sorts are in use, so only what could be nobody's is faulted."""
    found = identifiers.recognise(value.rstrip("."), settings.local_prefix)
    if found.scheme == "number":
        return Slip() if MALFORMED.search(found.number) else None
    unread = found.scheme == "uri" and found.number.startswith(AGENCY_ADDRESSES)
    return Slip() if unread else None


@check("uri", "value")
def uri(rule: Rule, settings: Settings, value: str) -> Slip | None:
    return Slip() if value.strip() and not URI.fullmatch(value.strip()) else None


@lru_cache(maxsize=1)
def _owned_identifiers() -> list[tuple[tuple[str, ...], dict[str, Any]]]:
    return [(tuple(row["keys"]), row) for row in shipped("thesauri")["identifiers"].values()]


@cached_by_text(4096)
def foreign_thesaurus(value: str, thesaurus: str, kind: str) -> str:
    """The name of the thesaurus that an identifier belongs to, if that is not the heading's."""
    key = identifiers.recognise(value.strip().rstrip(".")).key
    for starts, row in _owned_identifiers():
        if key.startswith(starts) and usual_name(thesaurus) not in row["thesauri"]:
            return "" if row.get("terms_only") and kind not in TERMS else str(row["label"])
    return ""


@check(
    "identifier-of-thesaurus",
    "heading",
    applies=lambda rule, shape: shape.thesaurus and "link" in shape.layout.elements,
)
def identifier_of_thesaurus(rule: Rule, shape: Shape, heading: Heading) -> Iterator[Fault]:
    for at in shape.layout.positions("link"):
        if owner := foreign_thesaurus(
            heading.subfields[at].value, shape.thesaurus, shape.layout.kind
        ):
            details = {"owner": owner, "thesaurus": shape.thesaurus}
            yield Fault(at, details, removed(at), safe=False)


@check("authority", "authority")
def authority() -> None:
    """Holds the place of the checks that need a catalogue, which runs them itself."""
