"""The character sets, and the names that they go by."""

import codecs
import re
from enum import StrEnum
from functools import cache

from cataloguing.headings.messages import Refusal, Text

# A UNIMARC set with two more that a record shifts into, by their codes in field 100.
WITH_SHIFTS = re.compile(r"(iso-(?:5426|5427|5428|6438|8957))\+([0-9]{2})([0-9]{2})")
_ASCII = bytes(range(0x1D, 0x7F)) + b"\t\r\n"
_NO_CHARSETS = ("idna", "punycode", "undefined", "charmap", "raw-unicode-escape", "unicode-escape")
_UNKNOWN = Text(
    "“{name}” is not a character set. Give a name such as utf-8, marc-8, iso-5426, windows-1251, "
    "iso-8859-2 or gbk."
)


class Charset(StrEnum):
    """The sets that are offered. Any other that Python knows can be had by its name.

    >>> Charset("cp1251").label, Charset("mac_cyrillic").label
    ('Windows-1251', 'MAC-CYRILLIC')
    """

    UTF8 = "utf-8"
    MARC8 = "marc-8"
    ISO5426 = "iso-5426"
    WINDOWS1252 = "windows-1252"
    WINDOWS1250 = "windows-1250"
    WINDOWS1251 = "windows-1251"
    WINDOWS1253 = "windows-1253"
    WINDOWS1254 = "windows-1254"
    WINDOWS1255 = "windows-1255"
    WINDOWS1256 = "windows-1256"
    WINDOWS1257 = "windows-1257"
    ISO8859_1 = "iso-8859-1"
    ISO8859_2 = "iso-8859-2"
    ISO8859_3 = "iso-8859-3"
    ISO8859_4 = "iso-8859-4"
    ISO8859_5 = "iso-8859-5"
    ISO8859_6 = "iso-8859-6"
    ISO8859_7 = "iso-8859-7"
    ISO8859_8 = "iso-8859-8"
    ISO8859_9 = "iso-8859-9"
    ISO8859_10 = "iso-8859-10"
    ISO8859_11 = "iso-8859-11"
    ISO8859_13 = "iso-8859-13"
    ISO8859_14 = "iso-8859-14"
    ISO8859_15 = "iso-8859-15"
    ISO8859_16 = "iso-8859-16"
    CP850 = "cp850"
    CP852 = "cp852"
    CP862 = "cp862"
    CP866 = "cp866"
    CP1125 = "cp1125"
    MAC_ROMAN = "mac-roman"
    KOI8_R = "koi8-r"
    KOI8_U = "koi8-u"
    GBK = "gbk"
    GB18030 = "gb18030"
    BIG5 = "big5"
    CP950 = "cp950"
    SHIFT_JIS = "shift_jis"
    CP932 = "cp932"
    EUC_JP = "euc-jp"
    EUC_KR = "euc-kr"
    ISO5427 = "iso-5427"
    ISO5428 = "iso-5428"
    ISO6438 = "iso-6438"
    ISO8957 = "iso-8957"

    @classmethod
    def _missing_(cls, value: object) -> "Charset | None":
        name = _usual_name(value) if isinstance(value, str) else None
        return _member(name) if name else None

    @property
    def label(self) -> str:
        return self.upper().replace("WINDOWS", "Windows").replace("ISO-", "ISO ")

    @property
    def is_codec(self) -> bool:
        """Whether Python reads it. The sets made for MARC are read here."""
        return not re.match("marc-8|iso-(?:542[678]|6438|8957)", self)


def charset_named(name: str) -> Charset:
    try:
        return Charset(name)
    except ValueError:
        raise Refusal(_UNKNOWN.fill(name=name[:40])) from None


@cache
def keeps_ascii(charset: Charset) -> bool:
    """False for UTF-16, EBCDIC and the like, in which a file's own marks are other bytes."""
    return not charset.is_codec or _ASCII.decode(charset, "replace") == _ASCII.decode()


def _codec_name(name: str) -> str | None:
    try:
        found = codecs.lookup(name).name
        b"    ".decode(found, "replace")  # refuses base64 and its like
    except (LookupError, ValueError):
        return None
    return None if found in _NO_CHARSETS else found.removesuffix("-sig")


def _usual_name(name: str) -> str | None:
    if WITH_SHIFTS.fullmatch(name):
        return name
    squeezed = re.sub("[-_ ]", "", name.lower())
    codec = _codec_name(name.strip())
    for member in Charset:
        if squeezed == re.sub("[-_]", "", member) or (codec and codec == _codec_name(member)):
            return member.value
    return codec


@cache
def _member(name: str) -> Charset:
    if listed := [member for member in Charset if member == name]:
        return listed[0]
    member = str.__new__(Charset, name)
    member._name_, member._value_ = name.upper(), name
    return member
