"""What a record is: its source, title and author, and its INTERMARC types."""

import re

from cataloguing.marcfiles.terms import Format, Kind, Readable

# Leader/22, or the first character of the first 009.
DOCUMENT_TYPES = {
    "a": "IMP",
    "c": "MUS",
    "e": "CP",
    "g": "SON",
    "h": "IA",
    "i": "IF",
    "s": "INF",
    "t": "MSM",
}
# Leader/07-08, as seen in the BnF's records; leader/08 alone decides the rest.
RECORD_TYPES = {" m": "MON", "3m": "ENS", "1s": "PER", "2s": "COL", "4c": "REC", " d": "ANL"}
_RECORD_TYPES_BY_LEVEL = {"m": "MON", "c": "REC", "d": "ANL"}

# Subfields to show, each with the mark that comes before it where none was typed.
_MARC21_TITLE = {"a": " ", "b": " : ", "n": ". ", "p": ". ", "k": " "}
_FRENCH_TITLE = {"a": " ; ", "e": " : ", "h": ". ", "i": ". "}
_MARC21_NAME = {"a": " ", "b": " ", "c": ", ", "q": " ", "d": ", "}
_UNIMARC_NAME = {"a": ", ", "b": ", ", "d": " "}
_UNIMARC_BODY = {"a": ". ", "b": ". "}
_INTERMARC_NAME = {"a": ", ", "m": ", ", "h": " ", "b": ". "}

_NON_FILING_MARKS = re.compile("[\x88\x89\x98\x9c]|<<|>>")
# A stop after an initial or an ellipsis is part of the text.
_FINAL_STOP = re.compile(r"(?<=[^\s.]{3})(?<!\betc)\.$")


def source(record: Readable) -> str:
    if record.format is Format.UNIMARC:
        return _unimarc_source(record)
    if record.format is Format.INTERMARC:
        # The BnF's 003 is the record's own address, and only some exports have it.
        agency = (record.control("003") or "").strip()
        return "BnF" if record.identifier.startswith("FRBNF") else "" if "://" in agency else agency
    return (record.control("003") or "").strip() or (record.subfield("040", "a") or "").strip()


def _unimarc_source(record: Readable) -> str:
    # The original agency stays; those that modify and issue a record come and go.
    fields = [field for field in record.data_fields("801") if field.first("b")]
    original = [field for field in fields if field.indicators[1] == "0"] or fields
    return (original[0].first("b") or "").strip() if original else ""


def title(record: Readable) -> str:
    if record.kind is Kind.AUTHORITY:
        return ""
    if record.format is Format.UNIMARC:
        return _shown(record, ("200",), _FRENCH_TITLE)
    if record.format is Format.INTERMARC:
        return _shown(record, ("245",), _FRENCH_TITLE).replace("|", "")
    return _shown(record, ("245",), _MARC21_TITLE)


def author(record: Readable) -> str:
    if record.kind is Kind.AUTHORITY or record.format is None:
        return ""
    if record.format is Format.UNIMARC:
        return _shown(record, ("700", "720"), _UNIMARC_NAME) or _shown(
            record, ("710",), _UNIMARC_BODY
        )
    if record.format is Format.INTERMARC:
        return _shown(record, ("100", "101", "110", "111"), _INTERMARC_NAME).replace("|", "")
    return _shown(record, ("100", "110", "111"), _MARC21_NAME)


def document_type(record: Readable) -> str | None:
    return DOCUMENT_TYPES.get(record.leader[22]) or DOCUMENT_TYPES.get(
        (record.control("009") or "")[:1]
    )


def record_type(record: Readable) -> str | None:
    leader = record.leader
    return RECORD_TYPES.get(leader[7:9]) or _RECORD_TYPES_BY_LEVEL.get(leader[8])


def _shown(record: Readable, tags: tuple[str, ...], marks: dict[str, str]) -> str:
    text = ""
    for code, value in record.first_subfields(*tags):
        if code in marks and (value := value.strip()):
            if text:
                text += " " if text[-1] in ".,:;=/" else marks[code]
            text += value
    if not text.isascii() or "<<" in text:
        text = _NON_FILING_MARKS.sub("", text)
    text = text.rstrip(" ,:;=/")
    return text[:-1] if _FINAL_STOP.match(text, len(text) - 1) else text
