"""Forms for what a library adds to a set: a rule, a subfield or a template of its own."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from cataloguing.headings import RuleSet, Severity, parse, write
from cataloguing.headings.rules.toml_tables import Document, free_key
from cataloguing.rulesets.differences import Edit, Path, stamp, value_at
from cataloguing.web import forms as shared
from cataloguing.web.rulesets.overrides import clash_message

# Words in any other language come from the rule set's file, and are kept.
LANGUAGES = ("en", "fr")
ARROW = re.compile(r"\s*(?:=>|→)\s*")


def line(label: Any, help: Any = "", *, required: bool = False) -> forms.CharField:
    return forms.CharField(label=label, help_text=help, required=required, max_length=500)


def lines(label: Any, help: Any = "", *, required: bool = False) -> forms.CharField:
    widget = forms.Textarea({"rows": 3, "spellcheck": "false"})
    return forms.CharField(label=label, help_text=help, required=required, widget=widget)


def listed(text: str) -> list[str]:
    return [word for word in re.split(r"[\s,;$]+", text) if word]


def filled(table: Document) -> Document:
    return {key: value for key, value in table.items() if value not in ("", [], {})}


class AdditionForm(forms.Form):
    """Edits one whole table of the draft, at `within` under `key` or under a new key."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    label_en = line(_("Name in English"), required=True)
    label_fr = line(_("Name in French"))
    groups: Sequence[tuple[Any, Sequence[str]]] = ()

    def __init__(
        self, within: Path, key: str, draft: Document, rules: RuleSet, data: Any = None
    ) -> None:
        self.within, self.key, self.rules = within, key, rules
        self.current: Document = (value_at(draft, (*within, key)) if key else None) or {}
        initial = {
            "seen": stamp(self.current or None),
            **self.texts("label"),
            **self.initial_values(),
        }
        super().__init__(data, initial=initial)

    def texts(self, key: str) -> dict[str, str]:
        return {f"{key}_{code}": self.current.get(key, {}).get(code, "") for code in LANGUAGES}

    def text(self, key: str) -> Document:
        typed = {code: self.cleaned_data[f"{key}_{code}"] for code in LANGUAGES}
        return filled(self.current.get(key, {}) | typed)

    def initial_values(self) -> dict[str, Any]:
        raise NotImplementedError

    def table(self) -> Document:
        raise NotImplementedError

    def new_key(self) -> str:
        wanted = slugify(self.cleaned_data["label_en"])[:50].strip("-_").replace("_", "-") or "own"
        taken = {*self.rules.rules, *self.rules.templates}
        return free_key(wanted, taken)

    def edits(self) -> Iterator[Edit]:
        # Keys that the form does not show, as a file may bring them, are kept.
        table = filled({**self.current, "label": self.text("label"), **self.table()})
        yield Edit((*self.within, self.key or self.new_key()), self.cleaned_data["seen"], table)

    def show_clash(self, edits: Sequence[Edit], draft: Document) -> None:
        self.add_error(None, clash_message(".".join(edits[0].path)))
        self.data = {**dict(self.data.items()), "seen": stamp(value_at(draft, edits[0].path))}

    def sections(self) -> list[tuple[Any, list[forms.BoundField]]]:
        return [(title, [self[name] for name in names]) for title, names in self.groups]


class TemplateForm(AdditionForm):
    field = shared.CodedField(
        label=_("Field"),
        help_text=_("Leave empty the subfields to be filled in: 600 16 $a$d$vBiographies"),
    )
    groups = [(_("Template"), ("label_en", "label_fr", "field"))]

    def initial_values(self) -> dict[str, Any]:
        return {"field": self.current.get("field")}

    def clean_field(self) -> Any:
        if self.cleaned_data["field"].tag not in self.rules.fields:
            raise forms.ValidationError(gettext("Give a subject field of this format."))
        return self.cleaned_data["field"]

    def table(self) -> Document:
        return {"field": write(self.cleaned_data["field"])}


class SubfieldForm(AdditionForm):
    code = forms.RegexField(r"^[a-zA-Z0-9]$", label=_("Code"), help_text=_("One letter or digit."))
    shown = forms.BooleanField(label=_("Readers see it"), required=False)
    repeatable = forms.BooleanField(label=_("Repeatable"), required=False)
    required = forms.BooleanField(label=_("Required"), required=False)
    groups = [
        (_("Local subfield"), ("code", "label_en", "label_fr", "shown", "repeatable", "required"))
    ]

    def initial_values(self) -> dict[str, Any]:
        now = self.current
        shown, required = now.get("element") == "local-text", now.get("status") == "required"
        return {
            "code": self.key,
            "shown": shown,
            "repeatable": now.get("repeatable"),
            "required": required,
        }

    def clean_code(self) -> str:
        code: str = self.key or self.cleaned_data["code"]
        if not self.key and code in self.rules.fields[self.within[1]].subfields:
            raise forms.ValidationError(gettext("The field already has this subfield."))
        return code

    def new_key(self) -> str:
        return str(self.cleaned_data["code"])

    def table(self) -> Document:
        chosen = self.cleaned_data
        own = self.current.get("element", "local") in ("local", "local-text")
        return {
            **({"element": "local-text" if chosen["shown"] else "local"} if own else {}),
            "repeatable": chosen["repeatable"],
            "status": "required" if chosen["required"] else "allowed",
        }


class RuleForm(AdditionForm):
    severity = forms.ChoiceField(label=_("Severity"), initial=Severity.WARNING.value)
    message_en = line(
        _("Message in English"),
        _("Say what to do. {value} and {code} stand for the subfield's."),
        required=True,
    )
    message_fr = line(_("Message in French"))
    reason_en = line(_("Reason in English"), _("Shown under “Why?”."))
    reason_fr = line(_("Reason in French"))
    when_tags = line(_("Fields"), _("Such as 600 650. Leave empty for all."))
    when_has = line(_("Has one of these subfields"))
    when_indicator1 = line(_("First indicator is one of"), _("# is blank."))
    when_indicator2 = line(_("Second indicator is one of"))
    when_thesauri = line(_("Thesaurus is one of"), _("Such as lcsh rvm rameau."))
    must_pass = lines(
        _("Headings that must pass"), _("Coded fields, one a line. They are checked at publishing.")
    )
    must_fail = lines(_("Headings that must fail"))

    when_keys = ("tags", "has", "indicator1", "indicator2", "thesauri")
    own_fields: Sequence[str] = ()

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        shared.set_choices(self, "severity", shared.named_choices(Severity))
        self.groups = [
            (_("Rule"), ("label_en", "label_fr")),
            (_("When"), [f"when_{key}" for key in self.when_keys]),
            (_("Then"), self.own_fields),
            (
                _("Otherwise, say"),
                ("message_en", "message_fr", "reason_en", "reason_fr", "severity"),
            ),
            (_("Examples"), ("must_pass", "must_fail")),
        ]

    def condition(self, name: str, keys: Sequence[str]) -> Document:
        chosen = {key: listed(self.cleaned_data[f"{name}_{key}"]) for key in keys}
        return filled(self.current.get(name, {}) | chosen)

    def initial_values(self) -> dict[str, Any]:
        now = self.current
        conditions = {
            f"{n}_{k}": " ".join(v) for n in ("when", "then") for k, v in now.get(n, {}).items()
        }
        examples = {key: "\n".join(now.get(key, ())) for key in ("must_pass", "must_fail")}
        plain: Document = {
            key: now[key]
            for key in ("severity", "must_match", "must_not_match", "check")
            if key in now
        }
        subfields = {"subfields": " ".join(now.get("subfields", ()))}
        return {
            **self.texts("message"),
            **self.texts("reason"),
            **conditions,
            **examples,
            **plain,
            **subfields,
        }

    def clean(self) -> dict[str, Any]:
        for tag in set(listed(self.cleaned_data.get("when_tags", ""))) - self.rules.fields.keys():
            self.add_error(
                "when_tags", gettext("This rule set has no field %(tag)s.") % {"tag": tag}
            )
        return self.cleaned_data

    def table(self) -> Document:
        chosen = self.cleaned_data
        return {
            "severity": chosen["severity"],
            "message": self.text("message"),
            "reason": self.text("reason"),
            "when": self.condition("when", self.when_keys),
            **{
                key: [write(parse(one)) for one in chosen[key].splitlines() if one.strip()]
                for key in ("must_pass", "must_fail")
            },
        }


class ConditionRuleForm(RuleForm):
    then_has = line(_("It must have one of these subfields"))
    then_lacks = line(_("It must have none of these subfields"))
    then_indicator1 = line(_("First indicator must be one of"))
    then_indicator2 = line(_("Second indicator must be one of"))
    then_thesauri = line(_("Thesaurus must be one of"))
    own_fields = ("then_has", "then_lacks", "then_indicator1", "then_indicator2", "then_thesauri")

    def table(self) -> Document:
        then = self.condition("then", [name.removeprefix("then_") for name in self.own_fields])
        return super().table() | {"check": "condition", "then": then}


class ValuesRuleForm(RuleForm):
    subfields = line(_("In these subfields"), _("Such as x v."), required=True)
    check = forms.ChoiceField(
        label=_("The values below are"),
        choices=[("banned-values", _("Banned")), ("allowed-values", _("The only ones allowed"))],
    )
    values = lines(
        _("Values"),
        _("One a line, case and accents ignored. “Old => New” gives a repair."),
        required=True,
    )
    own_fields = ("subfields", "check", "values")

    def initial_values(self) -> dict[str, Any]:
        pairs = [f"{old} => {new}" for old, new in self.current.get("replace", {}).items()]
        return super().initial_values() | {
            "values": "\n".join([*self.current.get("values", ()), *pairs])
        }

    def table(self) -> Document:
        chosen = self.cleaned_data
        entries = [
            ARROW.split(one.strip(), 1) for one in chosen["values"].splitlines() if one.strip()
        ]
        return super().table() | {
            "check": chosen["check"],
            "subfields": listed(chosen["subfields"]),
            "values": [entry[0] for entry in entries if len(entry) == 1],
            "replace": {entry[0]: entry[1] for entry in entries if len(entry) == 2},
        }


class PatternRuleForm(RuleForm):
    subfields = line(_("In these subfields"), _("Such as x v."), required=True)
    must_match = line(_("The text must match"), _("A regular expression, such as ^[0-9]{4}-"))
    must_not_match = line(_("The text must not match"))
    own_fields = ("subfields", "must_match", "must_not_match")

    def table(self) -> Document:
        patterns = {key: self.cleaned_data[key] for key in self.own_fields[1:]}
        return (
            super().table()
            | patterns
            | {"check": "pattern", "subfields": listed(self.cleaned_data["subfields"])}
        )


RULE_FORMS: dict[str, type[RuleForm]] = {
    "condition": ConditionRuleForm,
    "banned-values": ValuesRuleForm,
    "allowed-values": ValuesRuleForm,
    "pattern": PatternRuleForm,
}
