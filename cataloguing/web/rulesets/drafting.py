"""The pages on which a draft is changed, each with a sample heading judged beside its form."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from cataloguing.accounts.permissions import Permission
from cataloguing.headings import Context, Refusal, RuleSet, judge, parse, write
from cataloguing.rulesets import operations
from cataloguing.rulesets.differences import value_at
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.rulesets.models import LibraryRuleSet
from cataloguing.training.examples import examples
from cataloguing.web.access import from_htmx, needs, signed_in
from cataloguing.web.language import say
from cataloguing.web.parameters import word
from cataloguing.web.reference.views import table_rows
from cataloguing.web.rulesets import additions, settings
from cataloguing.web.rulesets.overrides import OverridesForm

page_with_form = require_http_methods(["GET", "POST"])
DraftForm = OverridesForm | additions.AdditionForm


class RuleSetDraft(NamedTuple):
    rule_set: LibraryRuleSet
    sets: RuleSets
    parent: RuleSet
    rules: RuleSet

    @classmethod
    def named(cls, name: str) -> "RuleSetDraft":
        rule_set, sets = get_object_or_404(LibraryRuleSet, name=name), RuleSets()
        return cls(
            rule_set,
            sets,
            sets.named(rule_set.draft["extends"]),
            sets.derived(name, rule_set.draft),
        )

    def own(self, *path: str) -> dict[str, Any]:
        return dict(value_at(self.rule_set.draft, path) or {})


def _posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def _trial(request: HttpRequest, draft: RuleSetDraft, form: DraftForm) -> dict[str, Any]:
    """The sample under the draft and whatever the form holds now, saved or not."""
    usual = write(examples()[draft.rules.format][1])
    sample = word(request.POST, "sample", 2000) or request.session.get(
        f"sample:{draft.rules.format}", usual
    )
    request.session[f"sample:{draft.rules.format}"] = sample
    context = Context(word(request.POST, "sample_type") or None)
    try:
        edits = list(form.edits()) if form.is_valid() else []
        rules = draft.sets.derived(
            draft.rule_set.name, operations.edited(draft.rule_set.draft, edits)
        )
        heading = parse(sample)
    except Refusal as refusal:
        return {"sample": sample, "problem": say(refusal.text)}
    incomplete = form.is_bound and not form.is_valid()
    findings = judge(heading, rules, context)
    return {
        "sample": sample,
        "heading": heading,
        "rules": rules,
        "findings": findings,
        "incomplete": incomplete,
    }


def _page(
    request: HttpRequest,
    draft: RuleSetDraft,
    form: DraftForm,
    template: str,
    extra: Callable[[], dict[str, Any]] = dict,
    done: str = "",
) -> HttpResponse:
    if from_htmx(request):
        return render(request, "rulesets/draft.html#trial", {"trial": _trial(request, draft, form)})
    if form.is_valid():
        try:
            operations.change_draft(draft.rule_set, list(form.edits()), by=signed_in(request))
        except operations.Clash as clash:
            form.show_clash(clash.edits, draft.rule_set.draft)
        except Refusal as refusal:
            form.add_error(None, say(refusal.text))
        else:
            messages.success(request, _("Saved in the draft. It takes effect when you publish."))
            return redirect(done or request.path)
    page = {**draft._asdict(), "form": form, "trial": _trial(request, draft, form), **extra()}
    return render(request, template, page)


@page_with_form
@needs(Permission.ADMINISTER)
def edit_settings(request: HttpRequest, name: str) -> HttpResponse:
    draft = RuleSetDraft.named(name)
    overrides = settings.setting_overrides(draft.parent)
    form = OverridesForm(overrides, draft.rule_set.draft, _posted(request))
    return _page(
        request,
        draft,
        form,
        "rulesets/settings.html",
        lambda: {"controls": [form.control(*o.path) for o in overrides]},
    )


@page_with_form
@needs(Permission.ADMINISTER)
def edit_field(request: HttpRequest, name: str, tag: str) -> HttpResponse:
    draft = RuleSetDraft.named(name)
    if (field := draft.parent.fields.get(tag)) is None:
        raise Http404
    further = list(settings.further_indicator_values(field))
    overrides = [*settings.field_overrides(field, draft.parent), *further]
    form = OverridesForm(overrides, draft.rule_set.draft, _posted(request))

    def line(place: str, code: str, row: Any) -> dict[str, Any]:
        path = ("fields", tag, *place.split("."))
        return {
            "code": code,
            "row": row,
            "status": form.control(*path, "status"),
            "repeats": hasattr(row, "repeatable") and form.control(*path, "repeatable"),
            "by_type": [
                form.control(*path, "status_for", one) for one in draft.parent.document_types
            ],
        }

    def table() -> dict[str, Any]:
        added = [
            row
            for code, row in draft.rules.fields[tag].subfields.items()
            if code not in field.subfields
        ]
        return {
            "field": field,
            "lines": [line(*row) for row in table_rows(field)],
            "added": added,
            "further": [form.control(*one.path) for one in further],
        }

    return _page(request, draft, form, "rulesets/field.html", table)


@page_with_form
@needs(Permission.ADMINISTER)
def edit_rules(request: HttpRequest, name: str) -> HttpResponse:
    draft = RuleSetDraft.named(name)
    form = OverridesForm(
        list(settings.rule_overrides(draft.parent)), draft.rule_set.draft, _posted(request)
    )

    def table() -> dict[str, Any]:
        inherited = sorted(draft.parent.rules.values(), key=lambda rule: say(rule.label))
        own = [rule for key, rule in draft.rules.rules.items() if key not in draft.parent.rules]
        return {
            "lines": [
                (r, form.control("rules", r.id, "enabled"), form.control("rules", r.id, "severity"))
                for r in inherited
            ],
            "own": [(rule, rule.check in additions.RULE_FORMS) for rule in own],
        }

    return _page(request, draft, form, "rulesets/rules.html", table)


def _addition(
    request: HttpRequest,
    draft: RuleSetDraft,
    kind: type[additions.AdditionForm],
    path: tuple[str, ...],
    back: str,
) -> HttpResponse:
    *within, key = path
    if key and not draft.own(*path):
        raise Http404
    form = kind(tuple(within), key, draft.rule_set.draft, draft.rules, _posted(request))
    done = f"/rules/{draft.rule_set.name}/{back}/"
    return _page(
        request,
        draft,
        form,
        "rulesets/addition.html",
        lambda: {"place": ".".join(path) if key else "", "back": done},
        done,
    )


@page_with_form
@needs(Permission.ADMINISTER)
def edit_own_rule(request: HttpRequest, name: str) -> HttpResponse:
    draft, key = RuleSetDraft.named(name), word(request.GET, "id")
    check = draft.own("rules", key).get("check") if key else word(request.GET, "check")
    if check not in additions.RULE_FORMS:
        raise Http404
    return _addition(request, draft, additions.RULE_FORMS[check], ("rules", key), "rules")


@page_with_form
@needs(Permission.ADMINISTER)
def edit_subfield(request: HttpRequest, name: str, tag: str) -> HttpResponse:
    draft = RuleSetDraft.named(name)
    if tag not in draft.parent.fields:
        raise Http404
    path = ("fields", tag, "subfields", word(request.GET, "code"))
    return _addition(request, draft, additions.SubfieldForm, path, f"fields/{tag}")


@page_with_form
@needs(Permission.ADMINISTER)
def edit_templates(request: HttpRequest, name: str) -> HttpResponse:
    path = ("templates", word(request.GET, "id"))
    return _addition(request, RuleSetDraft.named(name), additions.TemplateForm, path, "templates")
