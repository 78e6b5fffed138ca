"""The headings in the files that a command is given."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cataloguing.batches.incoming import LIST_NEEDS_RULES, open_records, records_in
from cataloguing.headings import Context, Heading, Refusal, RuleSet, Text, parse
from cataloguing.marcfiles import BrokenRecord, RecordFile
from cataloguing.records.fields import headings_in_every_script
from cataloguing.site.management.base import ChosenRules, Command, opened


class Found(NamedTuple):
    """The headings of one record, or the one heading of a line."""

    file: str
    record: str
    headings: list[Heading]
    rules: RuleSet
    context: Context
    whole_record: bool = False


def headings_in(names: Sequence[str], chosen: ChosenRules, command: Command) -> Iterator[Found]:
    """What cannot be read is reported through `command`, and never stops the rest."""
    for name in names:
        try:
            with opened(name) as stream:
                file = open_records(stream, chosen.named, chosen.charset)
                read = _lines if file.is_text_list else _records
                found = None
                for found in read(name, file, chosen, command):
                    yield found
                if found is None and not command.status:
                    command.tell(f"{name}: no subject heading was found in it")
        except Refusal as refusal:
            command.complain(name, refusal.text)


def _lines(name: str, file: RecordFile, chosen: ChosenRules, command: Command) -> Iterator[Found]:
    for number, line in file.lines():
        if chosen.named is None:
            raise Refusal(LIST_NEEDS_RULES)
        try:
            heading = parse(line)
        except Refusal as refusal:
            command.complain(f"{name}, line {number}", refusal.text)
        else:
            yield Found(name, str(number), [heading], chosen.named, chosen.context)


def _records(name: str, file: RecordFile, chosen: ChosenRules, command: Command) -> Iterator[Found]:
    notes: Counter[Text] = Counter()
    for record in records_in(file, chosen.named):
        if isinstance(record, BrokenRecord):
            command.complain(f"{name}, record {record.position}", record.reason)
            continue
        if record.remarks and len(notes) < 100:
            notes.update(record.remarks)
        if headings := headings_in_every_script(record):
            label = record.identifier or str(record.position)
            yield Found(name, label, headings, *chosen.for_record(record), whole_record=True)
    for note, count in notes.most_common(10):
        command.tell(f"{name}: note on {count} record(s): {note}")
