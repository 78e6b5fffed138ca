"""The authority file as it is searched and linked. All of it derives from authority records."""

import json
from functools import cached_property
from typing import Any

from django.db import models

from cataloguing.headings import Heading, display
from cataloguing.headings.authority_formats import authority_rules
from cataloguing.headings.identifiers import Identifier
from cataloguing.storage.keys import KeyField
from cataloguing.storage.words import WordIndex

FORM_WORDS = WordIndex("authorities_form_words", "1 2 3 4 5 6")


class Authority(models.Model):
    """Its id is that of its record."""

    id = models.BigIntegerField(primary_key=True)
    family = models.CharField(max_length=10)
    kind = models.CharField(max_length=12)
    thesaurus = models.CharField(max_length=40, blank=True)
    # Where it may stand, between spaces: kinds of head, and subdivisions such as "-place".
    slots = models.CharField(max_length=100, blank=True)
    deleted = models.BooleanField(default=False)
    # The identifier key of its replacement, or "=" and the replacement's words.
    replaced_by = models.TextField(blank=True)
    note = models.TextField(blank=True)
    # The batch that last changed what headings copy from it.
    changed_in = models.BigIntegerField(default=0, db_index=True)
    # JSON: heading, as_subdivision, identifiers, variant_keys, former_keys.
    details = models.TextField()

    @cached_property
    def _details(self) -> dict[str, list[Any]]:
        return dict(json.loads(self.details))

    @cached_property
    def heading(self) -> Heading:
        """The established form, in the fields of the authority format."""
        return Heading.of(*self._details["heading"])

    @cached_property
    def as_subdivision(self) -> Heading | None:
        """Its own form for use after another heading, where it has one."""
        stored = self._details["as_subdivision"]
        return Heading.of(*stored) if stored else None

    @cached_property
    def identifiers(self) -> list[Identifier]:
        return [Identifier.from_key(key) for key in self._details["identifiers"]]

    @property
    def variant_keys(self) -> list[str]:
        return self._details["variant_keys"]

    @property
    def former_keys(self) -> list[str]:
        """Its earlier established forms, by which headings that lag behind are recognised."""
        return self._details["former_keys"]

    @cached_property
    def label(self) -> str:
        return display(self.heading, authority_rules(self.family))


class Scope(models.Model):
    """One list that can be searched: a place in a heading, in one format and thesaurus."""

    family = models.CharField(max_length=10)
    slot = models.CharField(max_length=12)
    thesaurus = models.CharField(max_length=40, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint("family", "slot", "thesaurus", name="one_scope")]


class Form(models.Model):
    """An established or variant form, once for each scope in which it can be found."""

    authority = models.ForeignKey(Authority, models.DO_NOTHING, related_name="+")
    scope = models.ForeignKey(Scope, models.DO_NOTHING, related_name="+", db_index=False)
    key = KeyField()
    # As readers see it; empty for the established form.
    variant = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["scope", "key"], name="form_by_key")]


class KnownIdentifier(models.Model):
    authority = models.ForeignKey(Authority, models.DO_NOTHING, related_name="+")
    key = KeyField(db_index=True)
