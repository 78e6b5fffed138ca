import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cataloguing.accounts.models import Role
from cataloguing.headings import Refusal
from cataloguing.training import authoring
from cataloguing.training.courses import Curriculum, built_in_courses
from cataloguing.training.models import Attempt, StoredCourse
from tests.training.classroom import ZOLA, answer, opened, trainee

pytestmark = pytest.mark.django_db
EXERCISE = {
    "kind": "build",
    "level": 1,
    "rules": "unimarc",
    "brief_en": "Zola.",
    "answer": ZOLA,
    "given_rules": "marc21",
}
WRITE = "/training/write/local/names/exercise/"


@pytest.fixture
def author(as_role):
    client = as_role("trainer")
    client.post("/training/write/", {"title_en": "Local"})
    lesson = {"title_en": "Names", "body_en": "Read **this**.", "example1_rules": "unimarc"}
    assert client.post("/training/write/local/lesson/", lesson).status_code == 302
    return client


def written(author):
    assert author.post(WRITE, EXERCISE).status_code == 302
    [exercise] = Curriculum().courses["local"].exercises
    return exercise


def test_a_lesson_and_an_exercise_are_written_in_the_browser(author, desk):
    assert "Right." in answer(desk, written(author).id, ZOLA)
    assert "<strong>this</strong>" in desk.get("/training/lessons/local.names/").content.decode()


def test_a_model_answer_that_breaks_its_rules_is_refused_and_kept(author):
    page = author.post(WRITE, EXERCISE | {"answer": "600 #0 $aZola$bÉmile"}).content.decode()
    assert "breaks its own rule set" in page
    assert "600 #0 $aZola$bÉmile" in page
    assert Curriculum().courses["local"].exercises == []


def test_a_faulty_heading_of_the_catalogue_starts_a_repair_exercise(author):
    asked = {"field": "600 10 $aWoolf, Virginia$d1882-1941", "rules": "marc21"}
    form = author.get(WRITE, asked).context["form"]
    assert form["kind"].value() == "repair"
    assert form["answer"].value() == "600 10 $aWoolf, Virginia,$d1882-1941."


def test_changing_an_exercise_alters_neither_marks_nor_a_session(author, desk, people):
    exercise = written(author)
    session = opened(people[Role.TRAINER], exercise.id)
    answer(desk, exercise.id, ZOLA)
    changed = EXERCISE | {"answer": "600 #1 $aSand$bGeorge"}
    assert author.post(f"{WRITE}?id={exercise.document['id']}", changed).status_code == 302
    assert Attempt.objects.get().score == 100
    assert "Right." in answer(trainee(session, "First"), "session.1", ZOLA)


@pytest.mark.parametrize("course", built_in_courses(), ids=lambda course: course.id)
def test_a_course_comes_back_whole_from_its_file(author, course):
    content = author.get(f"/training/write/{course.id}.toml").content
    author.post("/training/write/import", {"file": SimpleUploadedFile("course.toml", content)})
    assert Curriculum().courses[f"{course.id}-2"].document | {"id": course.id} == course.document


@pytest.mark.parametrize(
    ("content", "said"),
    [(b"", "title"), (b"id = [", "TOML"), (b'title.en = "A"\nlessons = 3', "lessons")],
)
def test_a_bad_course_file_is_refused_with_its_cause(content, said):
    with pytest.raises(Refusal, match=said):
        authoring.import_course(content, by=None)
    assert not StoredCourse.objects.exists()
