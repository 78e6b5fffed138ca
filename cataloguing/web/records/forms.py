from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from cataloguing.records.models import Record
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.web import forms as shared


class TypesForm(forms.Form):
    document_type = forms.ChoiceField(label=_("Document type"), required=False)
    record_type = forms.ChoiceField(label=_("Record type"), required=False)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        shared.set_choices(self, "document_type", shared.document_type_choices(), _("Not known"))
        shared.set_choices(self, "record_type", shared.record_type_choices(), _("Not known"))


class NewRecordForm(TypesForm):
    title = forms.CharField(label=_("Title"), max_length=500)
    author = forms.CharField(
        label=_("Author"), max_length=300, required=False, help_text=_("Surname, Forename")
    )
    identifier = forms.CharField(
        label=_("Identifier"),
        max_length=100,
        required=False,
        help_text=_("Its number in your library system, if it has one."),
    )
    rules = forms.ChoiceField(label=_("Format and rule set"))
    field_order = ["title", "author", "identifier", "rules"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        shared.set_choices(self, "rules", shared.rule_set_choices(RuleSets()))
        self.fields["document_type"].help_text = _("INTERMARC only.")
        self.fields["record_type"].help_text = _("INTERMARC only.")


class RecordRulesForm(TypesForm):
    rules = forms.ChoiceField(label=_("Rule set"), required=False)
    field_order = ["rules"]

    def __init__(self, record: Record, sets: RuleSets, data: Any = None) -> None:
        super().__init__(data, initial=vars(record))
        usual = shared.rule_set_label(sets.for_format(record.format))
        default = gettext("Default (%(name)s)") % {"name": usual}
        shared.set_choices(self, "rules", shared.rule_set_choices(sets, record.format), default)
        if record.format != "intermarc":
            del self.fields["document_type"], self.fields["record_type"]
