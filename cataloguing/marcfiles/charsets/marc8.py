"""MARC-8: every script on reading, the Latin sets on writing."""

import re
import unicodedata

from pymarc.marc8_mapping import CODESETS, ODD_MAP

from cataloguing.marcfiles.charsets.accents import UNDECODABLE, AccentFirstSet

_ASCII, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
_SETS: dict[int, dict[int, tuple[int, int]]] = CODESETS

LATIN = AccentFirstSet(
    {byte: chr(point) for byte, (point, _) in _SETS[_ANSEL].items()},
    more_accents="".join(
        chr(point) for table in _SETS.values() for point, accent in table.values() if accent
    ),
)

_REFERENCE = re.compile("&#x([0-9A-Fa-f]{4,6});")
ESCAPE = re.compile(rb"\x1b(?:([gbps])|(\$?[(,)-]|\$)!?([1-4BENQS]))")


def decode(data: bytes) -> str:
    """Decode one subfield, which always starts in the Latin sets."""
    text = _decode(data)
    return without_references(text) if "&#x" in text else text


def without_references(text: str) -> str:
    """MARC 21's lossless conversion spells a character that MARC-8 lacks as `&#x0219;`."""
    read = _REFERENCE.sub(_referred_to, text)
    return text if read == text else unicodedata.normalize("NFC", read)


def _referred_to(reference: re.Match[str]) -> str:
    point = int(reference[1], 16)
    is_text = 0xA0 <= point <= 0x10FFFF and not 0xD800 <= point <= 0xDFFF and point != 0xFFFD
    return chr(point) if is_text or point == ord("|") else reference[0]


def with_references(text: str) -> str:
    return "".join(one if LATIN.encode(one) else f"&#x{ord(one):04X};" for one in text)


def _decode(data: bytes) -> str:
    if b"\x1b" not in data:
        return LATIN.decode(data)
    working = [_ASCII, _ANSEL]
    characters = []
    at = 0
    while at < len(data):
        if data[at] == 0x1B and (escape := ESCAPE.match(data, at)):
            if escape[1]:
                working[0] = _ASCII if escape[1] == b"s" else escape[1][0]
            else:
                working[escape[2][-1] in b")-"] = escape[3][0]
            at = escape.end()
            continue
        character, width = _character(data, at, working[data[at] >> 7])
        characters.append(character)
        at += width
    return LATIN.compose("".join(characters))


def _character(data: bytes, at: int, script: int) -> tuple[str, int]:
    byte = data[at]
    if byte & 0x7F <= 0x20:
        return LATIN.table[byte], 1
    table = _SETS[script]
    if script == _EAST_ASIAN:
        code = int.from_bytes(data[at : at + 3]) & 0x7F7F7F
        point = table[code][0] if code in table else ODD_MAP.get(code)
        return chr(point) if point else UNDECODABLE, 3
    # A set may be called into either half; the tables list it in its usual one.
    entry = table.get(byte) or table.get(byte ^ 0x80)
    return chr(entry[0]) if entry else UNDECODABLE, 1
