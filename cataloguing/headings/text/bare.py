"""A heading's words without the marks that separate them, in any format."""

from cataloguing.headings.heading import Heading, Subfield
from cataloguing.headings.layout import Layout
from cataloguing.headings.text import marks


def bare(heading: Heading, layout: Layout) -> Heading:
    """`$aFlam, F. A.$q(Floyd A.),$d1901-1980.` becomes `$aFlam, F. A.$qFloyd A.$d1901-1980`."""
    settings = layout.rules.settings
    values = [subfield.value for subfield in heading.subfields]
    for at in layout.texts:
        values[at] = marks.without_separator(values[at], settings, layout.elements[at])
    opened: int | None = None
    for at in layout.texts:
        if not _goes_in_brackets(layout, at):
            opened = None
            continue
        if opened is None and values[at].startswith("(") and len(values[at]) > 2:
            opened = at
        if opened is not None and _closes(" ".join(values[opened : at + 1])):
            values[opened] = values[opened][1:]
            values[at] = values[at][:-1].rstrip()
            opened = None
    return heading._replace(subfields=tuple(map(Subfield, layout.codes, values)))


def _goes_in_brackets(layout: Layout, at: int) -> bool:
    definition = layout.definitions[at]
    return definition is not None and bool(
        definition.brackets or definition.join.endswith("brackets")
    )


def _closes(text: str) -> bool:
    """Whether the bracket that opens `text` is the one that its last character closes."""
    depth = 0
    for at, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if depth == 0:
            return at == len(text) - 1 and bool(text[1:-1].strip())
    return False
