"""What the forms of all pages share."""

from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting

from cataloguing.headings import Heading, Refusal, RuleSet, built_in, parse
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.web.language import name_of, say


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class CodedField(forms.CharField):
    """A whole field, typed in any notation."""

    def __init__(self, **options: Any) -> None:
        attributes = {"class": "coded wide", "spellcheck": "false", "autocomplete": "off"}
        super().__init__(max_length=9999, widget=forms.TextInput(attributes), **options)

    def clean(self, value: Any) -> Heading | None:
        text = super().clean(value)
        try:
            return parse(text) if text else None
        except Refusal as refusal:
            raise forms.ValidationError(say(refusal.text)) from None


def rule_set_label(rules: RuleSet) -> str:
    return say(rules.label)


def rule_set_choices(sets: RuleSets, format: str = "") -> list[tuple[str, str]]:
    """In the order of the formats, each standard before the sets that derive from it."""
    chosen = [rules for rules in sets.all() if format in ("", rules.format)]
    formats = list(dict.fromkeys(rules.format for rules in chosen))
    chosen.sort(key=lambda rules: formats.index(rules.format))
    return [(rules.name, rule_set_label(rules)) for rules in chosen]


def named_choices(codes: Any) -> list[tuple[str, str]]:
    return [(str(code), name_of(code)) for code in codes]


def document_type_choices() -> list[tuple[str, str]]:
    return [(c, f"{c} · {say(label)}") for c, label in built_in("intermarc").document_types.items()]


def record_type_choices() -> list[tuple[str, str]]:
    return [(c, f"{c} · {say(label)}") for c, label in built_in("intermarc").record_types.items()]


def set_choices(form: forms.BaseForm, name: str, choices: list[Any], blank: object = None) -> None:
    field = form.fields[name]
    assert isinstance(field, forms.ChoiceField)
    field.choices = choices if blank is None else [("", blank), *choices]
