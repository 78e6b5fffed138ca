"""The Library of Congress's id.loc.gov, through its suggest2 search."""

import re

from cataloguing.headings.identifiers import LCCN_FOLDERS
from cataloguing.marcfiles import MarcRecord

from . import calling, trouble
from .hits import Hit, Results, hit
from .replies import optional, read_authorities, read_json, required, strings
from .service import WINDOW, Service
from .trouble import Fault

Scope = tuple[str, dict[str, str]]


def _typed(folder: str, rdftype: str) -> Scope:
    return folder, {"rdftype": rdftype}


def _subdivisions(kind: str) -> Scope:
    collection = f"http://id.loc.gov/authorities/subjects/collection_{kind}Subdivisions"
    return "subjects", {"memberOf": collection}


NAMES: Scope = ("names", {})
SUBJECTS: Scope = ("subjects", {})
# Jurisdictions are names and natural features are subjects; families are in both files too.
PLACES = (_typed("names", "Geographic"), _typed("subjects", "Geographic"))
SCOPES: dict[str, tuple[Scope, ...]] = {
    "person": (_typed("names", "PersonalName"),),
    "family": (_typed("subjects", "FamilyName"), _typed("names", "FamilyName")),
    "body": (_typed("names", "CorporateName"),),
    "meeting": (_typed("names", "ConferenceName"),),
    **dict.fromkeys(("name-title", "title", "serial"), (NAMES,)),
    **dict.fromkeys(("place", "-place"), PLACES),
    "genre": (("genreForms", {}),),
    "-topic": (_subdivisions("Topic"),),
    "-period": (_subdivisions("Temporal"),),
    "-form": (_subdivisions("GenreForm"),),
}
# Quotes, wildcards and a leading minus steer a keyword search.
OPERATORS = re.compile(r'["\\*?()]|(?<!\w)-')


class Loc(Service):
    name = "loc"
    label = "id.loc.gov"
    families = ("marc21",)
    scheme = "lccn"

    def _window(self, words: str, family: str, slot: str, start: int) -> Results:
        term = " ".join(OPERATORS.sub(" ", words).split())
        parts = [self._suggest(term, scope, start) for scope in SCOPES.get(slot, (SUBJECTS,))]
        return Results([h for part in parts for h in part.hits], any(part.more for part in parts))

    def _records(self, number: str, family: str) -> list[MarcRecord]:
        folder = LCCN_FOLDERS.get(number[:2], "names")
        body = calling.get(f"{self.address}/authorities/{folder}/{number}.marcxml.xml")
        return read_authorities(body, family)

    def _suggest(self, term: str, scope: Scope, start: int) -> Results:
        folder, narrowing = scope
        parameters: dict[str, str | int] = {"q": term, "searchtype": "keyword", "count": WINDOW}
        parameters.update(narrowing)
        # Offsets may count from 0 or from 1. This repeats a hit at worst, and never skips one.
        if start:
            parameters["offset"] = start
        reply = read_json(calling.get(f"{self.address}/authorities/{folder}/suggest2/", parameters))
        entries = required(reply, "hits", list)
        hits = [found for entry in entries if (found := self._hit(entry))]
        if entries and not hits:
            raise Fault(trouble.UNREADABLE)
        return Results(hits, len(entries) >= WINDOW and required(reply, "count", int) > WINDOW)

    def _hit(self, entry: object) -> Hit | None:
        # Only the number is taken from the address, which is never fetched.
        address = entry if isinstance(entry, str) else optional(entry, "uri", str)
        number = self._number(address or "") or self._number(optional(entry, "token", str) or "")
        if not number:
            return None
        label = optional(entry, "aLabel", str) or optional(entry, "suggestLabel", str) or ""
        variants = strings(optional(entry, "more", dict), "variantLabels")
        return hit(number, label, [optional(entry, "vLabel", str) or "", *variants])
