"""Searching the library's own authority file."""

from django.http import HttpRequest
from django.utils.translation import gettext as _

from cataloguing.accounts.permissions import Permission
from cataloguing.authorities.search import Candidate
from cataloguing.headings import write
from cataloguing.headings.rules.authority_formats import FAMILIES
from cataloguing.web.api.bodies import one_of
from cataloguing.web.api.endpoints import Answer, Problem, caller
from cataloguing.web.authorities.pages import found_authorities
from cataloguing.web.parameters import word

MOST_HITS = 20


def search(request: HttpRequest) -> Answer:
    caller(request, Permission.READ)
    if not (words := word(request.GET, "q")):
        raise Problem(400, _("Give the words or the identifier to look for in “q”."))
    family = one_of(word(request.GET, "format"), "format", FAMILIES) or ""
    hits = found_authorities(words, family, MOST_HITS)
    return {"authorities": [_described(hit) for hit in hits[:MOST_HITS]]}


def _described(hit: Candidate) -> Answer:
    authority = hit.authority
    return {
        "id": authority.pk,
        "display": authority.label,
        "field": write(authority.heading),
        "format": authority.family,
        "kind": authority.kind,
        "thesaurus": authority.thesaurus,
        "identifiers": [{"scheme": i.scheme, "number": i.number} for i in authority.identifiers],
        "deleted": authority.deleted,
        "usage": authority.usage.value or None,
        "variant": hit.variant or None,
        "guessed": hit.guessed,
    }
