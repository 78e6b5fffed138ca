"""A set's differences in the words of the forms that make them."""

from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from cataloguing.headings import RuleSet, Text
from cataloguing.headings.rules.toml_tables import Document, is_language
from cataloguing.rulesets.differences import Path, compared, stamp
from cataloguing.web.language import say
from cataloguing.web.rulesets import settings
from cataloguing.web.rulesets.overrides import Override


class Difference(NamedTuple):
    place: str
    label: str
    before: str
    after: str
    stamp: str


def _controls(parent: RuleSet) -> dict[Path, Override]:
    fields = [
        one
        for field in parent.fields.values()
        for one in (
            *settings.field_overrides(field, parent),
            *settings.further_indicator_values(field),
        )
    ]
    listed = (*settings.setting_overrides(parent), *fields, *settings.rule_overrides(parent))
    return {override.path: override for override in listed}


def _label(path: Path) -> str:
    match path:
        case ("label",):
            return _("Name")
        case ("extends",):
            return _("Derived from")
        case ("source",):
            return _("Source")
        case ("rules", name):
            return _("Rule %(name)s") % {"name": name}
        case ("templates", name):
            return _("Template %(name)s") % {"name": name}
        case ("fields", tag, "subfields", code):
            return f"{tag} ${code}"
        case ("groups", _, "subfields", code):
            return _("$%(code)s in every field") % {"code": code}
    return " · ".join(path)


def _summary(value: Any) -> str:
    """Enough of an added rule or subfield to tell two states of it apart."""
    if isinstance(value, dict) and all(map(is_language, value)):
        return say(Text.of(value))
    if isinstance(value, dict):
        named = [_summary(value[key]) for key in ("label",) if key in value]
        others = [
            f"{key}: {_summary(inner)}"
            for key, inner in value.items()
            if key not in ("label", "check")
        ]
        return " · ".join(named + others)
    if isinstance(value, list):
        return ", ".join(map(_summary, value))
    return (_("Yes") if value else _("No")) if isinstance(value, bool) else str(value)


def worded(before: Document, after: Document, parent: RuleSet) -> list[Difference]:
    controls = _controls(parent)

    def words(path: Path, value: Any) -> str:
        if (control := controls.get(path)) is None:
            return "—" if value is None else _summary(value)
        if value is None:
            return _("Inherited: %(value)s") % {"value": control.words_for(control.inherited)}
        return control.words_for(value)

    return [
        Difference(
            ".".join(path),
            controls[path].label if path in controls else _label(path),
            words(path, old),
            words(path, new),
            stamp(new),
        )
        for path, old, new in compared(before, after)
    ]
