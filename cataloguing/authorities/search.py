"""Finding authorities as someone types. No query reads more rows as the file grows."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from django.db import connection
from rapidfuzz import fuzz

from cataloguing.authorities.lookup import identifier_keys, suits
from cataloguing.authorities.models import FORM_WORDS, Authority, Form, KnownIdentifier, Scope
from cataloguing.authorities.registry import scope_word
from cataloguing.headings.text.filing_keys import typed_key
from cataloguing.storage.keys import AFTER_ALL

NEIGHBOURS = 60
LIKENESS = 78
# SQLite joins at most 500 selects in one statement.
MOST_RANGES = 400


class Candidate(NamedTuple):
    authority: Authority
    variant: str = ""
    guessed: bool = False


class FormRow(NamedTuple):
    key: str
    authority: int
    variant: str


def scopes_for(family: str, slots: Collection[str], thesaurus: str) -> list[int]:
    return [scope.pk for scope in Scope.objects.all() if suits(scope, family, slots, thesaurus)]


def by_identifier(typed: str, family: str = "", local_prefix: str = "LOCAL") -> list[Candidate]:
    if not any(character.isdigit() for character in typed):
        return []
    known = KnownIdentifier.objects.filter(key__in=identifier_keys(typed, local_prefix))
    found = Authority.objects.filter(pk__in=known.values("authority")[:20]).order_by("pk")
    return [Candidate(authority) for authority in found if family in ("", authority.family)]


def search(typed: str, scopes: Sequence[int], size: int = 8) -> list[Candidate]:
    """Forms that begin so, then those with the words in any order, or else likely slips."""
    key = typed_key(typed)
    if not key or not scopes:
        return []
    rows = sorted(_ranges(scopes, [(key, key + AFTER_ALL)], size * 2))
    if len({row.authority for row in rows}) < size:
        rows += sorted(_with_words(key.split(), scopes, size * 2))
    if not rows and len(key) >= 4:
        return [hit._replace(guessed=True) for hit in _hits(_slips(key, scopes), 3)]
    return _hits(rows, size)


def _hits(rows: Sequence[FormRow], size: int) -> list[Candidate]:
    variants: dict[int, str] = {}
    for row in rows:
        # A variant is named only when the established form did not match.
        variants[row.authority] = row.variant and variants.get(row.authority, row.variant)
    authorities = Authority.objects.in_bulk(list(variants)[:size])
    return [
        Candidate(authorities[id], variant) for id, variant in variants.items() if id in authorities
    ]


def _ranges(
    scopes: Sequence[int], ranges: Iterable[tuple[str, str]], size: int, order: str = "ASC"
) -> list[FormRow]:
    """The first forms of each range of keys in each scope: a short walk of the index each."""
    bounds = [(scope, *ends) for ends in ranges for scope in scopes][:MOST_RANGES]
    select = (
        f"SELECT * FROM (SELECT key, authority_id, variant FROM {Form._meta.db_table} "
        f"WHERE scope_id = %s AND key >= %s AND key < %s ORDER BY key {order} LIMIT {size}) AS f"
    )
    if not bounds:
        return []
    with connection.cursor() as cursor:
        cursor.execute(" UNION ALL ".join([select] * len(bounds)), [v for b in bounds for v in b])
        return [FormRow(*row) for row in cursor.fetchall()]


def _with_words(words: Sequence[str], scopes: Sequence[int], size: int) -> list[FormRow]:
    ids = FORM_WORDS.find(prefixes=words, any_of=[scope_word(s) for s in scopes], limit=size)
    return [FormRow(*row) for row in Form.objects.filter(pk__in=ids).values_list(*FormRow._fields)]


def _slips(key: str, scopes: Sequence[int]) -> list[FormRow]:
    """A late slip files near the right form; an early one is undone by trial, or by other words."""
    early = range(min(len(key) - 1, 8))
    trials = {key[:at] + key[at + 1] + key[at] + key[at + 2 :] for at in early}
    trials |= {key[:at] + key[at + 1 :] for at in early}
    rows = _ranges(scopes, [(trial, trial + AFTER_ALL) for trial in sorted(trials)], 3)
    rows += _ranges(scopes, [(key, AFTER_ALL)], NEIGHBOURS)
    rows += _ranges(scopes, [("", key)], NEIGHBOURS, "DESC")
    if len(words := key.split()) > 1:
        rows += _with_words(words[1:], scopes, NEIGHBOURS)

    def score(row: FormRow) -> float:
        start = row.key[: len(key)]
        return max(fuzz.ratio(key, start), LIKENESS + 10 if start in trials else 0)

    return sorted(
        (row for row in rows if score(row) >= LIKENESS), key=lambda row: (-score(row), row)
    )
