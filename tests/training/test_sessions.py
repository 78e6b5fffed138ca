import csv

import pytest
from django.test import Client

from cataloguing.accounts.models import Role, User
from cataloguing.training import sessions
from cataloguing.training.models import Learner
from tests.catalogue import content_of
from tests.training.classroom import ZOLA, answer, draft, join, opened, post, trainee

pytestmark = pytest.mark.django_db
WRONG = "600 #0 $aZola$bÉmilie$2rameau"


@pytest.fixture
def trainer(people):
    return people[Role.TRAINER]


def text(response):
    return response.content.decode()


def test_a_trainee_sees_only_their_own_answers_and_not_the_catalogue(trainer):
    session = opened(trainer)
    first, second = trainee(session, "First"), trainee(session, "Second")
    answer(first, "session.1", WRONG)
    assert "Émilie" in text(first.get("/training/exercises/session.1/"))
    assert "Émilie" not in text(second.get("/training/exercises/session.1/"))
    for address in (f"/training/sessions/{session.pk}/", "/records/"):
        assert second.get(address).url.startswith("/sign-in/")


def test_a_name_is_taken_back_only_with_its_return_code(trainer):
    session = opened(trainer)
    answer(trainee(session, "Zoé"), "session.1", WRONG)
    elsewhere = Client()
    assert "Someone has joined" in text(join(elsewhere, session.code, "zoe"))
    join(elsewhere, session.code.lower(), "zoe", return_code=Learner.objects.get().return_code)
    assert "Émilie" in text(elsewhere.get("/training/exercises/session.1/"))


def test_a_wrong_or_closed_code_says_so(trainer, client):
    session = opened(trainer)
    assert "No session has this code" in text(join(client, "AAAAA", "First"))
    sessions.set_open(session, False, by=trainer)
    assert "This session is closed" in text(join(client, session.code, "First"))


def test_a_guesser_is_stopped_and_the_classroom_is_not(trainer, client):
    here, elsewhere = opened(trainer, address="127.0.0.1"), opened(trainer)
    for _ in range(sessions.TRIES_IN_A_BROWSER):
        join(client, "AAAAA", "Guesser")
    assert "Too many" in text(join(client, here.code, "Guesser"))
    for _ in range(sessions.TRIES_AT_AN_ADDRESS):
        join(Client(), "AAAAA", "Guesser")
    assert "Too many" in text(join(Client(), elsewhere.code, "Guesser"))
    assert join(Client(), here.code, "Neighbour").status_code == 302


def test_a_test_has_no_hints_and_gives_marks_when_it_closes(trainer):
    session = opened(trainer, mode="test")
    client = trainee(session, "First")
    assert "no hints" in post(client, "session.1", hint=1).json()["message"]
    feedback = answer(client, "session.1", ZOLA)
    assert "Handed in" in feedback
    assert "Right." not in feedback
    assert "Model answer" not in feedback
    sessions.set_open(session, False, by=trainer)
    assert "Right." in text(client.get("/training/exercises/session.1/"))
    assert "closed" in post(client, "session.1", draft=draft(WRONG)).json()["message"]


def test_the_board_has_names_and_the_projector_none(trainer, as_role):
    session, client = opened(trainer), as_role("trainer")
    for name in ("Firstcomer", "Latecomer"):
        answer(trainee(session, name), "session.1", WRONG)
    board = text(client.get(f"/training/sessions/{session.pk}/"))
    assert "Firstcomer" in board
    assert "2/2" in board
    projected = text(client.get(f"/training/sessions/{session.pk}/projector/?exercise=1"))
    assert "Émilie" in projected
    assert "comer" not in projected
    client.force_login(User.objects.create_user("another", role=Role.TRAINER))
    assert client.get(f"/training/sessions/{session.pk}/").status_code == 404


def test_results_download_with_names_as_text(trainer, as_role):
    session = opened(trainer)
    answer(trainee(session, "=1+1"), "session.1", ZOLA)
    download = as_role("trainer").get(f"/training/sessions/{session.pk}/results.csv")
    [row] = csv.DictReader(content_of(download).decode("utf-8-sig").splitlines())
    assert (row["Trainee"], row["Score"], row["Answer"]) == ("'=1+1", "100", ZOLA)
