"""A trainer's side of a session: opening it, the board, the projector and the results."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from cataloguing.accounts.permissions import Permission, may
from cataloguing.headings import Refusal, Text
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.storage.spreadsheets import ReportRow
from cataloguing.training import sessions
from cataloguing.training.courses import Curriculum
from cataloguing.training.models import Session
from cataloguing.training.results import Results
from cataloguing.web import forms as shared
from cataloguing.web import spreadsheets
from cataloguing.web.access import from_htmx, needs, signed_in
from cataloguing.web.language import name_of, say
from cataloguing.web.parameters import number
from cataloguing.web.training.learners import skill_label

ASPECTS = ("indicators", "codes", "order", "text", "punctuation")


class SessionForm(forms.Form):
    title = forms.CharField(label=_("Title"), max_length=100)
    mode = forms.ChoiceField(label=_("Mode"), choices=Session.Mode.choices)
    rules = forms.ChoiceField(
        label=_("Rule set"),
        required=False,
        help_text=_("It applies to the exercises of its own format."),
    )
    exercises = forms.MultipleChoiceField(
        error_messages={"required": _("Tick at least one exercise.")}
    )

    def __init__(self, curriculum: Curriculum, data: Any) -> None:
        super().__init__(data)
        shared.set_choices(
            self, "rules", shared.rule_set_choices(RuleSets()), _("That of each exercise")
        )
        shared.set_choices(self, "exercises", [(id, id) for id in curriculum.exercises])


def _own_sessions(request: HttpRequest) -> QuerySet[Session]:
    everyones = may(request.user, Permission.ADMINISTER)
    return (
        Session.objects.all() if everyones else Session.objects.filter(trainer=signed_in(request))
    )


@require_safe
@needs(Permission.TEACH)
def session_list(request: HttpRequest) -> HttpResponse:
    listed = _own_sessions(request).annotate(joined=Count("trainees")).order_by("-pk")[:200]
    return render(request, "training/sessions.html", {"sessions": listed})


@require_http_methods(["GET", "POST"])
@needs(Permission.TEACH)
def new_session(request: HttpRequest) -> HttpResponse:
    curriculum = Curriculum()
    form = SessionForm(curriculum, request.POST or None)
    if form.is_valid():
        chosen = form.cleaned_data
        chosen["exercises"] = [
            curriculum.exercises[id] for id in dict.fromkeys(chosen["exercises"])
        ]
        try:
            session = sessions.open_session(
                **chosen, address=request.META["REMOTE_ADDR"], by=signed_in(request)
            )
            return redirect("board", session.pk)
        except Refusal as refusal:
            form.add_error("rules", say(refusal.text))
    page = {
        "form": form,
        "courses": curriculum.courses.values(),
        "ticked": request.POST.getlist("exercises"),
    }
    return render(request, "training/new_session.html", page)


@require_safe
@needs(Permission.TEACH)
def board(request: HttpRequest, pk: int) -> HttpResponse:
    session, sets = get_object_or_404(_own_sessions(request), pk=pk), RuleSets()
    results = Results(session)
    mistakes = [(skill_label(*rule, sets), count) for rule, count in results.commonest_mistakes()]
    page = {"session": session, "lines": results.lines(), "mistakes": mistakes}
    if from_htmx(request):
        return render(request, "training/board.html#board", page)
    return render(request, "training/board.html", page)


@require_safe
@needs(Permission.TEACH)
def projector(request: HttpRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(_own_sessions(request), pk=pk)
    at = min(number(request.GET, "exercise"), len(session.exercises))
    page: dict[str, Any] = {"session": session, "at": at}
    if at:
        exercise = session.exercises[at - 1]
        wrong = Results(session).wrong_answers(exercise)[:12]
        page |= {
            "exercise": exercise,
            "rules": RuleSets().named(exercise.rules),
            "wrong": [
                (one.answer, [Text.from_stored(said) for _, *said in one.remarks], count)
                for one, count in wrong
            ],
            "revealed": "answer" in request.GET,
        }
    if from_htmx(request):
        return render(request, "training/projector.html#wrong", page)
    return render(request, "training/projector.html", page)


@require_POST
@needs(Permission.TEACH)
def open_or_close(request: HttpRequest, pk: int) -> HttpResponse:
    session = get_object_or_404(_own_sessions(request), pk=pk)
    sessions.set_open(session, "open" in request.POST, by=signed_in(request))
    return redirect("board", pk)


@require_safe
@needs(Permission.TEACH)
def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    session = get_object_or_404(_own_sessions(request), pk=pk)
    header = [gettext("Trainee"), gettext("Exercise"), gettext("Score"), *map(name_of, ASPECTS)]
    header += [gettext("Attempts"), gettext("Hints"), gettext("Answer")]
    return spreadsheets.report(f"session-{session.code}", "csv", header, _rows(session))


def _rows(session: Session) -> Iterator[ReportRow]:
    for trainee, attempts in Results(session).lines():
        for exercise, made in zip(session.exercises, attempts, strict=True):
            if not made:
                yield (trainee.name, exercise.id, *[""] * (len(ASPECTS) + 1), 0, "", "")
                continue
            last = made[-1]
            marks = [last.aspects.get(aspect, "") for aspect in ASPECTS]
            yield (
                trainee.name,
                exercise.id,
                last.score,
                *marks,
                len(made),
                last.hints,
                last.answer,
            )
