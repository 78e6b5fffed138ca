from argparse import ArgumentParser
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

from cataloguing.batches.incoming import LIST_NEEDS_RULES, open_records, records_in
from cataloguing.headings import Context, Heading, Refusal, RuleSet, parse, write
from cataloguing.headings.guard import harm_to
from cataloguing.headings.judging import proposed_repair
from cataloguing.headings.ownership import of_safe_repairs
from cataloguing.marcfiles import (
    BrokenRecord,
    MarcRecord,
    RecordFile,
    RecordWriter,
    Serialisation,
    write_record,
)
from cataloguing.records.fields import headings_in_every_script
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.site.management import base


class Command(base.Command):
    help = "Write the file again with the safe repairs, and every other byte of its records kept."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="records or headings; - is stdin")
        parser.add_argument("-o", "--output", required=True, metavar="OUT", help="- is stdout")
        base.add_rule_options(parser)
        parser.add_argument("--only", action="append", metavar="RULE", help="repair just this rule")

    def run(self, **options: Any) -> None:
        self.chosen, self.name, self.only = (
            base.ChosenRules(options),
            options["file"],
            options["only"],
        )
        self.counts: Counter[str] = Counter()
        known = {id for rules in RuleSets().all() for id in rules.rules} if self.only else set()
        for id in set(self.only or ()) - known:
            return self.complain(f"--only {id}", "No rule has this id. `validate` prints the ids.")
        try:
            with base.opened(self.name) as stream, base.replaced(options["output"]) as out:
                file = open_records(stream, self.chosen.named, self.chosen.charset)
                if file.serialisation is None:
                    self.repair_lines(file, out)
                else:
                    self.repair_records(file, file.serialisation, out, options["output"])
        except Refusal as refusal:
            return self.complain(self.name, refusal.text)
        summary = f"Headings: {self.counts['read']}. Repaired: {self.counts['repaired']}."
        if self.counts["refused"]:
            summary += f" Refused by the guard: {self.counts['refused']}."
        return self.tell(summary)

    def guarded(self, heading: Heading, rules: RuleSet, context: Context, place: str) -> Heading:
        """The repaired heading, or the heading as it was if the repair does more than it may."""
        repaired = proposed_repair(heading, rules, context, only=self.only)
        if cause := harm_to(heading, repaired, of_safe_repairs(rules), rules):
            self.counts["refused"] += 1
            self.tell(f"{self.name}, {place}: left as it is, because {cause}: {write(heading)}")
            return heading
        return repaired

    def repair_lines(self, file: RecordFile, out: BinaryIO) -> None:
        for number, line in file.lines():
            if self.chosen.named is None:
                raise Refusal(LIST_NEEDS_RULES)
            try:
                heading = parse(line)
            except Refusal as refusal:
                self.complain(f"{self.name}, line {number} (copied as it is)", refusal.text)
            else:
                repaired = self.guarded(
                    heading, self.chosen.named, self.chosen.context, f"line {number}"
                )
                self.counts.update(read=1, repaired=int(repaired != heading))
                line = write(repaired) if repaired != heading else line
            out.write(line.encode() + b"\n")

    def repair_records(
        self, file: RecordFile, serialisation: Serialisation, out: BinaryIO, output: str
    ) -> None:
        # A broken piece of XML or JSON would spoil the whole output, so it is set aside.
        in_line = serialisation in (Serialisation.ISO2709, Serialisation.MRK)
        aside: BinaryIO | None = None
        aside_name = f"{Path(self.name).name if output == '-' else output}.refused"
        with ExitStack() as stack:
            writer = stack.enter_context(RecordWriter(out, serialisation))
            for record in records_in(file, self.chosen.named):
                if not isinstance(record, BrokenRecord):
                    writer.write(self.repaired(record))
                    continue
                fate = "copied as it is" if in_line else f"kept in {aside_name}"
                self.complain(f"{self.name}, record {record.position} ({fate})", record.reason)
                if in_line:
                    writer.write(record.content)
                else:
                    aside = aside or stack.enter_context(base.replaced(aside_name))
                    aside.write(record.content + b"\n")

    def repaired(self, record: MarcRecord) -> bytes:
        rules, context = self.chosen.for_record(record)
        old = headings_in_every_script(record)
        new = [
            self.guarded(heading, rules, context, f"record {record.position}") for heading in old
        ]
        self.counts["read"] += len(old)
        try:
            content, notes = write_record(record, old=old, new=new)
        except Refusal as refusal:
            self.complain(f"{self.name}, record {record.position} (copied as it is)", refusal.text)
            return record.content
        self.counts["repaired"] += sum(a != b for a, b in zip(old, new, strict=True))
        for note in notes:
            self.tell(f"{self.name}, record {record.position}: {note}")
        return content
