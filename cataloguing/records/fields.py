"""A record's editable fields: which they are, and how they are stored once edited."""

import json
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from functools import cache

from cataloguing.headings import Heading, RuleSet, built_in
from cataloguing.headings.edits.script_pairs import mended
from cataloguing.headings.field import Field
from cataloguing.headings.layout import layout_of
from cataloguing.headings.rules.authority_formats import authority_rules
from cataloguing.headings.text.sameness import part_wordings
from cataloguing.marcfiles import Kind, MarcRecord


@cache
def _tag_starts(format: str) -> tuple[str, ...]:
    rules = built_in(format)
    starts = {tag[0] if tag[0] == "6" else tag for tag in rules.subject_tags}
    return tuple(sorted(filter(None, {*starts, rules.settings.paired_tag})))


def editable_headings(marc: MarcRecord) -> list[Heading]:
    """Subject fields with their other scripts, or an authority's forms, in the record's order."""
    if marc.format and marc.kind is Kind.AUTHORITY:
        known = authority_rules(marc.format).subject_tags
        return [h for h in marc.data_fields(*sorted({tag[0] for tag in known})) if h.tag in known]
    if marc.format is None or marc.kind is not Kind.BIBLIOGRAPHIC:
        return []
    rules = built_in(marc.format)
    tags = rules.subject_tags
    return [
        heading
        for heading in marc.data_fields(*_tag_starts(marc.format))
        if heading.tag in tags or rules.tag_of(heading) in tags
    ]


def subject_headings(marc: MarcRecord) -> list[Heading]:
    """A bibliographic record's subject fields, without their other scripts."""
    if marc.format is None or marc.kind is not Kind.BIBLIOGRAPHIC:
        return []
    tags = built_in(marc.format).subject_tags
    return [
        heading for heading in marc.data_fields(*_tag_starts(marc.format)) if heading.tag in tags
    ]


def headings_in_every_script(marc: MarcRecord) -> list[Heading]:
    """A bibliographic record's subject fields with their other scripts, in the record's order."""
    return editable_headings(marc) if marc.kind is Kind.BIBLIOGRAPHIC else []


def arranged(fields: Iterable[Field]) -> list[Field]:
    """Fields keep the cataloguer's order within each hundred of tags, and never leave it."""
    return sorted(fields, key=lambda field: field.heading.tag[0])


def imported_fields(marc: MarcRecord) -> list[Field]:
    return arranged(map(Field, editable_headings(marc)))


def headings_of(fields: Iterable[Field]) -> list[Heading]:
    return [field.heading for field in fields]


def dump_fields(fields: Sequence[Field]) -> str:
    return json.dumps([[*field.heading, field.held] for field in fields], separators=(",", ":"))


def load_fields(stored: str) -> list[Field]:
    return [
        Field(Heading.of(tag, indicators, subfields), tuple((part, id) for part, id in held))
        for tag, indicators, subfields, held in json.loads(stored)
    ]


def rewritten(field: Field, heading: Heading, rules: RuleSet) -> Field:
    """The field with a new heading. A held link stays with a part whose words stay."""
    if heading == field.heading or not field.held:
        return field._replace(heading=heading)
    old = part_wordings(field.heading, layout_of(field.heading, rules))
    new = part_wordings(heading, layout_of(heading, rules))
    moved = {
        before + n: after + n
        for before, after, size in SequenceMatcher(None, old, new, False).get_matching_blocks()
        for n in range(size)
    }
    unmoved = {words: n for n, words in enumerate(new) if n not in moved.values()}
    places = [(moved.get(n, unmoved.get(old[n])), id) for n, id in field.held if n < len(old)]
    return Field(heading, tuple(sorted((n, id) for n, id in places if n is not None)))


def with_pairs_kept(old: Sequence[Field], new: Sequence[Field], paired_tag: str) -> list[Field]:
    """Other scripts are edited beside their partners, but keep their own order in the record."""
    others = [field.heading.first("6") for field in old if field.heading.tag == paired_tag]

    def place(field: Field) -> int:
        linkage = field.heading.first("6")
        if field.heading.tag != paired_tag:
            return -1
        return others.index(linkage) if linkage in others else len(others)

    if list(new) == list(old):
        return list(new)
    ordered = sorted(new, key=place) if len(set(others)) == len(others) else list(new)
    headings = mended(headings_of(old), headings_of(ordered), paired_tag)
    return [Field(heading, field.held) for heading, field in zip(headings, ordered, strict=True)]
