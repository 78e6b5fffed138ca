"""Adding authorities one at a time, and answering the review queue."""

from cataloguing.accounts.models import User
from cataloguing.accounts.permissions import Permission, require
from cataloguing.authorities.describing import describe
from cataloguing.authorities.linking import Linker
from cataloguing.authorities.making import authority_record
from cataloguing.authorities.models import Authority, KnownIdentifier
from cataloguing.headings import Heading, Refusal, RuleSet, Text, judge_record
from cataloguing.headings.authority_formats import authority_format, authority_rules
from cataloguing.headings.judging import errors
from cataloguing.marcfiles import MarcRecord
from cataloguing.records import changes
from cataloguing.records.describing import record_from
from cataloguing.records.fields import editable_headings
from cataloguing.records.models import Action, Record, Suggestion
from cataloguing.records.operations import Conflict, add_made_record, next_local_number
from cataloguing.records.suggestions import suggestion_words
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.storage.locking import catalogue_write

NO_HEADING = Text(
    "An authority needs a field with its established form.",
    "Une autorité a besoin d'une zone portant sa forme retenue.",
)
NO_LONGER = Text(
    "The heading or the authority has changed since this was suggested, so nothing was linked.",
    "La vedette ou l'autorité a changé depuis cette suggestion : rien n'a été lié.",
)


def create_authority(
    headings: list[Heading], rules: RuleSet, thesaurus: str, *, by: User | None
) -> Authority:
    """A local authority, numbered under the prefix of the library's `rules`."""
    family, prefix = rules.settings.family, rules.settings.local_prefix
    established = authority_format(family).tags("heading")
    headings = sorted(headings, key=lambda heading: heading.tag not in established)
    if not headings or headings[0].tag not in established:
        raise Refusal(NO_HEADING)
    for findings in judge_record(headings, authority_rules(family)):
        for error in errors(findings):
            raise Refusal(error.message)
    with catalogue_write():
        number = next_local_number()
        while KnownIdentifier.objects.filter(key=f"number:{prefix}{number}").exists():
            number += 1
        marc = authority_record(
            family, f"{prefix}{number}", headings, thesaurus=thesaurus, source=prefix
        )
        return Authority.objects.get(pk=add_made_record(record_from(marc), by=by).pk)


def copy_authority(marc: MarcRecord, *, by: User | None) -> Authority:
    """Take a record from an outside service, unless the file has that authority already."""
    require(by, Permission.CATALOGUE)
    wanted = describe(marc, editable_headings(marc)).authority
    own = [one.key for one in wanted.identifiers if one.scheme in ("bnf", "ppn", "lccn")][:1]
    with catalogue_write():
        holders = KnownIdentifier.objects.filter(key__in=own).values("authority")
        present = Authority.objects.filter(
            pk__in=holders, family=wanted.family, deleted=False
        ).first()
        return present or Authority.objects.get(pk=add_made_record(record_from(marc), by=by).pk)


def accept_suggestion(suggestion: Suggestion, *, by: User | None) -> None:
    require(by, Permission.CATALOGUE)
    record, sets = Record.objects.get(pk=suggestion.record_id), RuleSets()
    linker = Linker.for_fields(record.fields, record.rule_set(sets), record.context)
    fields = list(record.fields)
    for position, field in enumerate(record.fields):
        for matches in linker.open_matches(field, linker.links(field))[::-1]:
            for match in matches:
                same = suggestion_words(field, match, linker.rules) == suggestion.words
                if same and match.authority.pk == suggestion.authority_id:
                    fields[position] = linker.linked(fields[position], match.parts, match.authority)
    with catalogue_write():
        Suggestion.objects.filter(record=record, words=suggestion.words, refused=False).delete()
        prepared = changes.prepare_changes([changes.Change(record, fields)], sets)
        if fields != record.fields and not changes.commit_changes(
            prepared, by=by, action=Action.LINK
        ):
            raise Conflict
    if fields == record.fields:
        raise Refusal(NO_LONGER)


def refuse_suggestion(suggestion: Suggestion, *, by: User | None) -> None:
    """Remembered, so that this authority is neither suggested nor linked for these words again."""
    require(by, Permission.CATALOGUE)
    Suggestion.objects.filter(pk=suggestion.pk).update(refused=True)
