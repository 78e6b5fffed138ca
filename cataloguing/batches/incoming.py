"""What a file brings: records, or a list of headings that become brief records."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import BinaryIO

from cataloguing import marcfiles
from cataloguing.headings import Heading, Refusal, RuleSet, Text, display, parse
from cataloguing.marcfiles import BrokenRecord, MarcRecord, RecordFile
from cataloguing.records.fields import editable_headings

LIST_NEEDS_RULES = Text(
    "This is text, not a record file. To read it as a list of headings, name a rule set (--rules).",
    "Ce fichier est du texte, et non un fichier de notices. Pour le lire comme une liste de "
    "vedettes, indiquez un jeu de règles (--rules).",
)
UNKNOWN_FORMAT = Text(
    "Nothing in the record tells its format. Name a rule set (--rules).",
    "Rien dans la notice n'indique son format. Indiquez un jeu de règles (--rules).",
)
NOT_A_SUBJECT = Text("{tag} is not a subject field.", "{tag} n'est pas une zone matière.")
SAMPLED = 300


def open_records(stream: BinaryIO, rules: RuleSet | None, charset: str = "") -> RecordFile:
    """A rule set, when one is given, settles the format."""
    return RecordFile(stream, format=rules.format if rules else None, charset=charset or None)


def records_in(file: RecordFile, rules: RuleSet | None) -> Iterator[MarcRecord | BrokenRecord]:
    for record in file:
        if isinstance(record, MarcRecord) and record.format is None:
            yield BrokenRecord(record.position, 0, UNKNOWN_FORMAT, record.content)
        else:
            yield record
    for number, line in file.lines():
        if rules is None:
            raise Refusal(LIST_NEEDS_RULES)
        yield _brief_record(number, line, rules)


def _brief_record(number: int, line: str, rules: RuleSet) -> MarcRecord | BrokenRecord:
    try:
        heading = parse(line)
        if heading.tag not in rules.subject_tags:
            raise Refusal(NOT_A_SUBJECT.fill(tag=heading.tag))
        title = display(heading, rules)
        record = marcfiles.brief_record(
            rules.format, identifier="", title=title, headings=[heading]
        )
    except Refusal as refusal:
        return BrokenRecord(number, 0, refusal.text, line.encode() + b"\n")
    record.position = number
    return record


@dataclass
class Recognised:
    """What the start of a file shows."""

    serialisation: str | None
    gzipped: bool
    read: int = 0
    sorts: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    notes: Counter[Text] = field(default_factory=Counter)
    broken: list[BrokenRecord] = field(default_factory=list)
    samples: list[tuple[MarcRecord, list[Heading]]] = field(default_factory=list)
    needs_rules: bool = False

    @property
    def whole(self) -> bool:
        return self.read < SAMPLED


def recognise(stream: BinaryIO, rules: RuleSet | None, charset: str = "") -> Recognised:
    file = open_records(stream, rules, charset)
    seen = Recognised(file.serialisation, file.gzipped, needs_rules=file.is_text_list and not rules)
    records = [] if seen.needs_rules else list(islice(records_in(file, rules), SAMPLED))
    seen.read = len(records)
    for record in records:
        if isinstance(record, BrokenRecord):
            seen.broken.append(record)
        else:
            seen.sorts[str(record.format), str(record.kind), str(record.charset)] += 1
            seen.notes.update(record.notes)
            seen.samples.append((record, editable_headings(record)))
    seen.needs_rules |= not seen.sorts and any(b.reason == UNKNOWN_FORMAT for b in seen.broken)
    # Accents are what shows whether the character set was told right.
    seen.samples.sort(
        key=lambda sample: (not sample[1], str(sample[1] or sample[0].title).isascii())
    )
    del seen.samples[5:]
    return seen
