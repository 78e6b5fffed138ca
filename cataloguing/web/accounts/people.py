"""What an administrator does to people, and the audit trail."""

from django import forms
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from cataloguing.accounts import operations
from cataloguing.accounts.models import AuditEntry, Role, User
from cataloguing.accounts.permissions import Permission
from cataloguing.headings import Refusal
from cataloguing.web.access import needs, signed_in
from cataloguing.web.language import say
from cataloguing.web.parameters import number, word

PAGE = 50


class PersonForm(forms.Form):
    name = forms.CharField(
        label=_("Username"), max_length=150, validators=[UnicodeUsernameValidator()]
    )
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices, initial=Role.CATALOGUER.value)


def _page(
    request: HttpRequest, form: PersonForm, name: str = "", password: str = ""
) -> HttpResponse:
    """A new password is shown on this one page, and kept nowhere."""
    people = User.objects.order_by("-is_active", "username")
    page = {
        "people": people,
        "roles": Role.choices,
        "form": form,
        "name": name,
        "password": password,
    }
    return render(request, "accounts/people.html", page)


@require_http_methods(["GET", "POST"])
@never_cache
@needs(Permission.ADMINISTER)
def people(request: HttpRequest) -> HttpResponse:
    form = PersonForm(request.POST or None)
    if form.is_valid():
        name, role = form.cleaned_data["name"], Role(form.cleaned_data["role"])
        try:
            return _page(
                request, PersonForm(), name, operations.add_user(name, role, by=signed_in(request))
            )
        except Refusal as refusal:
            form.add_error("name", say(refusal.text))
    return _page(request, form)


@require_POST
@never_cache
@needs(Permission.ADMINISTER)
def change_person(request: HttpRequest, pk: int) -> HttpResponse:
    person, by, given = get_object_or_404(User, pk=pk), signed_in(request), request.POST
    if "password" in given:
        password = operations.reset_password(person, by=by)
        if person == by:
            update_session_auth_hash(request, person)
        return _page(request, PersonForm(), person.username, password)
    if "active" in given:
        operations.set_active(person, given["active"] == "yes", by=by)
    elif given.get("role") in Role.values:
        operations.set_role(person, Role(given["role"]), by=by)
    return redirect("people")


@require_safe
@needs(Permission.ADMINISTER)
def audit_trail(request: HttpRequest) -> HttpResponse:
    entries, topic = (
        AuditEntry.objects.select_related("by").order_by("-pk"),
        word(request.GET, "topic"),
    )
    entries = entries.filter(topic=topic) if topic else entries
    if before := number(request.GET, "after"):
        entries = entries.filter(pk__lt=before)
    found = list(entries[: PAGE + 1])
    page = {
        "entries": [(entry, entry.message) for entry in found[:PAGE]],
        "topic": topic,
        "topics": AuditEntry.Topic.choices,
        "next": found[PAGE - 1].pk if len(found) > PAGE else None,
    }
    return render(request, "accounts/audit.html", page)
