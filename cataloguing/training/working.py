"""A learner at work on one exercise: hints, answers and what may be shown."""

from dataclasses import dataclass
from functools import cached_property

from cataloguing.headings import Heading, Refusal, RuleSet, Text, judge, write
from cataloguing.headings.validation import faults
from cataloguing.storage.bulk import storable
from cataloguing.storage.locking import catalogue_write
from cataloguing.storage.messages import message_as_json
from cataloguing.training.exercises import Exercise
from cataloguing.training.marking import mark, mark_display
from cataloguing.training.models import Attempt, HintsTaken, Learner, Session

CLOSED = Text("This session is closed, so it takes no more answers.")
NO_HINTS = Text("There are no hints in a test.")
NOTHING = Text("Type your answer first.")


@dataclass
class Work:
    learner: Learner
    exercise: Exercise
    rules: RuleSet

    @property
    def is_test(self) -> bool:
        return self.learner.session is not None and self.learner.session.mode == Session.Mode.TEST

    @property
    def is_closed(self) -> bool:
        return self.learner.session is not None and not self.learner.session.is_open

    @cached_property
    def hints_taken(self) -> int:
        taken = HintsTaken.objects.filter(learner=self.learner, exercise=self.exercise.id).first()
        return taken.count if taken else 0

    @property
    def steps(self) -> list[Text | str]:
        """The written hints, then live findings where they could help, and the answer last."""
        helps = self.exercise.kind != "display" and "findings" not in self.exercise.aids
        return [] if self.is_test else [*self.exercise.hints, *["findings"] * helps, "answer"]

    @property
    def steps_taken(self) -> list[Text | str]:
        return self.steps[: self.hints_taken]

    @property
    def aids(self) -> set[str]:
        turned_on = "findings" in self.steps_taken or "repairs" in self.exercise.aids
        return {*self.exercise.aids, *["findings"] * turned_on}

    @property
    def latest(self) -> Attempt | None:
        return self.learner.attempts.filter(exercise=self.exercise.id).order_by("pk").last()

    @property
    def shows_marks(self) -> bool:
        return self.learner.session is None or not self.learner.session.withholds_marks

    @property
    def answer_is_due(self) -> bool:
        earned = "answer" in self.steps_taken or bool((latest := self.latest) and latest.is_right)
        return self.shows_marks and (earned or self.is_closed)

    def take_hint(self, number: int) -> None:
        """`number` is the step that was asked for, so that a double click takes one."""
        if self.is_test:
            raise Refusal(NO_HINTS)
        count = max(self.hints_taken, min(number, self.hints_taken + 1, len(self.steps)))
        with catalogue_write():
            HintsTaken.objects.update_or_create(
                learner=self.learner, exercise=self.exercise.id, defaults={"count": count}
            )
        self.hints_taken = count

    def submit(self, answer: Heading | str) -> Attempt:
        """The same answer twice running counts once."""
        if isinstance(answer, str):
            marks, written = mark_display(self.exercise, answer, self.rules), answer.strip()
        else:
            marks, written = (
                mark(self.exercise, answer, self.rules),
                write(answer) if answer.subfields else "",
            )
        if not (written := storable(written, 5000)):
            raise Refusal(NOTHING)
        with catalogue_write():
            if Session.objects.filter(pk=self.learner.session_id or 0, is_open=False).exists():
                raise Refusal(CLOSED)
            if (latest := self.latest) and latest.answer == written:
                return latest
            return self.learner.attempts.create(
                exercise=self.exercise.id,
                rules=self.rules.name,
                answer=written,
                score=marks.score,
                aspects=marks.aspects,
                remarks=[(rule, *message_as_json(text, 1000)) for rule, text in marks.remarks],
                practised=self._practised(),
                hints=self.hints_taken,
                answer_seen="answer" in self.steps_taken,
            )

    def _practised(self) -> list[str]:
        exercise = self.exercise
        findings = (
            judge(exercise.given, self.rules, exercise.context)
            if exercise.given and exercise.kind == "repair"
            else []
        )
        return sorted({*exercise.practises, *(f.rule.id for f in faults(findings))})
