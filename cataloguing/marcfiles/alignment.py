"""Work out where edited fields go, so that no other field moves."""

from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher

from cataloguing.headings.heading import Heading
from cataloguing.headings.messages import Text
from cataloguing.marcfiles.record import MarcRecord
from cataloguing.marcfiles.terms import Placed, RecordField, UnwritableRecord

_NOT_IN_RECORD = Text("The field {tag} to be replaced is not in the record, or not in that order.")


def edited(record: MarcRecord, old: Sequence[Heading], new: Sequence[Heading]) -> list[RecordField]:
    """All the record's fields once `new` stands for `old`.

    >>> record = brief_record("marc21", identifier="b1", title="Indiana")
    >>> [field.tag for field in edited(record, [], [parse("650 #0 $aWine.")])]
    ['001', '008', '245', '650']
    """
    return [placed.field for placed in align(record.fields(), old, new)]


def align(
    stored: Sequence[RecordField], old: Sequence[Heading], new: Sequence[Heading]
) -> list[Placed]:
    places = _locate(stored, old)
    # What stands at each stored field's place, and (at -1) before the first.
    slots: dict[int, list[Placed]] = {-1: []}
    slots |= {index: [Placed(field, index)] for index, field in enumerate(stored)}
    for place in places:
        slots[place] = []
    homeless = []
    for hundred in sorted({field.tag[:1] for field in (*old, *new)}):
        own = [place for place in places if stored[place].tag[:1] == hundred]
        fields = [field for field in new if field.tag[:1] == hundred]
        targets = _targets([stored[place] for place in own], fields)
        spare = list(own)
        leading: list[Placed] = []
        current, follower = leading, None
        for index, field in enumerate(fields):
            target = own[targets[index]] if index in targets else None
            placed = Placed(field, _origin(field, target, stored, spare))
            if target is not None:
                current, follower = slots[target], follower or placed
            current.append(placed)
        homeless.append((leading, follower))
    result = [placed for slot in slots.values() for placed in slot]
    for leading, follower in homeless:
        if leading:
            at = _in_tag_order(result, leading[0].field.tag, follower)
            result[at:at] = leading
    return result


def _locate(stored: Sequence[RecordField], old: Sequence[Heading]) -> list[int]:
    places = []
    at = 0
    for field in old:
        try:
            at = stored.index(field, at) + 1
        except ValueError:
            raise UnwritableRecord(_NOT_IN_RECORD.fill(tag=field.tag)) from None
        places.append(at - 1)
    return places


def _targets(old: Sequence[RecordField], new: Sequence[RecordField]) -> dict[int, int]:
    """Map the index of each new field that takes an old one's place to the index of that one."""
    if Counter(old) == Counter(new):
        return {index: index for index in range(len(new))}
    targets: dict[int, int] = {}
    for _, i, old_stop, j, new_stop in SequenceMatcher(None, old, new, False).get_opcodes():
        while i < old_stop and j < new_stop:
            # Where one side has more fields, pair the most alike and pass over the rest.
            surplus = (old_stop - i) - (new_stop - j)
            if surplus > 0:
                i += _likeliest(new[j], old[i : i + surplus + 1])
            elif surplus < 0:
                j += _likeliest(old[i], new[j : j - surplus + 1])
            targets[j] = i
            i, j = i + 1, j + 1
    return targets


def _likeliest(field: RecordField, candidates: Sequence[RecordField]) -> int:
    words = _words(field)
    likeness = [len(words & _words(candidate)) for candidate in candidates]
    return likeness.index(max(likeness))


def _words(field: RecordField) -> set[str]:
    values = [value for _, value in field.subfields] if isinstance(field, Heading) else []
    return {field.tag, *(word.strip(".,;:") for value in values for word in value.split())}


def _origin(
    field: RecordField, target: int | None, stored: Sequence[RecordField], spare: list[int]
) -> int | None:
    """A field that only moved takes its own bytes along."""
    twins = [place for place in spare if stored[place] == field]
    if not twins:
        return target
    origin = target if target is not None and target in twins else twins[0]
    spare.remove(origin)
    return origin


def _in_tag_order(fields: list[Placed], tag: str, follower: Placed | None) -> int:
    """The place with fewest tags on the wrong side: real records are not always sorted."""
    best = fewest = misplaced = 0
    for index, placed in enumerate(fields):
        if placed is follower:
            break
        misplaced += 1 if placed.field.tag > tag else -1
        if misplaced < fewest or (misplaced == fewest and placed.field.tag.startswith("00")):
            best, fewest = index + 1, misplaced
    return best
