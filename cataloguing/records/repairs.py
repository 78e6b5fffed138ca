"""The safe repairs of a field, with those that its authorities call for."""

from collections.abc import Collection, Sequence

from cataloguing.authorities.findings import authority_findings
from cataloguing.authorities.linker import Linker
from cataloguing.authorities.links import resolved
from cataloguing.authorities.rewordings import rewordings_of
from cataloguing.headings.edits.guard import harm_to
from cataloguing.headings.edits.ownership import Ownership, of_safe_repairs
from cataloguing.headings.field import Field
from cataloguing.headings.validation import proposed_repair
from cataloguing.records.fields import rewritten


def proposed_repairs(field: Field, linker: Linker, only: Collection[str]) -> Field:
    """The safe repairs of the rules in `only`, those that come from authorities first."""
    if not only:
        return field
    for _ in field.heading.subfields:
        found = authority_findings(field, linker.links(field), linker)
        sure = [mend for one, mend in found if mend and one.repairs_itself and one.rule.id in only]
        if not sure:
            break
        field = sure[0]()
    known = resolved(field.heading, linker.links(field))
    heading = proposed_repair(
        field.heading, linker.rules, linker.context, only=only, resolved=known
    )
    return rewritten(field, heading, linker.rules)


def repairs_own(fields: Sequence[Field], linker: Linker) -> Ownership:
    """Besides their own, the step from any form of a linked authority to the established one."""
    linked = {link.authority for field in fields for link in linker.links(field)}
    rewordings = (rewordings_of(one, linker.lookup, variants=True) for one in linked)
    return of_safe_repairs(linker.rules).with_rewordings(*(r for some in rewordings for r in some))


def repaired(field: Field, linker: Linker, only: Collection[str]) -> Field:
    """The repairs, if the guard passes them."""
    proposed = proposed_repairs(field, linker, only)
    owns = repairs_own([field], linker)
    return field if harm_to(field.heading, proposed.heading, owns, linker.rules) else proposed
