"""Headings that come back as text, given again what the notation cannot carry."""

import unicodedata
from collections.abc import Sequence
from typing import Literal

from cataloguing.headings import Heading, RuleSet, write
from cataloguing.headings.field import Field
from cataloguing.headings.layout import layout_of
from cataloguing.headings.text.folding import unicode_form
from cataloguing.headings.thesauri import thesaurus_of
from cataloguing.records.fields import rewritten
from cataloguing.web.api.bodies import heading_in


def fields_from(texts: Sequence[str], stored: Sequence[Field], rules: RuleSet) -> list[Field]:
    """A field sent back as it was printed stays as it is stored, to the byte."""
    printed: dict[str, list[Field]] = {}
    for field in stored:
        printed.setdefault(write(field.heading), []).append(field)
    same = [printed[text].pop(0) if printed.get(text) else None for text in texts]
    replaced = [field for fields in printed.values() for field in fields if field.held]
    values = [value for field in stored for _code, value in field.heading.subfields]
    form = unicode_form(values)

    def changed(at: int) -> Field:
        heading = _normalised(heading_in(texts[at], f"headings[{at}].field"), form)
        return _with_held_links(heading, replaced, rules)

    return [field or changed(at) for at, field in enumerate(same)]


def _normalised(heading: Heading, form: Literal["NFC", "NFD"]) -> Heading:
    """New text takes the Unicode form of the record that it joins."""
    pairs = [(code, unicodedata.normalize(form, value)) for code, value in heading.subfields]
    return Heading.of(heading.tag, heading.indicators, pairs)


def _with_held_links(heading: Heading, replaced: Sequence[Field], rules: RuleSet) -> Field:
    """Links come from the replaced field, of the same tag and thesaurus, that keeps the most."""

    def vocabulary(one: Heading) -> tuple[str, object]:
        return one.tag, thesaurus_of(one, layout_of(one, rules))

    alike = [field for field in replaced if vocabulary(field.heading) == vocabulary(heading)]
    candidates = [rewritten(field, heading, rules) for field in alike]
    return max(candidates, key=lambda field: len(field.held), default=Field(heading))
