"""Fields that $6 pairs with the same heading in another script."""

import re
from collections.abc import Sequence

from cataloguing.headings.heading import Heading

LINKAGE = re.compile(r"([0-9]{3})-([0-9]{2,})(.*)", re.DOTALL)
UNPAIRED = "00"


def occurrence(heading: Heading) -> str | None:
    """The number that two partners share: "01" for `$6880-01`."""
    found = LINKAGE.match(heading.first("6") or "")
    return found[2] if found and found[2] != UNPAIRED else None


def partners(headings: Sequence[Heading], paired_tag: str) -> dict[int, int]:
    """For each field in another script, the position of its partner."""
    regular = {occurrence(h): at for at, h in enumerate(headings) if h.tag != paired_tag}
    return {
        at: regular[number]
        for at, heading in enumerate(headings)
        if heading.tag == paired_tag and (number := occurrence(heading)) and number in regular
    }


def mended(old: Sequence[Heading], new: Sequence[Heading], paired_tag: str) -> list[Heading]:
    """Keep an edit from stranding half of a pair.

    The other script follows its partner's tag, and takes occurrence 00 if the partner goes.
    A field whose other script goes loses its $6.
    """
    was_paired = {occurrence(old[at]) for at in partners(old, paired_tag)}
    pairs, result = partners(new, paired_tag), list(new)
    for at, heading in enumerate(new):
        if occurrence(heading) not in was_paired or at in pairs.values():
            continue
        position = heading.codes.index("6")
        if heading.tag != paired_tag:
            result[at] = heading.without(position)
        elif found := LINKAGE.match(heading.subfields[position].value):
            if at not in pairs:
                result[at] = heading.with_value(position, f"{found[1]}-{UNPAIRED}{found[3]}")
            elif new[pairs[at]] not in old:
                tag = new[pairs[at]].tag
                result[at] = heading.with_value(position, f"{tag}-{found[2]}{found[3]}")
    return result
