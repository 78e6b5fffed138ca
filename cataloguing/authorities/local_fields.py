"""The fields of a new local authority, or of one that is being retired."""

from cataloguing import marcfiles
from cataloguing.authorities.coded_data import MARC21_THESAURI
from cataloguing.authorities.description import key_of
from cataloguing.authorities.models import Authority
from cataloguing.headings import Heading, Refusal, RuleSet, Subfield, Text, built_in
from cataloguing.headings.layout import layout_of
from cataloguing.headings.rules.authority_formats import authority_format, authority_rules
from cataloguing.headings.text.filing_keys import subject_positions
from cataloguing.headings.text.marks import without_separator

NO_KIND = Text("No kind of authority record corresponds to field {tag}.")
NO_WORDS = Text("Type the heading first.")
# The subject field whose authorities also serve as each subdivision, where none has its own.
HEADS = {"topic": "topic", "place": "place", "period": "topic", "form": "genre"}


def authority_field(heading: Heading, rules: RuleSet, part: int) -> Heading:
    """The field that would establish one part of a subject heading."""
    layout, format = layout_of(heading, rules), authority_format(rules.format)
    text = [heading.subfields[at] for at in subject_positions(layout)[part]]
    if not text:
        raise Refusal(NO_WORDS)
    text[-1] = Subfield(text[-1].code, without_separator(text[-1].value, rules.settings))
    tag = _tag(format.family, layout.parts[part].element, layout.field.kind, heading.tag)
    known = format.fields[tag]
    if part and (format.family != "marc21" or not known.subdivides):
        text[0] = Subfield("a", text[0].value)
    made = Heading(tag, "  ", tuple(text))
    for number, target in enumerate(known.indicators, 1):
        made = made.with_indicator(target, heading.indicators[number - 1]) if target else made
    return made


def _tag(family: str, element: str, kind: str, subject_tag: str) -> str:
    format, rules = authority_format(family), authority_rules(family)
    tags = format.tags("heading")
    heads = [tag for tag in tags if not format.fields[tag].subdivides]
    found = [tag for tag in tags if format.fields[tag].subdivides == element]
    if element == "head":
        found = [tag for tag in heads if format.fields[tag].subject_tag == subject_tag]
    wanted = HEADS.get(element, kind)
    found += [tag for tag in heads if rules.fields[tag].kind == wanted]
    found += [tag for tag in heads if wanted == "genre" and rules.fields[tag].kind == "topic"]
    if not found:
        raise Refusal(NO_KIND.fill(tag=subject_tag))
    return found[0]


def authority_record(
    family: str, identifier: str, headings: list[Heading], *, thesaurus: str, source: str = ""
) -> marcfiles.MarcRecord:
    coded: list[marcfiles.RecordField] = []
    codes = built_in(family).settings.thesaurus_codes
    code = next((code for code, name in codes.items() if name == thesaurus), thesaurus)
    if family == "marc21":
        letter = next(
            (k for k, name in MARC21_THESAURI.items() if name == thesaurus), "z" if code else "n"
        )
        known = authority_format(family).fields
        main = next(known[heading.tag] for heading in headings if heading.tag in known)
        kind = "d" if main.subdivides else "a"
        dated = (
            marcfiles.brief_authority(family, identifier=identifier, fields=[]).control("008") or ""
        )
        coded.append(marcfiles.ControlField("008", f"{dated[:9]}{kind}|{letter}{dated[12:]}"))
        agency = [("a", source)] if source else []
        if letter == "z":
            agency.append(("f", code))
        coded += [Heading.of("040", "  ", agency)] if agency else []
    elif family == "unimarc" and thesaurus:
        coded.append(Heading.of("152", "  ", [("b", code)]))
    return marcfiles.brief_authority(
        family, identifier=identifier, fields=[*coded, *headings], source=source
    )


def retirement_field(authority: Authority, successor: Authority | None) -> Heading:
    retirement = authority_format(authority.family).retirement
    if successor is None:
        return Heading.of(retirement.tag, "  ", [(retirement.note, "Deleted.")])
    own = [one for one in successor.identifiers if one.scheme not in ("isni", "uri")]
    links = [one.written(successor.family) for one in own]
    subfields = [(retirement.note, "Replaced by"), (retirement.heading, successor.label)]
    return Heading.of(
        retirement.tag, "  ", subfields + [(retirement.link, link) for link in links[:1]]
    )


def variant_field(authority: Authority, successor: Authority) -> Heading | None:
    """Its established form as a variant of the authority that absorbs it.

    None if that authority files a form in the same place already, which a variant may not do.
    """
    heading, family = authority.heading, authority.family
    forms = (successor.heading, *successor.details.variants)
    if key_of(heading, family) in [key_of(form, family) for form in forms]:
        return None
    return heading._replace(tag=authority_format(family).counterpart(heading.tag, "variant"))
