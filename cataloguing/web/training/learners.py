"""Who is learning: someone signed in, or a trainee known by a cookie from joining a session."""

from functools import wraps
from typing import Any, cast

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase

from cataloguing.accounts.models import User
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.training.models import Learner
from cataloguing.training.remarks import SKILLS
from cataloguing.web.access import View, ask_to_sign_in
from cataloguing.web.language import say
from cataloguing.web.records.worklist import rule_label

COOKIE = "trainee"
A_MONTH = 30 * 24 * 3600


def trainee_of(request: HttpRequest) -> Learner | None:
    number, _, code = (request.get_signed_cookie(COOKIE, "", max_age=A_MONTH) or "").partition(":")
    trainees = Learner.objects.select_related("session").exclude(session=None)
    return trainees.filter(pk=number, return_code=code).first() if number else None


def remember(response: HttpResponse, trainee: Learner) -> HttpResponse:
    options: dict[str, Any] = {
        "httponly": True,
        "samesite": "Lax",
        "secure": settings.SESSION_COOKIE_SECURE,
    }
    response.set_signed_cookie(
        COOKIE, f"{trainee.pk}:{trainee.return_code}", max_age=A_MONTH, **options
    )
    return response


def lone_learner(request: HttpRequest) -> Learner | None:
    user = request.user
    return Learner.objects.filter(user=user).first() if isinstance(user, User) else None


def for_readers(view: View) -> View:
    """Lessons are open like the workbench, and always to the trainees of a session."""

    @wraps(view)
    def guarded(request: HttpRequest, **parameters: Any) -> HttpResponseBase:
        if settings.OPEN_WORKBENCH or request.user.is_authenticated or trainee_of(request):
            return view(request, **parameters)
        return ask_to_sign_in(request)

    return cast(View, guarded)


def skill_label(rule: str, rules: str, sets: RuleSets) -> str:
    return say(SKILLS[rule]) if rule in SKILLS else rule_label(rule, rules, sets)
