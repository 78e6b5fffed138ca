"""The names in braces by which MARCMaker and MarcEdit spell characters."""

import re
import unicodedata
from html.entities import name2codepoint

from cataloguing.marcfiles.charsets import codec, marc8
from cataloguing.marcfiles.terms import Charset

# Each name stands for a MARC-8 byte, so an accent comes before its letter.
_ROWS = {
    0x8D: "joiner nonjoin",
    0xA1: "Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn Ohorn Uhorn",
    0xAE: "mlrhring",
    0xB0: "mllhring lstrok ostrok dstrok thorn aelig oelig hardsign inodot pound eth",
    0xBC: "ohorn uhorn",
    0xC0: "deg scriptl phono copy sharp iquest iexcl",
    0xE0: "hooka grave acute circ tilde macr breve dot uml caron ring llig rlig rcommaa dblac",
    0xEF: "candra cedil ogon dotb dbldotb ringb dblunder under commab rcedil breveb",
    0xFA: "ldbltil rdbltil",
    0xFE: "commaa",
}
_RESERVED = {"dollar": 0x24, "bsol": 0x5C, "lcub": 0x7B, "rcub": 0x7D, "esc": 0x1B}
_BYTES = _RESERVED | {
    name: first + column for first, row in _ROWS.items() for column, name in enumerate(row.split())
}
_NAMES = {byte: f"{{{name}}}" for name, byte in _BYTES.items()}
_ESCAPES = {byte: f"{{{byte:02X}}}" for byte in range(0x20)} | {b: _NAMES[b] for b in b"${}"}
_ACCENTS = "|".join(name for name, byte in _BYTES.items() if byte >= 0xE0)
_NAME = r"\{([A-Za-z0-9+]{2,10})\}"
_CLUSTER = re.compile(rf"(?:\{{(?:{_ACCENTS}|[EF][0-9A-F])\}})++(?:{_NAME}|.)?|{_NAME}", re.DOTALL)
_MNEMONIC = re.compile(_NAME)
_HEXADECIMAL = re.compile("[0-9A-F]{2}")
_CODE_POINT = re.compile(r"(?:U\+|u)((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4}|[12][0-9A-Fa-f]{4})")


def decode(text: str) -> str:
    """`decode("Pr{acute}evost")` is "Prévost". An unknown name stays as typed."""
    if "{" not in text:
        return text
    if "{esc}" in text and text.isascii():
        data = _MNEMONIC.sub(lambda m: m[0] if (b := _byte(m[1])) is None else chr(b), text)
        if codec.is_decodable(data.encode("latin-1"), Charset.MARC8):
            return marc8.decode(data.encode("latin-1"))
    return _CLUSTER.sub(lambda m: marc8.LATIN.compose(_MNEMONIC.sub(_character, m[0])), text)


def _byte(name: str) -> int | None:
    return int(name, 16) if _HEXADECIMAL.fullmatch(name) else _BYTES.get(name)


def _character(match: re.Match[str]) -> str:
    name = match[1]
    if (byte := _byte(name)) is not None:
        character = chr(byte) if byte < 0x80 else marc8.LATIN.table[byte]
        return match[0] if character == "\ufffd" else character
    if point := _CODE_POINT.fullmatch(name):  # Sierra writes {u675C}
        return chr(int(point[1], 16))
    # MarcEdit names whole letters as HTML does: {eacute}.
    if name in name2codepoint and unicodedata.category(chr(name2codepoint[name]))[0] == "L":
        return chr(name2codepoint[name])
    return "€" if name == "euro" else match[0]


def escape(text: str) -> str:
    """Name only the characters that the file's own syntax needs."""
    return text.translate(_ESCAPES)


def spell_in_ascii(text: str) -> str:
    """Name every character beyond ASCII too, if MARC-8 has them all."""
    data = codec.encode(text, Charset.MARC8)
    if data is None:
        return escape(text)
    return "".join(escape(chr(b)) if b < 0x80 else _NAMES.get(b, f"{{{b:02X}}}") for b in data)
