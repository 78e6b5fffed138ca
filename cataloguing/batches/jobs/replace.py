"""Replacing a heading or a subdivision everywhere."""

from collections.abc import Sequence
from functools import cache

from cataloguing.authorities.linker import Linker
from cataloguing.authorities.links import resolved
from cataloguing.batches.heading_job import HeadingJob, Proposal
from cataloguing.batches.parameters import (
    HeadingParameters,
    SubdivisionParameters,
    read_replacement,
)
from cataloguing.batches.run import STEP, Run
from cataloguing.headings import Heading, built_in
from cataloguing.headings.edits.ownership import Ownership
from cataloguing.headings.edits.replacements import HeadingReplacement, SubdivisionReplacement
from cataloguing.headings.field import Field
from cataloguing.headings.text.filing_keys import match_key
from cataloguing.headings.text.folding import fold
from cataloguing.records.fields import rewritten
from cataloguing.records.models import RECORD_WORDS, Action, Record


class ReplaceJob(HeadingJob):
    action = Action.REPLACE
    strict = True
    merges_twins = True

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        asked = read_replacement(run.batch.parameters)
        self.format, self.replacement = asked.format, replacement_in(asked)
        old = self.replacement.old
        key = match_key(old, built_in(self.format)) if isinstance(old, Heading) else fold(old.value)
        self.words = key.split()
        self.ownership = cache(self.replacement.ownership)

    def candidates(self, after: int) -> Sequence[int]:
        return RECORD_WORDS.find(self.words, after=after, limit=STEP)

    def propose(self, record: Record, linker: Linker) -> Proposal:
        if record.format != self.format or record.is_authority:
            return Proposal(record.fields, Ownership())
        fields = [self._replaced(field, linker) for field in record.fields]
        return Proposal(fields, self.ownership(linker.rules))

    def _replaced(self, field: Field, linker: Linker) -> Field:
        if field.heading.tag == linker.rules.settings.paired_tag:
            return field
        links = linker.links(field)
        known = resolved(field.heading, links)
        heading = self.replacement.applied(field.heading, linker.rules, linker.context, known)
        return rewritten(field, heading, linker.rules)


def replacement_in(
    asked: HeadingParameters | SubdivisionParameters,
) -> HeadingReplacement | SubdivisionReplacement:
    if isinstance(asked, HeadingParameters):
        return HeadingReplacement(asked.old, asked.new, asked.subdivided)
    return SubdivisionReplacement(asked.old, asked.new, asked.thesaurus)


def run_replacement(run: Run) -> None:
    ReplaceJob(run).go()
