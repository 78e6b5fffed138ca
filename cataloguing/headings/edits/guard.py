"""The guard: compares headings before and after an automatic change with what the change owns.

It knows nothing of how the change was made. It reads both states afresh, and asks whether
anything that the change does not own is lost, added or altered.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from cataloguing.headings.caching import cached_by_heading
from cataloguing.headings.edits.ownership import Ownership, Rewording
from cataloguing.headings.heading import Heading
from cataloguing.headings.layout import Layout, layout_of
from cataloguing.headings.messages import Text
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text import marks, scripts
from cataloguing.headings.text.sameness import wording, words
from cataloguing.headings.thesauri import go_together, thesaurus_of

WORDS_LOST = Text("“{words}” would be lost")
WORDS_ADDED = Text("“{words}” would be added")
WORDS_MOVED = Text("its words would be rearranged")
STOP_LOST = Text("“{word}.” may be an abbreviation, and would lose its stop")
DIRECTION_LOST = Text("it would lose a direction mark")
IDENTIFIER_LOST = Text("the identifier {value} would be lost")
IDENTIFIER_ADDED = Text("it would gain the identifier {value}")
THESAURUS_CHANGED = Text("it would pass to another thesaurus")
FORM_CHANGED = Text("its marks, codes or indicators would change")
FIELD_LOST = Text("the field would be removed")
FIELD_ADDED = Text("a field would be added")

# After a name or term, these make it another one. Anything else, such as a title, only follows it.
DISTINGUISHING = (
    *("forename", "numeration", "numeration-key", "qualifier", "dates", "fuller-form"),
    *("miscellaneous", "family-place", "meeting-number", "meeting-date", "meeting-place"),
    *("inverted-part", "name-rest", "precision", "inversion", "continuation"),
)
CODES = ("source", "relator-code", "linkage")
STOPPED = re.compile(r"(?<![^\s.,;:(])[^\s.,;:(]+\.(?![.\d])")


class Harm(NamedTuple):
    """`before` is None for a field that would be added, and `after` for one that would go."""

    before: Heading | None
    after: Heading | None
    reason: Text


class Piece(NamedTuple):
    """One subfield, as the guard reads it."""

    words: tuple[str, ...]
    element: str
    starts_a_part: bool


def harms(
    before: Sequence[Heading], after: Sequence[Heading], owns: Ownership, rules: RuleSet
) -> list[Harm]:
    """What a change to a record's headings does that it does not own. Empty if it is harmless.

    Each field must live on in one of `after`. Two may share one, if it has all that both had.
    """
    gone = list((Counter(before) - Counter(after)).elements())
    come = list((Counter(after) - Counter(before)).elements())
    gone = [heading for heading in gone if heading not in owns.leaving]
    come = [heading for heading in come if heading not in owns.arriving]
    # A field that takes its twin's place takes the twin's identifiers too.
    shared = frozenset(value for h in gone for value in _identifiers(h, layout_of(h, rules)))
    shared = shared if len(after) < len(before) else frozenset()

    def may_become(old: Heading, new: Heading) -> bool:
        return harm_to(old, new, owns, rules, shared) is None

    unexplained, orphans = list(come), []
    for old in gone:
        heir = next((new for new in unexplained if may_become(old, new)), None)
        if heir is not None:
            unexplained.remove(heir)
        elif not any(_takes_in(old, new, owns, rules) for new in after if new != old):
            orphans.append(old)
    return _described(orphans, unexplained, owns, rules)


def _takes_in(old: Heading, survivor: Heading, owns: Ownership, rules: RuleSet) -> bool:
    """Only a change that rewords or links makes twins; a repair leaves both for a cataloguer."""
    own = frozenset(_identifiers(survivor, layout_of(survivor, rules)))
    return bool(owns.rewordings) and harm_to(old, survivor, owns, rules, own) is None


def _described(
    orphans: list[Heading], unexplained: list[Heading], owns: Ownership, rules: RuleSet
) -> list[Harm]:
    """Pair each lost field with the new one that is most like it, to say what went wrong."""
    found = []
    for old in orphans:
        new = max(unexplained, key=lambda new: _likeness(old, new), default=None)
        if new is None:
            found.append(Harm(old, None, FIELD_LOST))
        else:
            unexplained.remove(new)
            found.append(Harm(old, new, harm_to(old, new, owns, rules) or FIELD_LOST))
    return found + [Harm(None, new, FIELD_ADDED) for new in unexplained]


def _likeness(one: Heading, other: Heading) -> int:
    these, those = ({w for _, value in h.subfields for w in words(value)} for h in (one, other))
    return len(these & those) + (one.tag == other.tag)


@cached_by_heading(4096)
def harm_to(
    before: Heading,
    after: Heading,
    owns: Ownership,
    rules: RuleSet,
    twins_identifiers: frozenset[str] = frozenset(),
) -> Text | None:
    """Why one field may not become another under `owns`, or None if it may."""
    if before == after:
        return None
    old, new = layout_of(before, rules), layout_of(after, rules)
    used: list[Rewording] = []
    for these, those in zip(_pieces(before, old), _pieces(after, new), strict=True):
        wanted = [word for piece in those for word in piece.words]
        path = _explanation(these, wanted, owns, thesaurus_of(before, old))
        if path is None:
            return _difference([word for piece in these for word in piece.words], wanted, owns)
        used += path
    released = any(rewording.identifiers for rewording in used)
    lost = _identifiers(before, old) - _identifiers(after, new)
    gained = _identifiers(after, new) - _identifiers(before, old) - twins_identifiers
    if lost and not released:
        return IDENTIFIER_LOST.fill(value=min(lost))
    if gained and not (released or owns.new_identifiers):
        return IDENTIFIER_ADDED.fill(value=min(gained))
    if not owns.form:
        return None if _form(before, old) == _form(after, new) else FORM_CHANGED
    if not released and not _same_thesaurus(before, after, old, new):
        return THESAURUS_CHANGED
    return _lost_mark(before, after, old, used)


def _is_identifier(layout: Layout, at: int) -> bool:
    return layout.elements[at] in ("link", "uri") or layout.codes[at] == "9"


def _identifiers(heading: Heading, layout: Layout) -> set[str]:
    found = (value for at, (_, value) in enumerate(heading.subfields) if _is_identifier(layout, at))
    return {" ".join(value.split()) for value in found} - {""}


def _form(heading: Heading, layout: Layout) -> object:
    subfields = [one for at, one in enumerate(heading.subfields) if not _is_identifier(layout, at)]
    return heading.tag, heading.indicators, subfields


def _same_thesaurus(before: Heading, after: Heading, old: Layout, new: Layout) -> bool:
    """A code may be corrected to the one that the rule set lists for it: "lc" to "lcsh"."""
    named, renamed = thesaurus_of(before, old), thesaurus_of(after, new)
    synonyms = (rule.get("synonyms", {}) for rule in old.rules.rules.values())
    return go_together(named, renamed) or any(one.get(named) == renamed for one in synonyms)


def _pieces(heading: Heading, layout: Layout) -> tuple[list[Piece], list[Piece], list[Piece]]:
    """What the subject is; how the resource relates to it; and the other data in the field."""
    starts = {part.texts[0] for part in layout.parts if part.texts}
    subject: list[Piece] = []
    relation: list[Piece] = []
    data: list[Piece] = []
    for at, (code, value) in enumerate(heading.subfields):
        element = layout.elements[at]
        if _is_identifier(layout, at) or element in CODES or code == "2":
            continue
        piece = Piece(
            tuple(words(value, layout.rules.settings.filing_marks)), element, at in starts
        )
        shown = relation if element in ("relator", "caption") else subject
        (shown if at in layout.texts else data).append(piece)
    return subject, relation, data


def _explanation(
    pieces: Sequence[Piece], wanted: Sequence[str], owns: Ownership, thesaurus: str
) -> list[Rewording] | None:
    """The owned rewordings that turn `pieces` into the `wanted` words, or None if none do."""
    # For each number of pieces read: how many wanted words they can account for, and by what.
    reached: list[dict[int, list[Rewording]]] = [{} for _ in range(len(pieces) + 1)]
    reached[0][0] = []
    for at, piece in enumerate(pieces):
        steps = _rewordings_from(pieces, at, owns, thesaurus) if reached[at] else []
        for done, used in reached[at].items():
            if tuple(wanted[done : done + len(piece.words)]) == piece.words:
                _reach(reached[at + 1], done + len(piece.words), used)
            for stop, rewording in steps:
                length = len(rewording.new.split())
                if _bag(wording(" ".join(wanted[done : done + length]))) == _bag(rewording.new):
                    _reach(reached[stop], done + length, [*used, rewording])
    return reached[-1].get(len(wanted))


def _reach(states: dict[int, list[Rewording]], done: int, used: list[Rewording]) -> None:
    """Store `used` in `states[done]`, unless rewordings of as much weight are there."""
    if done not in states or _weight(used) > _weight(states[done]):
        states[done] = used


def _weight(used: list[Rewording]) -> tuple[int, int]:
    return sum(rewording.identifiers for rewording in used), len(used)


def _bag(text: str) -> list[str]:
    """The words, sorted, since formats order a name's dates and qualifiers differently."""
    return sorted(text.split())


def _rewordings_from(
    pieces: Sequence[Piece], start: int, owns: Ownership, thesaurus: str
) -> list[tuple[int, Rewording]]:
    """Each owned rewording whose old words are those of some pieces, with where they stop."""
    own = wording(" ".join(pieces[start].words))
    found = [(start + 1, listed) for listed in owns.listed_values if listed.old == own]
    possible = [one for one in owns.rewordings if go_together(one.thesaurus, thesaurus)]
    if not pieces[start].starts_a_part or not possible:
        return found
    longest = max(len(one.old.split()) for one in possible)
    read: list[str] = []
    keyless: list[str] = []  # INTERMARC's key to a numeral may be on one side alone
    for stop, piece in enumerate(pieces[start:], start + 1):
        read += piece.words
        keyless += piece.words if piece.element != "numeration-key" else ()
        if len(keyless) > longest:
            break
        if stop == len(pieces) or pieces[stop].element not in DISTINGUISHING:
            bags = _bag(wording(" ".join(read))), _bag(wording(" ".join(keyless)))
            found += [(stop, one) for one in possible if _bag(one.old) in bags]
    return found


def _difference(before: Sequence[str], after: Sequence[str], owns: Ownership) -> Text:
    """The words to name: where there is a choice, those that no rewording accounts for."""
    owned = {word for one in owns.rewordings for word in f"{one.old} {one.new}".split()}
    for said, these, those in ((WORDS_LOST, before, after), (WORDS_ADDED, after, before)):
        if found := list(Counter(these) - Counter(those)):
            return said.fill(words=" ".join([w for w in found if wording(w) not in owned] or found))
    return WORDS_MOVED


def _lost_mark(before: Heading, after: Heading, old: Layout, used: list[Rewording]) -> Text | None:
    """The marks that sameness passes over, though a reader would miss them."""
    reworded = {word for rewording in used for word in rewording.old.split()}
    text = " ".join(value for _, value in after.subfields)
    kept = Counter(wording(found) for found in STOPPED.findall(text))
    for at in old.texts:
        value = before.subfields[at].value
        for found in STOPPED.finditer(value):
            word = wording(found[0])
            start = max(0, found.end() - 60)
            separates = marks.stop_only_separates(
                value[start : found.end()], old.rules.settings, old.elements[at]
            )
            kept[word] -= not separates
            if kept[word] < 0 and not set(word.split()) <= reworded:
                return STOP_LOST.fill(word=found[0][:-1])
    own = "".join(before.subfields[at].value for at in old.texts)
    if not used and not own.isascii() and scripts.scripts_in(own) & scripts.RIGHT_TO_LEFT:
        unseen = [sum(map(one.count, scripts.DIRECTION_MARKS)) for one in (own, text)]
        return DIRECTION_LOST if unseen[1] < unseen[0] else None
    return None
