import pytest

from cataloguing.headings import Context, Severity, built_in, display, judge
from cataloguing.headings.rules.loader import STANDARDS
from cataloguing.training.courses import built_in_courses
from cataloguing.training.drills import spoilt_headings
from cataloguing.training.exercises import KINDS
from cataloguing.training.faults import FAULTS
from cataloguing.training.marking import mark, mark_display

COURSES = built_in_courses()
EXERCISES = [exercise for course in COURSES for exercise in course.exercises]


def faults(heading, rules, context):
    return [f for f in judge(heading, built_in(rules), context) if f.severity is not Severity.INFO]


def test_there_are_eighty_exercises_of_every_kind_and_level():
    assert len(EXERCISES) >= 80
    assert {one.kind for one in EXERCISES} == set(KINDS)
    assert {one.level for one in EXERCISES} == {1, 2, 3}


@pytest.mark.parametrize("exercise", EXERCISES, ids=lambda one: one.id)
def test_a_model_answer_is_faultless_and_gets_full_marks(exercise):
    rules = built_in(exercise.rules)
    for answer in (exercise.answer, *exercise.also):
        assert faults(answer, exercise.rules, exercise.context) == []
        assert mark(exercise, answer, rules).score == 100
    assert mark_display(exercise, display(exercise.answer, rules), rules).score == 100
    assert exercise.brief.en != exercise.brief.fr


@pytest.mark.parametrize(
    "exercise", [one for one in EXERCISES if one.kind == "repair"], ids=lambda one: one.id
)
def test_a_repair_exercise_starts_out_faulty(exercise):
    assert faults(exercise.given, exercise.rules, exercise.context)
    marks = mark(exercise, exercise.given, built_in(exercise.rules))
    assert marks.score < 100
    assert marks.remarks


def test_worked_examples_are_faultless():
    examples = [e for course in COURSES for lesson in course.lessons for e in lesson.examples]
    assert examples
    for example in examples:
        assert faults(example.heading, example.rules, Context(example.document_type or None)) == []


@pytest.mark.parametrize("format", STANDARDS)
def test_the_fault_in_every_drill_can_be_found(format):
    spoilt = spoilt_headings(format)
    assert len(spoilt) >= 4
    for rule, pairs in spoilt.items():
        assert all(right != wrong for right, wrong in pairs), rule


def test_every_known_fault_is_used_by_some_format():
    assert {rule for format in STANDARDS for rule in spoilt_headings(format)} == set(FAULTS)


def test_the_command_lists_the_exercises(installation):
    listed = installation.json("export_exercises")
    assert [line["id"] for line in listed] == [one.id for one in EXERCISES]
    assert listed[0]["answer"] == "600 #1 $aZola$bÉmile$2rameau"
    assert all({"kind", "rules", "document_type"} <= set(line) for line in listed)
