"""From a format into the neutral form."""

from cataloguing.headings.conversion.names import personal_name
from cataloguing.headings.conversion.neutral import Neutral, NeutralPart, Piece, Report
from cataloguing.headings.heading import Heading
from cataloguing.headings.layout import Layout, layout_of
from cataloguing.headings.messages import Text
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.text.bare import bare
from cataloguing.headings.text.folding import filed, shown
from cataloguing.headings.text.marks import open_brackets
from cataloguing.headings.thesauri import bare_code, thesaurus_of

SPLIT_NAME = Text("The author was one string, and was taken apart as the name of a person.")
TAKEN_FOR_BODY = Text("The author was taken for a corporate body.")
FORM_OF_NAME = Text("With no forename, the name was taken to be in direct order.")
AS_SUBJECT = Text("Field {tag} is not a subject field, but was converted as one.")


def read(heading: Heading, rules: RuleSet, report: Report, *, keeping: bool = False) -> Neutral:
    """With `keeping`, what has no meaning is passed on and not reported as lost."""
    layout = layout_of(heading, rules)
    subfields = bare(heading, layout).subfields
    neutral = Neutral(layout.kind, [], set(layout.traits), family=rules.settings.family)
    for part in layout.parts:
        pieces = [
            Piece(_element(layout, at), subfields[at][1].strip(), subfields[at][0])
            for at in part.texts
        ]
        links = [subfields[at] for at in part.links if subfields[at].value.strip()]
        neutral.parts.append(NeutralPart([piece for piece in pieces if piece.value], links))
    for at, (code, value) in enumerate(subfields):
        own = layout.elements[at] in ("link", "embedded") or at == layout.source
        if at not in layout.texts and not own and value.strip():
            neutral.controls.append(Piece(layout.elements[at], value, code))
    neutral.parts[1:] = [part for part in neutral.parts[1:] if part.pieces or part.links]
    _thesaurus(neutral, heading, layout, report)
    _nonfiling(neutral, heading, layout)
    _name(neutral, layout, report)
    if heading.tag[0] != "6" and not keeping:
        report.notes.append(AS_SUBJECT.fill(tag=heading.tag))
    return neutral


def _element(layout: Layout, at: int) -> str:
    element = layout.elements[at]
    if layout.position_of(at) != "entry":
        return element
    # In embedded fields, the second entry element is the title.
    return "title" if layout.embedded and element == "work" else "entry"


def _thesaurus(neutral: Neutral, heading: Heading, layout: Layout, report: Report) -> None:
    neutral.thesaurus = thesaurus_of(heading, layout)
    if layout.source is None:
        return
    code, written = heading.subfields[layout.source]
    named = bare_code(written)
    if named.lower() == neutral.thesaurus and named.lower() not in _known(layout.rules):
        neutral.thesaurus = named  # a code that only one list knows keeps its capitals
    common = layout.rules.settings.thesaurus_codes.get(named.lower(), named.lower())
    if "/" in written or common != neutral.thesaurus.lower():
        report.lose(code, written)


def _known(rules: RuleSet) -> set[str]:
    settings = rules.settings
    return {*settings.thesaurus_codes.values(), *settings.thesaurus_indicators.values(), "rameau"}


def _nonfiling(neutral: Neutral, heading: Heading, layout: Layout) -> None:
    head, marks = neutral.parts[0].pieces, layout.rules.settings.filing_marks
    skipped = heading.indicators[layout.field.nonfiling_indicator - 1]
    if layout.field.nonfiling_indicator and skipped in "123456789":
        neutral.nonfiling = int(skipped)
    elif head and (whole := shown(head[0].value, marks)).endswith(
        files := filed(head[0].value, marks)
    ):
        neutral.nonfiling = len(whole) - len(files)
        head[0] = head[0]._replace(value=whole)


def _name(neutral: Neutral, layout: Layout, report: Report) -> None:
    head = neutral.parts[0].pieces
    if not head or head[0].element != "entry":
        return
    elements = {piece.element for piece in head}
    if neutral.kind == "name-title":
        _author(neutral, layout, report)
    elif (
        neutral.kind == "family"
        and open_brackets(head[0].value) == 1
        and head[-1].value.endswith(")")
    ):
        # Windsor (Royal house :$d1917- :$cGreat Britain)
        name, _, sort = head[0].value.partition("(")
        head[-1] = head[-1]._replace(value=head[-1].value[:-1])
        head[:1] = [head[0]._replace(value=name.strip()), Piece("qualifier", sort, head[0].code)]
    elif (
        neutral.kind == "body"
        and not layout.traits
        and any(e.startswith("meeting") for e in elements)
    ):
        neutral.kind = "meeting"
    elif neutral.kind == "person" and "inverted" in neutral.traits and "forename" not in elements:
        surname, _, forename = head[0].value.partition(", ")
        if forename and not layout.field.code_for("forename"):
            head[:1] = [head[0]._replace(value=surname), Piece("forename", forename, head[0].code)]
    if neutral.kind == "person" and not neutral.traits & {"inverted", "direct"}:
        elements = {piece.element for piece in head}
        neutral.traits.add("inverted" if "forename" in elements else "direct")
        if not elements & {"forename", "numeration", "numeration-key"}:
            report.notes.append(FORM_OF_NAME)


def _author(neutral: Neutral, layout: Layout, report: Report) -> None:
    head = neutral.parts[0].pieces
    embedded = [
        layout.rules.field(layout.field.embeds.get(tag, "")).kind for tag in layout.embedded
    ]
    if embedded and embedded[0] in ("person", "body", "family"):
        neutral.kind = embedded[0]
    elif {piece.element for piece in head} & {"forename", "dates", "numeration"}:
        neutral.kind = "person"
    elif len(pieces := personal_name(head[0].value)) > 1 and pieces[1].element != "qualifier":
        neutral.kind, head[:1] = "person", pieces
        report.notes.append(SPLIT_NAME)
    else:
        neutral.kind = "body"
        report.notes.append(TAKEN_FOR_BODY)
