"""Changes to the rules in force, each followed by a job that brings the worklist up to date."""

from cataloguing.accounts.models import User
from cataloguing.batches.jobs.dry_run import is_in_use
from cataloguing.batches.models import Batch
from cataloguing.batches.operations import start_batch
from cataloguing.batches.parameters import DryRunParameters, RecheckParameters
from cataloguing.rulesets import operations
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.rulesets.models import LibraryRuleSet
from cataloguing.storage.locking import catalogue_write


def _recheck(name: str, format: str, by: User | None) -> None:
    start_batch(Batch.Kind.RECHECK, name, RecheckParameters(format=format), by=by)


def publish(
    rule_set: LibraryRuleSet, note: str, *, seen: str, as_default: bool, by: User | None
) -> int:
    with catalogue_write():
        version = operations.publish(rule_set, note, seen=seen, by=by)
        if as_default:
            operations.set_default(rule_set.format, rule_set.name, by=by)
        if is_in_use(rule_set.name, RuleSets()):
            _recheck(rule_set.name, rule_set.format, by)
    return version.number


def bring_back(rule_set: LibraryRuleSet, number: int, note: str, *, by: User | None) -> int:
    with catalogue_write():
        version = operations.bring_back(rule_set, number, note, by=by)
        if is_in_use(rule_set.name, RuleSets()):
            _recheck(rule_set.name, rule_set.format, by)
    return version.number


def set_default(format: str, name: str, *, by: User | None) -> None:
    with catalogue_write():
        if RuleSets().default_name(format) != name:
            operations.set_default(format, name, by=by)
            _recheck(name, format, by)


def dry_run(rule_set: LibraryRuleSet, *, by: User | None) -> Batch:
    parameters = DryRunParameters(name=rule_set.name, differences=rule_set.draft)
    return start_batch(Batch.Kind.DRY_RUN, rule_set.name, parameters, by=by)
