from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from cataloguing.accounts import operations
from cataloguing.accounts.models import User
from cataloguing.accounts.permissions import Permission
from cataloguing.web.access import needs, signed_in
from cataloguing.web.editor.posted import posted_data
from cataloguing.web.editor.views import A_YEAR


@require_http_methods(["GET", "POST"])
@needs(Permission.LEARN)
def account(request: HttpRequest) -> HttpResponse:
    form = PasswordChangeForm(signed_in(request), request.POST or None)
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is changed."))
        return redirect("account")
    return render(request, "accounts/account.html", {"form": form})


@require_POST
def set_supply(request: HttpRequest) -> HttpResponse:
    wanted, response = bool(posted_data(request).get("supply")), JsonResponse({})
    if isinstance(request.user, User):
        operations.set_supply_punctuation(request.user, wanted)
    else:
        response.set_cookie("supply", "on" if wanted else "off", max_age=A_YEAR, samesite="Lax")
    return response
