"""Copying an authority into a heading, as each format prescribes."""

from cataloguing.authorities.coverage import Coverage
from cataloguing.authorities.models import Authority
from cataloguing.headings import Context, Heading, RuleSet, Subfield, display
from cataloguing.headings.caching import cached_by_heading
from cataloguing.headings.checks.links import foreign_thesaurus
from cataloguing.headings.edits.kinds import retagged
from cataloguing.headings.edits.splices import with_text
from cataloguing.headings.identifiers import MESH, Identifier
from cataloguing.headings.layout import Layout, layout_of
from cataloguing.headings.rules.authority_formats import authority_format, authority_rules
from cataloguing.headings.rules.definitions import FieldDefinition, Status
from cataloguing.headings.text.filing_keys import subject_positions
from cataloguing.headings.text.punctuation import with_inner_marks

SCHEME_ORDER = {
    "marc21": ("local", "lccn", "gnd", "fast", MESH, "yso", "homoit", "bnf", "ppn", "uri"),
    "unimarc": ("local", "ppn", "bnf"),
    "intermarc": ("local", "bnf"),
}
BY_ADDRESS = ("uri", "yso", "homoit")
HUBS = ("wikidata.org", "viaf.org", "geonames.org", "sws.geonames.org", "dbpedia.org")
# The kinds of head that a field will also take, and the kinds of authority for each subdivision.
ALSO_TAKES = {"topic": ("genre",), "genre": ("topic",), "title": ("serial",), "place": ()}
# A government is entered under its place, and a work under its author.
BEFORE_A_SEQUEL = {"body": ("place",), "name-title": ("person", "family", "body", "meeting")}
SUBDIVISION_KINDS = {
    "topic": ("topic", "genre"),
    "place": ("place",),
    "period": ("period", "topic"),
    "form": ("genre", "topic"),
}


def slot_of(layout: Layout, part: int) -> str:
    return f"-{layout.parts[part].element}" if part else layout.kind


def fits(authority: Authority, layout: Layout, part: int, *, with_sequel: bool = False) -> bool:
    """Whether this kind of authority can stand here at all. Searches are stricter.

    `with_sequel` says that a title or a unit follows its words in the head.
    """
    if not part and _belongs_in_another_field(authority, layout):
        return False
    if slot_of(layout, part) in authority.slots:
        return True
    if with_sequel and authority.kind in BEFORE_A_SEQUEL.get(layout.kind, ()):
        return True
    if authority.family == "marc21" or authority.kind == "other":
        return False
    if part:
        return authority.kind in SUBDIVISION_KINDS[layout.parts[part].element]
    return authority.kind in (layout.kind, *ALSO_TAKES.get(layout.kind, ()))


def _belongs_in_another_field(authority: Authority, layout: Layout) -> bool:
    format = authority_format(authority.family)
    known = format.fields.get(authority.heading.tag)
    tags = {layout.tag, known.subject_tag if known else ""}
    return len(tags) == 2 and tags <= set(format.exclusive)


def can_head(authority: Authority) -> bool:
    known = authority_format(authority.family).fields.get(authority.heading.tag)
    return known is not None and not known.subdivides


def has_sequel(layout: Layout, covered: Coverage) -> bool:
    """Whether the head goes on after the subfields that are the authority's."""
    return covered.parts == range(1) and len(covered.positions) < len(subject_positions(layout)[0])


def transferred(
    heading: Heading,
    rules: RuleSet,
    context: Context,
    covered: Coverage,
    authority: Authority,
    form: Heading,
) -> Heading:
    """The heading with `form` in the covered subfields; for a head, its tag and indicators too."""
    layout, parts = layout_of(heading, rules), covered.parts
    if parts.start:
        code = layout.codes[layout.parts[parts.start].texts[0]]
        text = _subdivision_text(form, authority.family, code)
    elif has_sequel(layout, covered) and authority.kind in BEFORE_A_SEQUEL.get(layout.kind, ()):
        in_one = layout.kind == "name-title" and len(covered.positions) == 1 and not layout.embedded
        whole = [Subfield("a", display(form, authority_rules(authority.family)))]
        text = whole if in_one else _subdivision_text(form, authority.family, "a")
    else:
        heading = _with_tag_and_indicators(heading, rules, authority, form)
        text = head_text(form, authority.family, rules.field(heading.tag))
    return with_text(heading, rules, context, parts, text, covered.positions) if text else heading


def _words(source: Heading, family: str) -> tuple[Layout, list[int], Heading]:
    rules = authority_rules(family)
    layout = layout_of(source, rules)
    positions = [at for part in subject_positions(layout) for at in part if source.subfields[at][1]]
    marked = with_inner_marks(source, layout) if rules.settings.punctuation == "stored" else source
    return layout, positions, marked


@cached_by_heading(4096)
def _subdivision_text(source: Heading, family: str, code: str) -> list[Subfield]:
    layout, positions, source = _words(source, family)
    return [
        Subfield(
            code if layout.position_of(at) == "entry" else layout.codes[at], source.subfields[at][1]
        )
        for at in positions
    ]


@cached_by_heading(4096)
def head_text(source: Heading, family: str, field: FieldDefinition) -> list[Subfield]:
    layout, positions, source = _words(source, family)
    text = [source.subfields[at] for at in positions]
    name = [at for at in layout.parts[0].texts if at in positions and layout.roles[at] != "title"]
    lacking = [at for at in name if layout.codes[at] not in field.subfields]
    if not lacking or not field.defined or not authority_format(family).fields[source.tag].also:
        return text
    # The subject field has no subfield for some piece of the name, so $a takes the name whole.
    only_name = source._replace(subfields=tuple(source.subfields[at] for at in name))
    rest = [source.subfields[at] for at in positions if at not in name]
    return [Subfield("a", display(only_name, authority_rules(family))), *rest]


def _with_tag_and_indicators(
    heading: Heading, rules: RuleSet, authority: Authority, form: Heading
) -> Heading:
    known = authority_format(authority.family).fields[authority.heading.tag]
    tag = known.subject_tag
    if authority.kind == "name-title":
        tag = next((f.tag for f in rules.fields.values() if f.kind == authority.kind), tag)
    same_table = rules.field(heading.tag).kind == rules.field(tag).kind
    layout = layout_of(heading, rules)
    if _belongs_in_another_field(authority, layout) or not (
        same_table or fits(authority, layout, 0)
    ):
        heading = retagged(heading, rules, tag)
    for number, source in enumerate(known.indicators, 1):
        definition = rules.field(heading.tag).indicators[number - 1]
        current = heading.indicators[number - 1]
        if not source or current == rules.settings.fill_character:
            continue
        given = form.indicators[source - 1]
        implied = [v for v, row in definition.values.items() if row.implied_by in form.codes]
        if given in definition.usable(None) and (given != " " or not implied):
            heading = heading.with_indicator(number, given)
        elif definition.values.get(current) and definition.values[current].implied_by:
            # The authority leaves it open, so its subfields decide: no forename, direct order.
            heading = heading.with_indicator(number, (implied or list(definition.values))[0])
    return heading


def link_subfield(
    authority: Authority, layout: Layout, part: int, context: Context
) -> Subfield | None:
    """The identifier to write for this part, or None where the format has no place for one."""
    settings, code = layout.rules.settings, layout.field.code_for("link")
    start = layout.codes[layout.parts[part].texts[0]] if part else "a"
    tabulated = layout.field.links.get(start)
    forbidden = tabulated and tabulated.status_in(context.document_type) is Status.FORBIDDEN
    if code is None or forbidden or (part and settings.link_position == "end"):
        return None
    order = (settings.link_scheme, *SCHEME_ORDER[authority.family])
    usable = [one for one in authority.identifiers if _is_its_record(one, authority)]
    chosen = min(
        usable, key=lambda one: order.index(one.scheme) if one.scheme in order else 99, default=None
    )
    if chosen is None:
        return None
    own = authority.details.addresses.get(chosen.key) if chosen.scheme in BY_ADDRESS else None
    return Subfield(code, own or chosen.written(authority.family))


def _is_its_record(identifier: Identifier, authority: Authority) -> bool:
    """An ISNI names the person. A name's URIs are mostly other agencies': VIAF's, Wikidata's."""
    if identifier.scheme == "uri":
        own = (
            authority.kind in ("topic", "genre", "period", "place") and authority.family == "marc21"
        )
        return own and not identifier.number.removeprefix("www.").startswith(HUBS)
    foreign = foreign_thesaurus(identifier.written("marc21"), authority.thesaurus, authority.kind)
    return identifier.scheme != "isni" and not (authority.thesaurus and foreign)
