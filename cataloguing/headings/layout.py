"""What a heading's codes say about it: each subfield's meaning, and the heading's parts.

A catalogue repeats a few hundred patterns of codes, so this is worked out once for each.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from cataloguing.headings.caching import ORDINARY_SUBFIELDS
from cataloguing.headings.heading import Heading
from cataloguing.headings.messages import Text
from cataloguing.headings.rules.definitions import (
    FieldDefinition,
    Firmness,
    Status,
    SubfieldDefinition,
)
from cataloguing.headings.rules.rule_set import RuleSet

LOCAL_SUBFIELD = SubfieldDefinition(
    code="",
    element="system-data",
    role="control",
    position="",
    join="",
    label=Text("A system's own subfield"),
    help=Text("Kept, and not shown to readers."),
    status=Status.OPTIONAL,
    status_for={},
    firmness=Firmness.INFERRED,
    repeatable=True,
    marks=(),
    brackets="",
    before_title="",
)


class Part(NamedTuple):
    """The head, or one subdivision: the positions of its text and of its identifiers."""

    element: str
    texts: tuple[int, ...]
    links: tuple[int, ...]

    @property
    def is_head(self) -> bool:
        return self.element == "head"


@dataclass(frozen=True, eq=False)
class Layout:
    rules: RuleSet
    tag: str
    indicators: str
    codes: tuple[str, ...]
    field: FieldDefinition
    kind: str
    traits: frozenset[str]
    definitions: tuple[SubfieldDefinition | None, ...]
    elements: tuple[str, ...]
    roles: tuple[str, ...]
    texts: tuple[int, ...]
    boundaries: tuple[tuple[int, int], ...]
    parts: tuple[Part, ...]
    embedded: tuple[str, ...]
    source: int | None

    def positions(self, *elements: str) -> list[int]:
        return [at for at, element in enumerate(self.elements) if element in elements]

    def position_of(self, at: int) -> str:
        """Whether the subfield at `at` is an entry, a subdivision or continues another."""
        definition = self.definitions[at]
        return definition.position if definition else ""


def layout_of(heading: Heading, rules: RuleSet) -> Layout:
    tag, codes = rules.tag_of(heading), heading.codes
    embedded: tuple[str, ...] = ()
    if "1" in codes and rules.field(tag).embeds:
        embedded = tuple(value[:3] for value in heading.values("1"))
    build = _layout if len(codes) <= ORDINARY_SUBFIELDS else _layout.__wrapped__
    return build(rules, tag, heading.indicators, codes, embedded)


@lru_cache(maxsize=8192)
def _layout(
    rules: RuleSet, tag: str, indicators: str, codes: tuple[str, ...], embedded: tuple[str, ...]
) -> Layout:
    field = rules.field(tag)
    chosen = [
        i.values[v] for i, v in zip(field.indicators, indicators, strict=True) if v in i.values
    ]
    definitions = _definitions(rules, field, codes, embedded)
    elements = tuple(definition.element if definition else "" for definition in definitions)
    roles = _roles(definitions, codes)
    texts = tuple(at for at, role in enumerate(roles) if role != "control")
    links = [at for at, element in enumerate(elements) if element == "link"]
    sources = [at for at, code in enumerate(codes) if code == "2"]
    return Layout(
        rules=rules,
        tag=tag,
        indicators=indicators,
        codes=codes,
        field=field,
        kind=next((value.kind for value in chosen if value.kind), field.kind),
        traits=frozenset(value.means for value in chosen if value.means),
        definitions=definitions,
        elements=elements,
        roles=roles,
        texts=texts,
        boundaries=tuple(pairwise(texts)),
        parts=_parts(definitions, texts, links, rules.settings.link_position),
        embedded=embedded,
        source=sources[0] if sources else None,
    )


def _definitions(
    rules: RuleSet, field: FieldDefinition, codes: tuple[str, ...], embedded: tuple[str, ...]
) -> tuple[SubfieldDefinition | None, ...]:
    found: list[SubfieldDefinition | None] = []
    tags, table, titled = iter(embedded), field, False
    present = set(codes)
    for code in codes:
        definition = table.subfields.get(code) or _local(code, present, table, rules)
        if embedded and code == "1":
            definition = field.subfields.get(code)
            table = rules.fields.get(field.embeds.get(next(tags), ""), field)
        elif definition and definition.before_title and not titled:
            definition = replace(definition, element=definition.before_title, role="name")
        elif definition and definition.brackets == "shared" and titled:
            definition = replace(definition, brackets="")
        titled = titled or (definition is not None and definition.role == "title")
        found.append(definition)
    return tuple(found)


def _local(
    code: str, present: set[str], field: FieldDefinition, rules: RuleSet
) -> SubfieldDefinition | None:
    """A capital is a system's own subfield, unless it looks like a slip for its small letter.

    CNMARC's $A gives the pinyin of the $a beside it.
    """
    twin = code.lower()
    meant = code.isascii() and code.isupper() and (twin in present or twin not in field.subfields)
    return (
        replace(LOCAL_SUBFIELD, code=code) if meant or code in rules.settings.local_codes else None
    )


def _roles(
    definitions: tuple[SubfieldDefinition | None, ...], codes: tuple[str, ...]
) -> tuple[str, ...]:
    roles, last = [], "name"
    for definition, code in zip(definitions, codes, strict=True):
        if definition is None:
            roles.append("relation" if code.isalpha() else "control")
        else:
            roles.append(last if definition.position == "continues" else definition.role)
            last = roles[-1] if definition.shown else last
    return tuple(roles)


def _parts(
    definitions: tuple[SubfieldDefinition | None, ...],
    texts: tuple[int, ...],
    links: list[int],
    link_position: str,
) -> tuple[Part, ...]:
    groups: list[tuple[str, list[int]]] = [("head", [])]
    for at in texts:
        definition = definitions[at]
        if definition and definition.position == "subdivision":
            groups.append((definition.element, []))
        groups[-1][1].append(at)
    owners = _link_owners([positions for _, positions in groups], links, link_position)
    return tuple(
        Part(element, tuple(positions), tuple(at for at in links if owners[at] == number))
        for number, (element, positions) in enumerate(groups)
    )


def _link_owners(groups: list[list[int]], links: list[int], link_position: str) -> dict[int, int]:
    """The part that each identifier stands for."""
    part_of = {at: number for number, positions in enumerate(groups) for at in positions}
    if not links or not part_of:
        return dict.fromkeys(links, 0)
    first, last = min(part_of), max(part_of)
    if links[0] > last:
        # All at the end: one for each part in turn, or else they name the heading as a whole.
        in_turn = len(links) == len(groups)
        return {at: number if in_turn else 0 for number, at in enumerate(links)}
    if link_position == "end" or (links[0] > first and links[-1] > last):
        return {at: part_of[max((t for t in part_of if t < at), default=first)] for at in links}
    return {at: part_of[min((t for t in part_of if t > at), default=last)] for at in links}
