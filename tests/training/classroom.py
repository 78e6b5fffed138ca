from django.test import Client

from cataloguing.headings import built_in, parse
from cataloguing.headings.field import Field
from cataloguing.training.courses import Curriculum
from cataloguing.training.sessions import open_session
from cataloguing.web.editor.drafts import Draft

TAGGING = "unimarc.code-a-name"
ZOLA = "600 #1 $aZola$bÉmile$2rameau"


def draft(field):
    return Draft.of(Field(parse(field)), built_in("unimarc")).as_data()


def post(client, id, **data):
    return client.post(f"/training/exercises/{id}/answer", data, "application/json")


def answer(client, id, field):
    return post(client, id, draft=draft(field)).json()["feedback"]


def opened(trainer, *ids, mode="practice", address="192.0.2.1"):
    exercises = [Curriculum().exercises[id] for id in ids or [TAGGING]]
    return open_session("Monday", exercises, rules="", mode=mode, address=address, by=trainer)


def join(client, code, name, **more):
    return client.post("/training/join/", {"code": code, "name": name, **more})


def trainee(session, name):
    client = Client()
    assert join(client, session.code, name).status_code == 302
    return client
