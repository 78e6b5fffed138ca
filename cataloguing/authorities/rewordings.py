"""What following an authority owns, told from the authority alone and not from any change made."""

from collections.abc import Iterable

from cataloguing.authorities.description import script_of_form
from cataloguing.authorities.lookup import Lookup
from cataloguing.authorities.models import Authority
from cataloguing.headings import Heading
from cataloguing.headings.edits.ownership import Rewording
from cataloguing.headings.layout import layout_of
from cataloguing.headings.rules.authority_formats import authority_rules
from cataloguing.headings.text.sameness import subject_words, wording


def rewordings_of(
    authority: Authority, lookup: Lookup, *, variants: bool = False
) -> list[Rewording]:
    """From each form that it has or had to the form, in the same script, that now stands for it.

    A repair also owns the `variants`.
    """
    if (target := lookup.successor(authority)) is None:
        return []
    details = authority.details
    old = details.ever_established + (details.variants if variants else ())
    return between(old, target.details.established, target, identifiers=target != authority)


def rewordings_to(words: str, authority: Authority) -> list[Rewording]:
    """From words that a cataloguer has said are the authority's, to each of its forms."""
    forms = authority.details.established
    return [Rewording(words, new) for form in forms for new in _words(form, authority.family)]


def between(
    old: Iterable[Heading], new: Iterable[Heading], target: Authority, *, identifiers: bool
) -> list[Rewording]:
    family, new = target.family, list(new)
    return [
        Rewording(_words(before, family)[0], words, target.thesaurus, identifiers)
        for before in old
        for after in new
        if len({script_of_form(form, family) for form in (before, after)} - {""}) < 2
        for words in _words(after, family)
    ]


def _words(form: Heading, family: str) -> list[str]:
    """Without a numeral's filing key, and with it."""
    rules = authority_rules(family)
    layout, marks = layout_of(form, rules), rules.settings.filing_marks
    words = subject_words(form, layout)
    keys = [wording(form.subfields[at].value, marks) for at in layout.positions("numeration-key")]
    keyed = " ".join([words, *keys]) if "numeration" in layout.elements else words
    return list(dict.fromkeys([words, keyed]))
