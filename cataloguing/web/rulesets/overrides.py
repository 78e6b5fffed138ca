"""Forms whose every control is one setting of a draft: inherited while blank, else overridden."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from cataloguing.headings.rules.toml_tables import Document
from cataloguing.rulesets.differences import Edit, Path, stamp, value_at


@dataclass(frozen=True)
class Override:
    """With `choices`, a list to choose from; otherwise text, which `read` and `show` translate."""

    path: Path
    label: str
    inherited: Any
    choices: Sequence[tuple[Any, str]] = ()
    help: str = ""
    read: Callable[[str], Any] = str
    show: Callable[[Any], str] = str
    long: bool = False
    short_labels: bool = False

    @property
    def name(self) -> str:
        return ".".join(self.path)

    def words_for(self, value: Any) -> str:
        return next((label for one, label in self.choices if one == value), None) or self.show(
            value
        )

    def written(self, value: Any) -> str:
        if value is None:
            return ""
        return json.dumps(value) if self.choices else self.show(value)

    def value_of(self, written: str) -> Any:
        if not written:
            return None
        return json.loads(written) if self.choices else self.read(written)

    def field(self, current: Any) -> forms.Field:
        inherited = self.words_for(self.inherited)
        common: dict[str, Any] = {"label": self.label, "required": False, "help_text": self.help}
        if not self.choices:
            widget = forms.Textarea if self.long else forms.TextInput
            attributes = {"placeholder": inherited, **({"rows": 4} if self.long else {})}
            return forms.CharField(
                strip=False, max_length=20_000, widget=widget(attributes), **common
            )
        known = [value for value, _label in self.choices]
        extra = [(current, self.show(current))] if current not in (None, *known) else []
        blank = (
            f"({inherited})"
            if self.short_labels
            else _("Inherited: %(value)s") % {"value": inherited}
        )
        listed = [(self.written(value), label) for value, label in (*self.choices, *extra)]
        field = forms.ChoiceField(choices=[("", blank), *listed], **common)
        field.widget.attrs["aria-label"] = self.label
        return field


class OverridesForm(forms.Form):
    """It carries a stamp of each setting as it was shown, so that only real changes are written."""

    seen = forms.JSONField(widget=forms.HiddenInput, required=False)

    def __init__(self, overrides: Sequence[Override], draft: Document, data: Any = None) -> None:
        self.overrides = {override.name: override for override in overrides}
        self.current = {name: value_at(draft, one.path) for name, one in self.overrides.items()}
        initial = {name: one.written(self.current[name]) for name, one in self.overrides.items()}
        stamps = {name: stamp(value) for name, value in self.current.items() if value is not None}
        super().__init__(data, initial={**initial, "seen": stamps})
        for name, override in self.overrides.items():
            self.fields[name] = override.field(self.current[name])
            if self.current[name] is not None:
                self.fields[name].widget.attrs["class"] = "overridden"

    def edits(self) -> Iterator[Edit]:
        seen = self.cleaned_data["seen"]
        stamps: Mapping[str, Any] = seen if isinstance(seen, dict) else {}
        for name, override in self.overrides.items():
            value = (
                None
                if self.data.get("reset") == name
                else override.value_of(self.cleaned_data[name])
            )
            was = str(stamps.get(name, stamp(None)))
            if name in self.data and stamp(value) != was:
                yield Edit(override.path, was, value)

    def show_clash(self, edits: Sequence[Edit], draft: Document) -> None:
        """Keep what was typed, say what is there now, and let a second save go through."""
        stamps = dict(self.cleaned_data["seen"] or {})
        for edit in edits:
            override, theirs = self.overrides[".".join(edit.path)], value_at(draft, edit.path)
            stamps[override.name] = stamp(theirs)
            words = override.words_for(override.inherited if theirs is None else theirs)
            self.add_error(None, clash_message(f"{override.label}: {words}"))
        self.data = {**dict(self.data.items()), "seen": json.dumps(stamps)}

    def control(self, *path: str) -> dict[str, Any]:
        name = ".".join(path)
        return {"field": self[name], "overridden": self.current[name] is not None}


def clash_message(theirs: str) -> str:
    return _(
        "Another administrator has just set “%(theirs)s”. Nothing of yours is saved yet: "
        "save again to put yours in its place."
    ) % {"theirs": theirs}
