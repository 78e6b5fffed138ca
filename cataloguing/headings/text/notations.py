"""A field as one line of text, in the notations that cataloguers copy and paste."""

import re
import unicodedata
from html.entities import name2codepoint
from itertools import pairwise
from typing import NamedTuple

from cataloguing.headings.heading import BLANK, Heading, Subfield
from cataloguing.headings.messages import Refusal, Text
from cataloguing.headings.rules.rule_set import RuleSet
from cataloguing.headings.size import short_enough, within_limits
from cataloguing.headings.text.winibw import from_winibw

NO_TAG = Text(
    "This is not a coded field: it should begin with a three-digit tag, as in 600 10 $aSand, George."  # noqa: E501
)
NO_SUBFIELD = Text("After the tag {tag}, expected two indicators and a subfield such as $a.")
SEVERAL = Text("This holds more than one field. Give one at a time.")


class NotAHeading(Refusal):
    pass


class Notation(NamedTuple):
    label: str
    start: str
    blank: str
    subfield: str
    between: str = ""
    implicit_a: bool = False


NOTATIONS = {
    "vedette": Notation("Vedette", "{tag} {indicators} ", "#", "${code}{value}"),
    "marcedit": Notation("MarcEdit", "={tag}  {indicators}", "\\", "${code}{value}"),
    "oclc": Notation("OCLC Connexion", "{tag} {indicators} ", " ", "ǂ{code} {value}", " ", True),
    "alma": Notation("Alma", "{tag} {indicators} ", " ", "$${code} {value}", " "),
    "koha": Notation("Koha", "{tag} {indicators} ", "_", "‡{code}{value}"),
    "folio": Notation("FOLIO", "{tag} {indicators} ", "\\", "${code} {value}", " "),
    "sudoc": Notation("Sudoc (WinIBW)", "{tag} {indicators}", "#", "${code}{value}"),
}

BLANKS = str.maketrans(dict.fromkeys("#\\_^-.□␢ƀ⚭\t\u00a0", BLANK))
INDICATOR = r"[0-9#\\_|^.\-□␢ƀ⚭]"
TAG = re.compile(r"[\s\ufeff\u200b\u200e]*(=?)([0-9]{3})")
# Before a delimiter that cannot be an indicator, anything may stand as one, to be judged later.
MARKED = re.compile(
    r"([ \t\xa0]*+(?:[^\s$‡ǂ†＄][ \t\xa0]*+){0,2}?)(?:(?<=\s)L\s+)?(\$\$|[$‡ǂ†▼＄\x1f])(?=\S)"
)
PLAIN = re.compile(rf"(\s*+(?:{INDICATOR}\s*+){{0,2}})([|_#]|[*^](?=[a-z]))(?=[a-z0-9])")
IMPLICIT_A = re.compile(rf"(\s*+{INDICATOR}\s*+{INDICATOR}|\s++{INDICATOR}|\s{{3}})\s++(?=\S)")
CODE = "[0-9A-Za-z]"
DELIMITERS = {
    # A dollar between capitals is a letter, as in A$AP.
    "$": rf"\$(?!(?<=[A-Z]\$)[A-Z]{{2}})({CODE})",
    "$$": rf"\$\$({CODE})",
    "_": r"(?<!\S)_([a-z0-9])",
    "ǂ": r"ǂ([a-z0-9])",  # before a capital it is a click consonant, as in ǂKhomani
    **{mark: rf"{re.escape(mark)}([a-z0-9])" for mark in "|#†^*"},
    **{mark: rf"{mark}({CODE})" for mark in "‡▼＄\x1f"},
}
SPLITTERS = {mark: re.compile(rf"{pattern}|[‡ǂ]([a-z0-9])") for mark, pattern in DELIMITERS.items()}
# A year that is broken from its hyphen is no tag.
NEXT_FIELD = re.compile(
    r"(?=[\r\n])(?<![\r\n])"
    r"(?:(?<![0-9]-)|(?!\s*+[0-9]{3,4} ?[$‡ǂ|][b-z]|\s*+(?:1[0-9]|20)[0-9]{2}(?![0-9]|.a)))"
    r"[\r\n]\s*+=?[0-9]{3}[ \t#\\_0-9|]{0,6}[$‡ǂ|_]"
)

ALEPH_COLUMNS = re.compile(r".. [A-Z] \$\$")
# Copying from a table on a web page squeezes out the space of a blank indicator.
LONE_INDICATOR = re.compile(r" [0-9]\t")
LINE_BREAK = re.compile(r"[\r\n]\s*")
# A line that breaks after a hyphen or a delimiter, or between ideographs, had no space there.
UNSPACED_BREAK = re.compile(r"[^\s-]-.|.[$‡ǂ].|.[\u3040-\u9fff]{2}")

MNEMONICS = {"dollar": "$", "lcub": "{", "rcub": "}", "bsol": "\\"}
ACCENTS = {
    **{"grave": "\u0300", "acute": "\u0301", "circ": "\u0302", "tilde": "\u0303"},
    **{"macr": "\u0304", "breve": "\u0306", "dot": "\u0307", "uml": "\u0308", "ring": "\u030a"},
    **{"caron": "\u030c", "dotb": "\u0323", "cedil": "\u0327", "ogon": "\u0328"},
}
ESCAPE = re.compile(r"\{(dollar|lcub|rcub|bsol|U\+[0-9A-F]{4})\}")
MARCEDIT_LETTER = re.compile(rf"\{{({'|'.join(ACCENTS)})\}}(\w)|\{{([A-Za-z]+|u[0-9A-F]{{4}})\}}")
UNPRINTABLE = re.compile(
    r"\$|\{(?=(?:dollar|lcub|rcub|bsol|U\+[0-9A-F]{4})\})|‡|ǂ(?=[a-z0-9])|[\0-\x1f\x85\u2028\u2029]"
)


def parse(text: str, rules: RuleSet | None = None) -> Heading:
    """Read a field in any known notation, and by the conventions of `rules` if they have any.

    Spaces around a value, and line breaks, are layout.

    >>> write(parse("600 10 Sand, George, ǂd 1804-1876."))
    '600 10 $aSand, George,$d1804-1876.'
    """
    if not (start := TAG.match(short_enough(text))):
        raise NotAHeading(NO_TAG)
    marcedit, tag = start.groups()
    rest = text[start.end() :]
    if NEXT_FIELD.search(rest):
        raise NotAHeading(SEVERAL)
    if marcedit and rest.startswith("  "):
        rest = rest[1:]
    header, mark, body = divide(tag, _unwrapped(rest))
    indicators = _indicators(header)
    if ALEPH_COLUMNS.match(rest):
        indicators = rest[:2].translate(BLANKS)
    elif rules and LONE_INDICATOR.fullmatch(header):
        indicators = _placed(header[1], tag, rules)
    heading = Heading(tag, indicators, _subfields(body[0], body[1:], mark, bool(marcedit)))
    return within_limits(from_winibw(heading) if rules and rules.settings.winibw else heading)


def _unwrapped(text: str) -> str:
    lines = LINE_BREAK.split(text)
    lines[:-1] = [line.rstrip(" \t") for line in lines[:-1]]
    pieces = lines[:1]
    for before, line in pairwise(lines):
        pieces += ["" if UNSPACED_BREAK.fullmatch(before[-2:].rjust(2) + line[:1]) else " ", line]
    return "".join(pieces)


def parse_subfields(text: str, first_code: str) -> tuple[Subfield, ...]:
    """Read a piece of a field. Text before the first delimiter, if any, takes `first_code`."""
    text = " ".join(short_enough(text).splitlines())
    subfields = _subfields(first_code, text, _delimiter_in(text), False)
    within_limits(Heading("", "", subfields))
    return subfields if subfields[0].value or len(subfields) == 1 else subfields[1:]


def _delimiter_in(text: str) -> str:
    found = (mark for mark in ("ǂ", "‡", "$$", "$", "|") if re.search(DELIMITERS[mark], text))
    return next(found, "‡")


def _subfields(first_code: str, text: str, mark: str, marcedit: bool) -> tuple[Subfield, ...]:
    first, *pieces = SPLITTERS[mark].split(text)
    others = zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True)
    pairs = [(first_code, first), *((code or other, value) for code, other, value in others)]
    return tuple(Subfield(code, _unescaped(value.strip(), marcedit)) for code, value in pairs)


def divide(tag: str, rest: str) -> tuple[str, str, str]:
    """The indicators as written, the delimiter, and the subfields from their first code on."""
    if (found := MARKED.match(rest)) and rest[found.end()].isalnum():
        return found[1], found[2], rest[found.end() :]
    found = PLAIN.match(rest)
    if found and (rest[found.end()].isalpha() or len("".join(found[1].split())) > 0):
        return found[1], found[2], rest[found.end() :]
    if found := IMPLICIT_A.match(rest):
        body = rest[found.end() :]
        return found[1], _delimiter_in(body), "a" + body
    raise NotAHeading(NO_SUBFIELD.fill(tag=tag))


def _indicators(header: str) -> str:
    written = "".join(header.split())
    if len(written) == 1:
        # One indicator is a space: its side shows in the room left after the tag.
        second = re.match(r"\s\s", header) is not None
        written = BLANK + written if second else written + BLANK
    return written.translate(BLANKS).ljust(2)


def _placed(digit: str, tag: str, rules: RuleSet) -> str:
    """Two indicators from one digit. It is the second if that one cannot be blank."""
    second = rules.field(tag).indicators[1].values
    return BLANK + digit if digit in second and BLANK not in second else digit + BLANK


def _unescaped(value: str, marcedit: bool) -> str:
    if marcedit:
        value = MARCEDIT_LETTER.sub(_marcedit_letter, value)
    return ESCAPE.sub(_escaped_character, value)


def _escaped_character(found: re.Match[str]) -> str:
    if found[1] in MNEMONICS:
        return MNEMONICS[found[1]]
    character = chr(int(found[1][2:], 16))
    return found[0] if unicodedata.category(character) == "Cs" else character


def _marcedit_letter(found: re.Match[str]) -> str:
    if found[1]:
        return unicodedata.normalize("NFC", found[2] + ACCENTS[found[1]])
    if re.fullmatch("u[0-9A-F]{4}", found[3]):
        return f"{{U+{found[3][1:]}}}"
    return chr(name2codepoint[found[3]]) if found[3] in name2codepoint else found[0]


def _escape(found: re.Match[str]) -> str:
    return {"$": "{dollar}", "{": "{lcub}"}.get(found[0]) or f"{{U+{ord(found[0]):04X}}}"


def write(heading: Heading, notation: str = "vedette") -> str:
    """Print a field on one line, composed (NFC).

    >>> write(parse("600 #1 $aSand$bGeorge"), "marcedit")
    '=600  \\\\1$aSand$bGeorge'
    """
    style = NOTATIONS[notation]
    subfields = [
        style.subfield.format(code=code, value=escaped(value, style))
        for code, value in heading.subfields
    ]
    if style.implicit_a and subfields and heading.subfields[0].code == "a":
        value = escaped(heading.subfields[0].value, style)
        if value[:1].isalpha() and "$" not in value and "|" not in value:
            subfields[0] = value
    indicators = heading.indicators.replace(BLANK, style.blank)
    return style.start.format(tag=heading.tag, indicators=indicators) + style.between.join(
        subfields
    )


def escaped(value: str, style: Notation) -> str:
    text = UNPRINTABLE.sub(_escape, unicodedata.normalize("NFC", value))
    return text if "$" in style.subfield else text.replace("{dollar}", "$")


def printable(value: str) -> str:
    """A value as the product's own notation prints it."""
    return escaped(value, NOTATIONS["vedette"])
