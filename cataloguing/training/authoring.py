"""Every change to a library's own courses."""

from collections.abc import Callable, Collection
from copy import deepcopy

import tomli_w
from django.utils.crypto import get_random_string
from django.utils.text import slugify

from cataloguing.accounts.models import User
from cataloguing.accounts.permissions import Permission, require
from cataloguing.headings import Refusal, Text
from cataloguing.headings.rules.toml_files import read_toml
from cataloguing.headings.rules.toml_tables import Document, Table, free_key
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.storage.locking import catalogue_write
from cataloguing.training.courses import Course, Curriculum, read_course
from cataloguing.training.exercises import ensure_workable, read_exercise
from cataloguing.training.models import StoredCourse

GONE = Text("Someone has removed this in the meantime.")


def _free_id(wanted: str, taken: Collection[str]) -> str:
    stem = slugify(wanted).replace("_", "-")[:34].strip("-") or "own"
    return free_key(stem, taken)


def add_course(document: Document, *, by: User | None) -> Course:
    """It never replaces a course: one whose id is taken comes in under another."""
    require(by, Permission.TEACH)
    with catalogue_write():
        table = Table(document)
        wanted = table.value("id", str, "") or table.text("title").en
        document = document | {"id": _free_id(wanted, {*Curriculum().courses, "drill", "session"})}
        course = read_course(document, sets=RuleSets())
        StoredCourse.objects.create(name=course.id, document=document)
    return course


def import_course(content: bytes, *, by: User | None) -> Course:
    return add_course(read_toml(content), by=by)


def exported(course: Course) -> str:
    return tomli_w.dumps(course.document, multiline_strings=True)


def delete_course(name: str, *, by: User | None) -> None:
    require(by, Permission.TEACH)
    StoredCourse.objects.filter(name=name).delete()


def _change(name: str, change: Callable[[Document], str], by: User | None) -> str:
    """Only the one lesson or exercise is rewritten, so trainers can share a course."""
    require(by, Permission.TEACH)
    with catalogue_write():
        if (stored := StoredCourse.objects.filter(name=name).first()) is None:
            raise Refusal(GONE)
        document = deepcopy(stored.document)
        id = change(document)
        read_course(document)
        StoredCourse.objects.filter(pk=stored.pk).update(document=document)
    return id


def _row(rows: list[Document], id: str) -> Document:
    for row in rows:
        if row["id"] == id:
            return row
    raise Refusal(GONE)


def describe_course(name: str, texts: Document, *, by: User | None) -> None:
    def change(document: Document) -> str:
        document.update(texts)
        return name

    _change(name, change, by)


def save_lesson(course: str, id: str, table: Document | None, *, by: User | None) -> str:
    """An empty `id` adds a lesson; a `table` of None removes one. Returns its id."""

    def change(document: Document) -> str:
        lessons = document.setdefault("lessons", [])
        if table is None:
            lessons.remove(_row(lessons, id))
        elif id:
            _row(lessons, id).update(table)
        else:
            new = _free_id(Table(table).text("title").en, [lesson["id"] for lesson in lessons])
            lessons.append({"id": new, **table})
        return id or lessons[-1]["id"]

    return _change(course, change, by)


def save_exercise(
    course: str, lesson: str, id: str, table: Document | None, *, by: User | None
) -> str:
    """As `save_lesson`. A model answer that breaks its own rule set is refused."""
    if table is not None:
        ensure_workable(read_exercise(Table(table), id, lesson), RuleSets())

    def change(document: Document) -> str:
        exercises = _row(document.get("lessons", []), lesson).setdefault("exercises", [])
        at = exercises.index(_row(exercises, id)) if id else len(exercises)
        # Random, because with a reused id a new exercise would inherit the marks of an old one.
        own = id or f"e{get_random_string(6, 'abcdefghjkmnpqrstuvwxyz23456789')}"
        exercises[at : at + 1] = [] if table is None else [{"id": own, **table}]
        return own

    return _change(course, change, by)
