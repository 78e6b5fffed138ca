"""Replacing a heading or a subdivision everywhere."""

from collections.abc import Sequence

from cataloguing.authorities.linking import Linker
from cataloguing.batches.rewriting import Rewriting
from cataloguing.batches.running import STEP, Run
from cataloguing.headings import Heading, Subfield, built_in
from cataloguing.headings.field import Field
from cataloguing.headings.filing import match_key
from cataloguing.headings.folding import fold
from cataloguing.headings.replacing import HeadingReplacement, SubdivisionReplacement
from cataloguing.records.fields import rewritten, without_new_twins
from cataloguing.records.models import RECORD_WORDS, Action, Record


class Replacing(Rewriting):
    action = Action.REPLACE
    strict = True
    replacement: HeadingReplacement | SubdivisionReplacement

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        given, self.format = run.parameters, run.parameters["format"]
        if "subdivided" in given:
            old = Heading.of(*given["old"])
            self.replacement = HeadingReplacement(
                old, Heading.of(*given["new"]), given["subdivided"]
            )
            self.words = match_key(old, built_in(self.format)).split()
        else:
            subdivisions = Subfield(*given["old"]), Subfield(*given["new"])
            self.replacement = SubdivisionReplacement(*subdivisions, given["thesaurus"])
            self.words = fold(subdivisions[0].value).split()

    def candidates(self, after: int) -> Sequence[int]:
        return RECORD_WORDS.find(self.words, after=after, limit=STEP)

    def fields(self, record: Record, linker: Linker) -> Sequence[Field]:
        if record.format != self.format or record.is_authority:
            return record.fields
        rules = linker.rules
        fields = [
            rewritten(field, self.replacement.applied(field.heading, rules, record.context), rules)
            if field.heading.tag != rules.settings.paired_tag
            else field
            for field in record.fields
        ]
        return without_new_twins(record.fields, fields, rules)


def run_replacement(run: Run) -> None:
    Replacing(run).go()
