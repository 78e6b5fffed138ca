"""Enters described authorities in the file, and takes them out."""

import json
from collections.abc import Collection, Sequence
from operator import attrgetter

from cataloguing.authorities.describing import Described, key_of
from cataloguing.authorities.models import FORM_WORDS, Authority, Form, KnownIdentifier, Scope
from cataloguing.storage.bulk import in_chunks, insert_rows, reserve_ids, update_rows

FORMER_FORMS_KEPT = 20
COLUMNS = [field.attname for field in Authority._meta.concrete_fields if not field.primary_key]


def copied_by_headings(authority: Authority) -> object:
    """What headings take from an authority. A change to anything else touches no record."""
    forms = [
        form
        and (
            form.tag,
            form.indicators,
            [s for s in form.subfields if s.code.isalpha() and s.code != "w"],
        )
        for form in (authority.heading, authority.as_subdivision)
    ]
    return forms, authority.deleted, authority.replaced_by


def register(described: Sequence[Described], *, batch: int = 0) -> list[Authority]:
    """Enter authorities that have their ids, and return those that are new or not as they were."""
    authorities = [one.authority for one in described]
    earlier = Authority.objects.in_bulk([authority.pk for authority in authorities])
    for authority in authorities:
        if before := earlier.get(authority.pk):
            succeed(before, authority, batch)
    _forget(earlier.keys())
    values = attrgetter(*COLUMNS, "pk")
    update_rows(Authority, COLUMNS, [values(one) for one in authorities if one.pk in earlier])
    insert_rows(
        Authority, [*COLUMNS, "id"], [values(a) for a in authorities if a.pk not in earlier]
    )
    known = [(one.pk, identifier.key) for one in authorities for identifier in one.identifiers]
    insert_rows(KnownIdentifier, ("authority_id", "key"), known)
    _enter_forms(described)
    return [a for a in authorities if a.pk not in earlier or values(a) != values(earlier[a.pk])]


def succeed(before: Authority, after: Authority, batch: int = 0) -> None:
    """Let a new state of an authority remember the forms of the old."""
    changed = copied_by_headings(before) != copied_by_headings(after)
    forms = filter(None, (before.heading, before.as_subdivision)) if changed else ()
    former = [*(key_of(form, before.family) for form in forms), *before.former_keys]
    after.former_keys[:] = list(dict.fromkeys(former))[:FORMER_FORMS_KEPT]
    after.details = json.dumps(
        json.loads(after.details) | {"former_keys": after.former_keys}, separators=(",", ":")
    )
    after.pk, after.changed_in = before.pk, batch if changed else before.changed_in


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
