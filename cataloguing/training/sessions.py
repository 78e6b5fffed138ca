"""Opening, joining and closing a training session."""

from collections.abc import Sequence
from datetime import timedelta

from django.utils import timezone
from django.utils.crypto import constant_time_compare, get_random_string, salted_hmac

from cataloguing.accounts.models import User
from cataloguing.accounts.permissions import Permission, require
from cataloguing.headings import Refusal, Text
from cataloguing.headings.text.folding import fold
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.storage.locking import catalogue_write
from cataloguing.training.exercises import Exercise, ensure_workable
from cataloguing.training.models import Learner, Session, WrongCode

# No characters that look alike on a projector.
CODE_CHARACTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"
WINDOW = timedelta(minutes=10)
TRIES_IN_A_BROWSER = 8
TRIES_AT_AN_ADDRESS = 60
MOST_TRAINEES = 300

NO_SUCH_CODE = Text("No session has this code. Check it with your trainer.")
IS_CLOSED = Text("This session is closed.")
IS_FULL = Text("This session is full.")
TOO_MANY = Text("Too many wrong codes have been tried. Wait ten minutes.")
NAME_TAKEN = Text(
    "Someone has joined under this name. If it was you, give your return code, which your trainer "
    "can read to you; if not, choose another name."
)


def _disguised(address: str) -> str:
    return salted_hmac("training-address", address).hexdigest()


def _typed(code: str) -> str:
    return "".join(code.upper().replace("-", " ").split())


def open_session(
    title: str, exercises: Sequence[Exercise], *, rules: str, mode: str, address: str, by: User
) -> Session:
    """`rules`, if given, stands for the set of each exercise of its format."""
    require(by, Permission.TEACH)
    sets = RuleSets()
    chosen = [one.under(sets.named(rules), sets) if rules else one for one in exercises]
    for exercise in chosen:
        ensure_workable(exercise, sets, exercise.id)
    with catalogue_write():
        while Session.objects.filter(code=(code := get_random_string(6, CODE_CHARACTERS))).exists():
            pass
        copies = [(one.id, one.lesson, one.document) for one in chosen]
        return Session.objects.create(
            title=title,
            code=code,
            trainer=by,
            mode=mode,
            copies=copies,
            address=_disguised(address),
        )


def set_open(session: Session, is_open: bool, *, by: User) -> None:
    require(by, Permission.TEACH)
    with catalogue_write():
        Session.objects.filter(pk=session.pk).update(is_open=is_open)


def join(code: str, name: str, return_code: str = "", *, address: str, browser: str) -> Learner:
    """Wrong codes are counted for the browser, and far more loosely for its address."""
    place = _disguised(address)
    session = Session.objects.filter(code=_typed(code)).first()
    recent = WrongCode.objects.filter(at__gt=timezone.now() - WINDOW)
    # One guesser must not lock out the room: a session held at this address stays open to it.
    held_here = session and (
        session.address == place or session.trainees.filter(address=place).exists()
    )
    crowded = not held_here and recent.filter(source=place).count() >= TRIES_AT_AN_ADDRESS
    if crowded or recent.filter(source=browser).count() >= TRIES_IN_A_BROWSER:
        raise Refusal(TOO_MANY)
    with catalogue_write():
        trainees = list(session.trainees.all()) if session else []
        known = next((one for one in trainees if _same_name(one.name, name)), None)
        if known and constant_time_compare(known.return_code, _typed(return_code)):
            return known
        if session and not known:
            if not session.is_open or len(trainees) >= MOST_TRAINEES:
                raise Refusal(IS_FULL if session.is_open else IS_CLOSED)
            return session.trainees.create(
                name=name, address=place, return_code=get_random_string(6, CODE_CHARACTERS)
            )
        WrongCode.objects.filter(at__lte=timezone.now() - WINDOW).delete()
        WrongCode.objects.bulk_create([WrongCode(source=place), WrongCode(source=browser)])
    raise Refusal(NAME_TAKEN if known else NO_SUCH_CODE)


def _same_name(one: str, other: str) -> bool:
    return (fold(one) or one) == (fold(other) or other)
