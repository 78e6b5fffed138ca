"""Who may open which page."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils.translation import gettext as _

from cataloguing.accounts.models import User
from cataloguing.accounts.permissions import Permission, may
from cataloguing.web import rate_limit

View = TypeVar("View", bound=Callable[..., HttpResponseBase])


def from_htmx(request: HttpRequest) -> bool:
    """`request.htmx`, which django-htmx's middleware sets and Django's types do not know."""
    return bool(getattr(request, "htmx", False))


def from_script(request: HttpRequest) -> bool:
    """Whether a page's script is asking, which cannot follow a redirect to a form."""
    return request.content_type == "application/json" or "HX-Request" in request.headers


def ask_to_sign_in(request: HttpRequest) -> HttpResponseBase:
    if from_script(request):
        return JsonResponse({"message": _("You are no longer signed in.")}, status=401)
    return redirect_to_login(request.get_full_path())


def needs(permission: Permission) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **parameters: Any) -> HttpResponseBase:
            if not request.user.is_authenticated:
                return ask_to_sign_in(request)
            if not may(request.user, permission):
                raise PermissionDenied
            return view(request, **parameters)

        return cast(View, guarded)

    return guard


def open_workbench(view: View) -> View:
    """Open to strangers, since it stores nothing, unless the library has closed it."""

    @wraps(view)
    def guarded(request: HttpRequest, **parameters: Any) -> HttpResponseBase:
        if request.user.is_authenticated:
            return view(request, **parameters)
        if settings.OPEN_WORKBENCH:
            return rate_limit.refusal_for(request) or view(request, **parameters)
        return ask_to_sign_in(request)

    return cast(View, guarded)


def signed_in(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def permissions(request: HttpRequest) -> dict[str, Any]:
    """For templates: `may.catalogue` and the like, and the chosen theme."""
    theme = request.COOKIES.get("theme")
    return {
        "may": {
            permission.name.lower(): may(request.user, permission) for permission in Permission
        },
        "theme": theme if theme in ("light", "dark") else "",
    }
