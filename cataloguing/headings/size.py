"""How large a heading can be and still be checked. ISO 2709 holds a third of this."""

from cataloguing.headings.heading import Heading
from cataloguing.headings.messages import Refusal, Text

MOST_SUBFIELDS = 500
LONGEST_VALUE = 20_000
LONGEST_HEADING = 30_000
# Before it is read, with room for its delimiters and escapes.
LONGEST_TEXT = 3 * LONGEST_HEADING

TOO_LARGE = Text(
    "A field can have 500 subfields at most, and a subfield 20,000 characters (30,000 in all)."
)


def is_too_large(heading: Heading) -> bool:
    letters = 0
    for _, value in heading.subfields:
        letters += len(value)
    if letters <= LONGEST_VALUE:
        return len(heading.subfields) > MOST_SUBFIELDS
    longest = max(len(value) for _, value in heading.subfields)
    return (
        letters > LONGEST_HEADING
        or longest > LONGEST_VALUE
        or len(heading.subfields) > MOST_SUBFIELDS
    )


def within_limits(heading: Heading) -> Heading:
    if is_too_large(heading):
        raise Refusal(TOO_LARGE)
    return heading


def short_enough(text: str) -> str:
    if len(text) > LONGEST_TEXT:
        raise Refusal(TOO_LARGE)
    return text
