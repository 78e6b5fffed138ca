"""What the authority file holds for a set of headings, fetched in a few queries."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from cataloguing.authorities.models import Authority, Form, KnownIdentifier, Scope
from cataloguing.authorities.transfer import slot_of
from cataloguing.headings import Heading, RuleSet
from cataloguing.headings.filing import BETWEEN_PARTS, part_keys
from cataloguing.headings.identifiers import recognise
from cataloguing.headings.layout import layout_of
from cataloguing.headings.splicing import owner
from cataloguing.headings.thesauri import thesaurus_of
from cataloguing.storage.bulk import in_chunks, select_instances, select_rows, storable
from cataloguing.storage.keys import KEY_LENGTH

LONGEST_READY_BUILT = 4
LONGEST_CHAIN = 10


class Claim(NamedTuple):
    """An identifier in a heading. `keys` are what it may be, the likeliest first."""

    position: int
    part: int
    keys: tuple[str, ...]


class Match(NamedTuple):
    authority: Authority
    parts: range
    variant: bool


@lru_cache(maxsize=16384)
def identifier_keys(value: str, local_prefix: str) -> tuple[str, ...]:
    value = storable(value.strip().rstrip("."), 200)
    keys = (recognise(value, local_prefix).key, f"local:{value}", f"number:{value}")
    bare = not value.startswith(("(", "http"))
    return tuple(dict.fromkeys(keys if bare else keys[:1])) if value else ()


def claims(heading: Heading, rules: RuleSet) -> list[Claim]:
    if "".join(heading.codes).isalpha():
        return []
    layout, prefix = layout_of(heading, rules), rules.settings.local_prefix
    found = [
        Claim(at, number, identifier_keys(heading.subfields[at][1], prefix))
        for number, part in enumerate(layout.parts)
        for at in part.links
    ]
    if "9" in layout.codes:
        found += [
            Claim(at, owner(layout, at), (f"number:{storable(value.strip(), 200)}",))
            for at, (code, value) in enumerate(heading.subfields)
            if code == "9"
        ]
    return found


@lru_cache(maxsize=8192)
def _stretches(heading: Heading, rules: RuleSet) -> list[tuple[range, str, str]]:
    """Each run of parts that one authority might cover, the longest first, with slot and key."""
    layout = layout_of(heading, rules)
    keys = part_keys(heading, layout)
    return [
        (range(start, stop), slot, BETWEEN_PARTS.join(keys[start:stop])[:KEY_LENGTH])
        for start in range(len(keys))
        for slot in [slot_of(layout, start)]
        for stop in range(min(len(keys), start + LONGEST_READY_BUILT), start, -1)
        if all(keys[start:stop])
    ]


def suits(scope: Scope, family: str, slots: Collection[str], thesaurus: str) -> bool:
    """An authority or a heading that names no thesaurus goes with any; two that differ never do."""
    same_list = not thesaurus or scope.thesaurus in (thesaurus, "")
    return scope.family == family and scope.slot in slots and same_list


class Lookup:
    def __init__(
        self, headings: Sequence[tuple[Heading, RuleSet]], held: Iterable[int] = ()
    ) -> None:
        self.scopes = {scope.pk: scope for scope in select_instances(Scope)}
        self.authorities: dict[int, Authority] = {}
        self._named: dict[str, list[int]] = defaultdict(list)
        self._headings = headings
        keys = {key for pair in headings for claim in claims(*pair) for key in claim.keys}
        self._fetch_named(keys if keys and (self.scopes or Authority.objects.exists()) else ())
        self._fetch(held)

    def _fetch(self, ids: Iterable[int]) -> None:
        for chunk in in_chunks(set(ids) - self.authorities.keys()):
            for authority in select_instances(Authority, **{Authority._meta.pk.attname: chunk}):
                self.authorities[authority.pk] = authority

    def _fetch_named(self, keys: Iterable[str]) -> None:
        for chunk in in_chunks(keys):
            for key, id in select_rows(KnownIdentifier, ("key", "authority_id"), key=chunk):
                self._named[key].append(id)
        self._fetch(id for ids in self._named.values() for id in ids)

    @cached_property
    def _forms(self) -> dict[str, list[tuple[int, int, str]]]:
        families = {scope.family for scope in self.scopes.values()}
        headings = {pair for pair in self._headings if pair[1].settings.family in families}
        forms = defaultdict(list)
        for chunk in in_chunks({key for pair in headings for _, _, key in _stretches(*pair)}):
            columns = ("key", "scope_id", "authority_id", "variant")
            for key, scope, id, variant in select_rows(
                Form, columns, scope_id=self.scopes, key=chunk
            ):
                forms[key].append((scope, id, variant))
        self._fetch(row[1] for rows in forms.values() for row in rows)
        return forms

    def named(self, key: str, family: str) -> list[Authority]:
        found = [self.authorities[id] for id in self._named.get(key, ()) if id in self.authorities]
        return [authority for authority in found if authority.family == family]

    def matches(self, heading: Heading, rules: RuleSet) -> list[Match]:
        """The authorities whose established or variant form has the words of some parts."""
        if not self._forms:
            return []
        family, thesaurus = rules.settings.family, thesaurus_of(heading, layout_of(heading, rules))
        return [
            Match(self.authorities[id], parts, bool(variant))
            for parts, slot, key in _stretches(heading, rules)
            for scope, id, variant in self._forms.get(key, ())
            if id in self.authorities and suits(self.scopes[scope], family, (slot,), thesaurus)
        ]

    def successor(self, authority: Authority) -> Authority | None:
        """The living authority that replaces a deleted one, if there is just one."""
        current: Authority | None = authority
        for _ in range(LONGEST_CHAIN):
            if current is None or not current.deleted:
                return current
            current = self._replacement(current)
        return None

    def _replacement(self, authority: Authority) -> Authority | None:
        if authority.replaced_by.startswith("="):
            words = authority.replaced_by[1:]
            scopes = [n for n, scope in self.scopes.items() if scope.family == authority.family]
            near = Form.objects.filter(scope__in=scopes, variant="", key=words)
            ids = set(near.values_list("authority", flat=True))
        else:
            # With none named, it is whichever record has taken over its numbers.
            own = [one.key for one in authority.identifiers if one.scheme != "number"]
            keys = identifier_keys(authority.replaced_by.partition(":")[2], "LOCAL")[1:]
            keys = (authority.replaced_by, *keys) if authority.replaced_by else tuple(own)
            self._fetch_named(set(keys) - self._named.keys())
            ids = next(
                filter(None, (set(self._named[key]) - {authority.pk} for key in keys)), set()
            )
        self._fetch(ids)
        found = [
            self.authorities[id] for id in ids if self.authorities[id].family == authority.family
        ]
        return found[0] if len(found) == 1 else None
