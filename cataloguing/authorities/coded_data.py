"""What an authority record's coded fields say: thesaurus, identifiers, and where it may be used."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cataloguing.headings import built_in, identifiers
from cataloguing.headings.identifiers import Identifier
from cataloguing.headings.shipped import code_list
from cataloguing.marcfiles import MarcRecord

MARC21_THESAURI = {
    **{"a": "lcsh", "b": "lcshac", "c": "mesh", "d": "nal", "k": "cash"},
    **{"v": "rvm", "r": "aat", "s": "sears"},
}
MARC21_SUBDIVISIONS = {"a": "topic", "b": "form", "c": "period", "d": "place", "e": "topic"}
AGENCIES = ("bnf", "ppn", "lccn", "isni", "gnd", "fast")
NOTE_TAGS = {
    "marc21": ("678", "680", "374", "670"),
    "unimarc": ("300", "340", "330"),
    "intermarc": ("600", "202"),
}


class Use(NamedTuple):
    """`subdivision` is True for any that suits the heading's kind, or names one element."""

    head: bool
    subdivision: bool | str


def thesaurus(marc: MarcRecord, family: str, known: list[Identifier]) -> str:
    """The common name of its thesaurus, or "" for a record that names none."""
    settings = built_in(family).settings
    if family == "marc21":
        named = (marc.subfield("040", "f") or "").strip().lower()
        coded = MARC21_THESAURI.get((marc.control("008") or "")[11:12])
        return coded or settings.thesaurus_codes.get(named, named)
    # Koha puts its own type codes where the subject system belongs.
    named = (marc.subfield("152", "b") or "").strip().lower()
    if family == "unimarc" and named in code_list("unimarc-sources"):
        return settings.thesaurus_codes.get(named, named)
    french = family == "intermarc" or any(one.scheme in ("bnf", "ppn") for one in known)
    return "rameau" if french else ""


def use(marc: MarcRecord, family: str) -> Use:
    fixed = marc.control("008") or ""
    if family == "marc21":
        kind = fixed[9:10]
        if kind in ("b", "c", "e"):  # a reference or a label, which establishes nothing
            return Use(False, False)
        also = kind in ("d", "f", "g") and MARC21_SUBDIVISIONS.get(fixed[17:18], "topic")
        return Use(kind not in ("d", "g"), also)
    if family == "intermarc":
        if marc.leader[7] == "1":  # an explanatory record
            return Use(False, False)
        place = fixed[62:63]
    else:
        # The BnF packs the three codes of 106 into its $a.
        place = marc.subfield("106", "b") or (marc.subfield("106", "a") or "")[1:2]
    return Use(place != "2", place != "1")


def is_deleted(marc: MarcRecord) -> bool:
    return marc.leader[5] in "dsx"


def note(marc: MarcRecord, family: str) -> str:
    """A few words to tell namesakes apart."""
    found = marc.data_fields(*NOTE_TAGS[family])
    found.sort(key=lambda field: NOTE_TAGS[family].index(field.tag))
    words = [
        value for field in found[:1] for code, value in field.subfields if code in ("a", "b", "i")
    ]
    return " ".join(words).strip()


def identifiers_of(marc: MarcRecord, family: str) -> list[Identifier]:
    """Its own numbers first; last, its bare 001, by which Koha's $9 knows it."""
    found = [one for text in _spellings(marc, family) if (one := _agency_identifier(text))]
    if number := marc.identifier:
        own = identifiers.recognise(number)
        agency = (marc.control("003") or "").strip()
        if re.fullmatch(r"[A-Za-z]{1,12}[0-9]+", number) and _is_local(marc, number):
            found.insert(0, Identifier("local", number))
        elif own.scheme in AGENCIES and own.valid and not number.isdigit():
            found.insert(0, own)
        elif own.scheme == "ppn" and own.valid and family == "unimarc" and not found:
            found.append(own)
        elif family == "marc21" and agency and "/" not in agency:
            qualified = identifiers.recognise(f"({agency}){number}")
            found += [qualified] if qualified.valid and qualified.scheme != "lccn" else []
        found.append(Identifier("number", number))
    return list(dict.fromkeys(found))


def _is_local(marc: MarcRecord, number: str) -> bool:
    return number.startswith("LOCAL") or marc.source == number.rstrip("0123456789")


def _spellings(marc: MarcRecord, family: str) -> Iterator[str]:
    if family != "marc21":
        yield marc.control("003") or ""
    for field in marc.data_fields("010", "024", "031", "033", "035"):
        for value in field.values("a") + field.values("z") * (field.tag == "010"):
            if (family, field.tag) == ("marc21", "010"):
                yield f"(DLC){value}"
            elif field.first("9") == "sudoc" or (field.first("2") or "").lower() == "idref":
                yield f"PPN{value}"
            elif not value.strip()[:9].isdigit() or len(value.replace(" ", "")) == 16:
                yield value  # bare digits could be anyone's, unless they are an ISNI


def _agency_identifier(text: str) -> Identifier | None:
    found = identifiers.recognise(text)
    return found if found.scheme in AGENCIES and found.valid else None
