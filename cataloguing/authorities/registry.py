"""Enters described authorities in the file, and takes them out."""

from collections.abc import Collection, Sequence
from operator import attrgetter

from cataloguing.authorities.description import Described
from cataloguing.authorities.models import FORM_WORDS, Authority, Form, KnownIdentifier, Scope
from cataloguing.storage.bulk import in_chunks, insert_rows, reserve_ids, update_rows

FIELDS = [field for field in Authority._meta.concrete_fields if not field.primary_key]
COLUMNS = [str(field.column) for field in FIELDS]
# What its record alone decides.
DESCRIBED = [field.attname for field in FIELDS if field.attname != "changed_in"]
values_of = attrgetter(*(field.attname for field in FIELDS), "pk")


def copied_by_headings(authority: Authority) -> object:
    """What headings take from an authority. A change to anything else touches no record."""
    forms = [
        (
            form.tag,
            form.indicators,
            [s for s in form.subfields if s.code.isalpha() and s.code != "w"],
        )
        for form in authority.details.established
    ]
    return forms, authority.deleted, authority.details.replacement


def register(described: Sequence[Described], *, batch: int = 0) -> list[Authority]:
    """Enter authorities that have their ids. Return both states of those that are not as before."""
    authorities = [one.authority for one in described]
    earlier = Authority.objects.in_bulk([authority.pk for authority in authorities])
    for authority in authorities:
        if before := earlier.get(authority.pk):
            changed = copied_by_headings(before) != copied_by_headings(authority)
            authority.changed_in = batch if changed and batch else before.changed_in
    _forget(earlier.keys())
    update_rows(Authority, COLUMNS, [values_of(one) for one in authorities if one.pk in earlier])
    new = [one for one in authorities if one.pk not in earlier]
    insert_rows(Authority, [*COLUMNS, "id"], map(values_of, new))
    known = [(one.pk, identifier.key) for one in authorities for identifier in one.identifiers]
    insert_rows(KnownIdentifier, ("authority_id", "key"), known)
    _enter_forms(described)
    altered = [
        a for a in authorities if a.pk in earlier and values_of(a) != values_of(earlier[a.pk])
    ]
    return [*new, *altered, *(earlier[authority.pk] for authority in altered)]


def unregister(ids: Collection[int]) -> None:
    _forget(ids)
    for chunk in in_chunks(ids):
        Authority.objects.filter(pk__in=chunk).delete()


def _forget(ids: Collection[int]) -> None:
    for chunk in in_chunks(ids):
        forms = Form.objects.filter(authority__in=chunk)
        FORM_WORDS.remove(list(forms.values_list("pk", flat=True)))
        forms.delete()
        KnownIdentifier.objects.filter(authority__in=chunk).delete()


def scope_word(scope: int) -> str:
    """A word that no heading has, by which the word index knows a form's scope."""
    return f"@scope{scope}"


def _enter_forms(described: Sequence[Described]) -> None:
    forms = [
        (authority, form, (authority.family, form.slot, authority.thesaurus))
        for authority, found in described
        for form in found
    ]
    scopes = {
        key: Scope.objects.get_or_create(family=key[0], slot=key[1], thesaurus=key[2])[0].pk
        for key in {key for _, _, key in forms}
    }
    numbered = list(zip(reserve_ids(Form, len(forms)), forms, strict=True))
    insert_rows(
        Form,
        ("id", "authority_id", "scope_id", "key", "variant"),
        [(id, a.pk, scopes[scope], form.key, form.variant) for id, (a, form, scope) in numbered],
    )
    FORM_WORDS.add(
        [(id, f"{f.words} {scope_word(scopes[scope])}") for id, (_, f, scope) in numbered]
    )
