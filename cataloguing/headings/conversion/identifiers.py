"""Carrying the identifiers of a heading's parts into another format."""

from collections.abc import Sequence

from cataloguing.headings.conversion.neutral import Neutral, Report
from cataloguing.headings.heading import Subfield
from cataloguing.headings.identifiers import SCHEME_NAMES, recognise
from cataloguing.headings.messages import Text
from cataloguing.headings.rules.definitions import Context, FieldDefinition, Status
from cataloguing.headings.rules.rule_set import RuleSet

WHOSE = Text("From its shape, {value} was taken for a {scheme} number.")


def carried_links(
    neutral: Neutral,
    field: FieldDefinition,
    rules: RuleSet,
    context: Context,
    report: Report,
    texts: Sequence[Sequence[Subfield]],
) -> list[list[Subfield]]:
    """For each part, the link subfields that it has in the target. `texts` are its words there."""
    code, at_end = field.code_for("link"), rules.settings.link_position == "end"
    spelt = [[_spelt(link.value, neutral, rules) for link in part.links] for part in neutral.parts]
    # At the end of a field, identifiers can be told apart only if every part has just one.
    in_turn = all(len(values) == 1 and values[0] for values in spelt)
    carried: list[list[Subfield]] = []
    for number, part in enumerate(neutral.parts):
        tabulated = field.links.get(texts[number][0].code if number and texts[number] else "a")
        forbidden = tabulated and tabulated.status_in(context.document_type) is Status.FORBIDDEN
        placeable = not forbidden and (not at_end or not number or in_turn)
        carried.append([])
        for link, value in zip(part.links, spelt[number], strict=True):
            several = carried[-1] and (not at_end or len(neutral.parts) > 1)
            if code and value and placeable and not several:
                carried[-1].append(Subfield(code, value))
                if value != link.value and link.value[:8].isdigit():
                    scheme = SCHEME_NAMES.get(recognise(link.value).scheme, "")
                    report.notes.append(WHOSE.fill(value=link.value, scheme=scheme))
            else:
                report.lose(*link)
    return carried


def _spelt(value: str, neutral: Neutral, rules: RuleSet) -> str:
    """As the target writes it, or "" where it could not say whose number this is."""
    settings = rules.settings
    found = recognise(value.strip(), settings.local_prefix)
    if found.scheme == "local":
        return found.number
    if settings.link_scheme and found.scheme != settings.link_scheme:
        return ""
    if neutral.family == settings.family:
        return value
    if found.scheme in ("bnf", "ppn") and found.valid:
        return found.written(settings.family)
    return "" if settings.family == "marc21" and found.scheme in ("number", "ppn") else value
