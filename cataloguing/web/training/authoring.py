"""Writing courses in the browser, and exchanging them as files."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from cataloguing.accounts.permissions import Permission
from cataloguing.headings import Context, Refusal, parse, repair, write
from cataloguing.headings.rules.toml_files import LARGEST
from cataloguing.headings.rules.toml_tables import Document
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.training import authoring
from cataloguing.training.courses import Course, Curriculum
from cataloguing.web.access import needs, signed_in
from cataloguing.web.language import say
from cataloguing.web.parameters import word
from cataloguing.web.training.author_forms import CourseForm, ExerciseForm, LessonForm, WritingForm
from cataloguing.web.training.lessons import found_or_404

page_with_form = require_http_methods(["GET", "POST"])


def _own_course(name: str) -> Course:
    course = found_or_404(Curriculum().courses, name)
    if course.built_in:
        raise Http404
    return course


def _saved(form: WritingForm, save: Callable[[], object]) -> bool:
    """Try to save a valid form. A refusal goes on the form, with all that was typed."""
    if not form.is_valid():
        return False
    try:
        save()
    except Refusal as refusal:
        form.add_error(None, say(refusal.text))
    return not form.errors


@page_with_form
@needs(Permission.TEACH)
def courses(request: HttpRequest) -> HttpResponse:
    form, made = CourseForm({}, request.POST or None), []
    if _saved(
        form, lambda: made.append(authoring.add_course(form.written(), by=signed_in(request)))
    ):
        return redirect("author-course", made[0].id)
    return render(
        request, "training/courses.html", {"form": form, "courses": Curriculum().courses.values()}
    )


@require_POST
@needs(Permission.TEACH)
def import_file(request: HttpRequest) -> HttpResponse:
    if (file := request.FILES.get("file")) is None:
        messages.error(request, _("Choose a file first."))
        return redirect("author")
    return redirect(
        "author-course", authoring.import_course(file.read(LARGEST + 1), by=signed_in(request)).id
    )


@require_safe
@needs(Permission.TEACH)
def export_file(request: HttpRequest, name: str) -> HttpResponse:
    return HttpResponse(
        authoring.exported(found_or_404(Curriculum().courses, name)),
        content_type="application/toml; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, f"{name}.toml")},
    )


@page_with_form
@needs(Permission.TEACH)
def course_page(request: HttpRequest, name: str) -> HttpResponse:
    course, by = _own_course(name), signed_in(request)
    if "delete" in request.POST:
        authoring.delete_course(name, by=by)
        return redirect("author")
    form = CourseForm(course.document, request.POST or None)
    if _saved(form, lambda: authoring.describe_course(name, form.written(), by=by)):
        return redirect("author-course", name)
    return render(request, "training/course.html", {"course": course, "form": form})


def _writing(
    request: HttpRequest,
    course: Course,
    form: LessonForm | ExerciseForm,
    id: str,
    save: Callable[[Document | None], object],
    title: str,
) -> HttpResponse:
    if "delete" in request.POST and id:
        save(None)
    elif not _saved(form, lambda: save(form.written())):
        page = {"course": course, "form": form, "exists": bool(id), "title": title}
        return render(request, "training/writing.html", page)
    messages.success(request, _("Saved."))
    return redirect("author-course", course.id)


@page_with_form
@needs(Permission.TEACH)
def lesson_page(request: HttpRequest, name: str) -> HttpResponse:
    course, id = _own_course(name), word(request.GET, "id")
    tables = {table["id"]: table for table in course.document.get("lessons", ())}
    form = LessonForm(found_or_404(tables, id) if id else {}, request.POST or None)

    def save(table: Document | None) -> str:
        return authoring.save_lesson(name, id, table, by=signed_in(request))

    return _writing(request, course, form, id, save, _("Lesson"))


def _from_heading(request: HttpRequest) -> dict[str, Any]:
    """A faulty heading of the catalogue makes a repair exercise, and a sound one a tagging one."""
    if not (field := request.GET.get("field")):
        return {}
    rules, heading = RuleSets().named(word(request.GET, "rules")), parse(field)
    document_type = word(request.GET, "document_type")
    repaired = repair(heading, rules, Context(document_type or None))
    faulty = {"kind": "repair", "given": write(heading)} if repaired != heading else {"kind": "tag"}
    return {
        "rules": rules.name,
        "document_type": document_type,
        "answer": write(repaired),
        **faulty,
    }


@page_with_form
@needs(Permission.TEACH)
def exercise_page(request: HttpRequest, name: str, lesson: str) -> HttpResponse:
    course, id = _own_course(name), word(request.GET, "id")
    exercises = found_or_404({one.own_id: one.exercises for one in course.lessons}, lesson)
    tables = {one.document["id"]: one.document for one in exercises}
    form = ExerciseForm(
        found_or_404(tables, id) if id else _from_heading(request), request.POST or None
    )

    def save(table: Document | None) -> str:
        return authoring.save_exercise(name, lesson, id, table, by=signed_in(request))

    return _writing(request, course, form, id, save, _("Exercise"))


@require_safe
@needs(Permission.TEACH)
def choose_lesson(request: HttpRequest) -> HttpResponse:
    own = [
        course for course in Curriculum().courses.values() if not course.built_in and course.lessons
    ]
    page = {"courses": own, "heading": parse(request.GET.get("field", ""))}
    return render(request, "training/choose_lesson.html", page)
