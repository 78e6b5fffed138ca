from argparse import ArgumentParser
from collections import Counter
from contextlib import AbstractContextManager, nullcontext
from gzip import GzipFile
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, BinaryIO

from cataloguing.batches.incoming import open_records, records_in, rules_for_list
from cataloguing.headings import Context, Heading, Refusal, RuleSet, Text, write
from cataloguing.headings.edits.guard import harm_to
from cataloguing.headings.edits.ownership import of_safe_repairs
from cataloguing.headings.validation import proposed_repair
from cataloguing.marcfiles import BrokenRecord, MarcRecord, RecordFile, Serialisation
from cataloguing.marcfiles.lists.entries import Entry, HeadingList
from cataloguing.marcfiles.rewriter import FileRewriter, misnamed
from cataloguing.records.fields import headings_in_every_script
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.site.management import base
from cataloguing.site.management.inputs import FileNotes

LIST_STAYS_A_LIST = Text("--as converts records. A list of headings keeps its own form.")


class Command(base.Command):
    help = "Write the file again with the safe repairs, and every other byte kept."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="records or headings; - is stdin")
        parser.add_argument("-o", "--output", required=True, metavar="OUT", help="- is stdout")
        base.add_rule_options(parser)
        parser.add_argument(
            "--as",
            dest="serialisation",
            choices=list(map(str, Serialisation)),
            help="for records (default: the file's own form)",
        )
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
            with base.opened(self.name) as stream, TemporaryFile() as copy:
                chosen = self.chosen
                file = open_records(stream, chosen.named, chosen.charset, chosen.column, copy)
                self.repair_file(file, options["output"], options["serialisation"])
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

    def repair_file(self, file: RecordFile, output: str, wanted: str | None) -> None:
        notes = FileNotes()
        with base.replaced(output) as plain, _zipped_if_named(output, plain) as out:
            if file.heading_list and wanted:
                raise Refusal(LIST_STAYS_A_LIST)
            if file.heading_list:
                self.repair_list(file.heading_list, rules_for_list(file, self.chosen.named), out)
            else:
                self.repair_records(file, notes, out, output, wanted)
        notes.tell(self.name, file, self)
        form = wanted or file.serialisation or (file.heading_list and file.heading_list.form)
        if advice := misnamed(output, str(form)):
            self.tell(f"{output}: note: {advice}")

    def repair_list(self, listed: HeadingList, rules: RuleSet, out: IO[bytes]) -> None:
        def change(entry: Entry) -> Heading | None:
            if entry.heading is None:
                copied(entry, entry.refusal or "")
                return None
            repaired = self.guarded(
                entry.heading, rules, self.chosen.context, f"{listed.unit} {entry.label}"
            )
            self.counts.update(read=1, repaired=int(repaired != entry.heading))
            return repaired

        def copied(entry: Entry, cause: Text | str) -> None:
            self.counts["repaired"] -= entry.heading is not None
            self.complain(f"{self.name}, {listed.unit} {entry.label} (copied as it is)", cause)

        listed.rewrite(rules, change, copied, out)

    def repair_records(
        self, file: RecordFile, notes: FileNotes, out: IO[bytes], output: str, wanted: str | None
    ) -> None:
        aside_name = f"{Path(self.name).name if output == '-' else output}.refused"
        with FileRewriter(file, wanted) as rewriter:
            for record in records_in(file, self.chosen.named):
                if isinstance(record, BrokenRecord):
                    in_place = rewriter.keep_broken(record)
                    fate = "copied as it is" if in_place else f"kept in {aside_name}"
                    self.complain(f"{self.name}, record {record.position} ({fate})", record.reason)
                    continue
                notes.add(record)
                self.repair_record(record, rewriter, aside_name)
            if rewriter.finish(out):
                with base.replaced(aside_name) as aside:
                    rewriter.write_set_aside(aside)

    def repair_record(self, record: MarcRecord, rewriter: FileRewriter, aside_name: str) -> None:
        rules, context = self.chosen.for_record(record)
        old = headings_in_every_script(record)
        new = [
            self.guarded(heading, rules, context, f"record {record.position}") for heading in old
        ]
        self.counts["read"] += len(old)
        try:
            notes = rewriter.write(record, old, new)
        except Refusal as refusal:
            fate = "copied as it is" if rewriter.keep(record) else f"kept in {aside_name}"
            self.complain(f"{self.name}, record {record.position} ({fate})", refusal.text)
            return
        self.counts["repaired"] += sum(a != b for a, b in zip(old, new, strict=True))
        for note in notes:
            self.tell(f"{self.name}, record {record.position}: {note}")


def _zipped_if_named(name: str, out: BinaryIO) -> AbstractContextManager[Any]:
    return (
        GzipFile("", "wb", fileobj=out, mtime=0)
        if name.lower().endswith(".gz")
        else nullcontext(out)
    )
