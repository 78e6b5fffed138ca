"""How a learner is doing, by lesson and by rule, and what to practise next."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from cataloguing.accounts.models import User
from cataloguing.training.courses import Curriculum, Lesson
from cataloguing.training.exercises import Exercise
from cataloguing.training.models import Learner


def learner_of(user: User) -> Learner:
    return Learner.objects.get_or_create(user=user)[0]


@dataclass
class RuleRecord:
    rules: str = ""
    missed: int = 0
    met: int = 0
    # Misses that right answers have not yet made up for.
    owed: int = 0


class LessonProgress(NamedTuple):
    lesson: Lesson
    solved: int

    @property
    def finished(self) -> bool:
        return self.solved == len(self.lesson.exercises)


@dataclass
class Progress:
    """An exercise is solved by a right answer given without having seen it."""

    best: dict[str, int] = field(default_factory=dict)
    solved: set[str] = field(default_factory=set)
    shown: set[str] = field(default_factory=set)
    rules: dict[str, RuleRecord] = field(default_factory=lambda: defaultdict(RuleRecord))
    latest: str = ""

    @classmethod
    def of(cls, learner: Learner | None) -> "Progress":
        progress = cls()
        missed_in: dict[str, set[str]] = defaultdict(set)
        for attempt in learner.attempts.order_by("pk") if learner else ():
            id = attempt.exercise
            progress.best[id] = max(attempt.score, progress.best.get(id, 0))
            progress.latest = progress.latest if id.startswith("drill.") else id
            for rule in set(attempt.missed) - missed_in[id]:
                record = progress.rules[rule]
                record.rules, record.missed, record.owed = (
                    attempt.rules,
                    record.missed + 1,
                    record.owed + 1,
                )
            missed_in[id].update(attempt.missed)
            if attempt.is_right and id not in progress.solved | progress.shown:
                (progress.shown if attempt.answer_seen else progress.solved).add(id)
                for rule in () if attempt.answer_seen else set(attempt.practised) - missed_in[id]:
                    record = progress.rules[rule]
                    record.rules, record.met, record.owed = (
                        attempt.rules,
                        record.met + 1,
                        max(0, record.owed - 1),
                    )
        return progress

    def in_lesson(self, lesson: Lesson) -> LessonProgress:
        return LessonProgress(
            lesson, sum(one.id in self.solved | self.shown for one in lesson.exercises)
        )

    def next_exercise(self, curriculum: Curriculum) -> Exercise | None:
        """The first that is not done, in the course last worked on if any is left there."""
        course, done = self.latest.partition(".")[0], self.solved | self.shown
        waiting = [one for one in curriculum.exercises.values() if one.id not in done]
        return next(
            (one for one in waiting if one.id.startswith(f"{course}.")), next(iter(waiting), None)
        )

    def weakest(self) -> list[tuple[str, RuleRecord]]:
        return sorted(
            self.rules.items(), key=lambda pair: (-pair[1].owed, -pair[1].missed, pair[0])
        )
