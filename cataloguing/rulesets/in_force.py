"""The rule sets as they stand now. Every process sees a new version at its next request."""

import json
from functools import cached_property, lru_cache

from cataloguing.headings import RuleSet, built_in, derive
from cataloguing.headings.rules.authority_formats import AUTHORITY_SETS, authority_rules
from cataloguing.headings.rules.loader import BUILT_IN, UnknownRuleSet
from cataloguing.headings.rules.toml_tables import Document
from cataloguing.rulesets.models import FormatDefault, LibraryRuleSet


class RuleSets:
    """One consistent reading of the published sets. Make one for each request or step of a job."""

    def __init__(self) -> None:
        self._named: dict[str, RuleSet] = {}

    @cached_property
    def published(self) -> dict[str, Document]:
        sets = LibraryRuleSet.objects.exclude(published=None).order_by("name")
        return dict(sets.values_list("name", "published__differences"))

    @cached_property
    def _defaults(self) -> dict[str, str]:
        return dict(FormatDefault.objects.values_list("format", "rules"))

    def names(self) -> tuple[str, ...]:
        return (*BUILT_IN, *self.published)

    def all(self) -> list[RuleSet]:
        return [self.named(name) for name in self.names()]

    def named(self, name: str) -> RuleSet:
        if name in AUTHORITY_SETS:
            return authority_rules(name)
        if name not in self._named:
            if name not in BUILT_IN and name not in self.published:
                raise UnknownRuleSet(name, self.names())
            own = name not in BUILT_IN
            self._named[name] = self.derived(name, self.published[name]) if own else built_in(name)
        return self._named[name]

    def derived(self, name: str, differences: Document) -> RuleSet:
        """The set that `differences` would make, over the published state of its ancestors."""
        lineage = {name: differences}
        parent = differences.get("extends")
        while isinstance(parent, str) and parent in self.published and parent not in lineage:
            lineage[parent] = self.published[parent]
            parent = lineage[parent].get("extends")
        return _derived(name, json.dumps(lineage, default=repr))

    def supposing(self, name: str, differences: Document) -> "RuleSets":
        """The sets as they would stand if `differences` were published under `name`."""
        supposed = RuleSets()
        supposed.published = self.published | {name: differences}
        return supposed

    def descendants(self, name: str) -> list[str]:
        found = [name]
        for parent in found:
            found += [
                n for n, d in self.published.items() if d["extends"] == parent and n not in found
            ]
        return found[1:]

    def default_name(self, format: str) -> str:
        return self._defaults.get(format, str(format))

    def for_format(self, format: str, chosen: str = "") -> RuleSet:
        return self.named(chosen or self.default_name(format))


@lru_cache(maxsize=32)
def _derived(name: str, lineage: str) -> RuleSet:
    documents = json.loads(lineage)
    return derive(name, documents[name], documents.get)
