from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _

from cataloguing.accounts.models import User
from cataloguing.headings.rules.toml_tables import Table
from cataloguing.storage.documents import DocumentField
from cataloguing.training.exercises import Exercise, read_exercise


class StoredCourse(models.Model):
    """A course that a trainer wrote, as the same document that a course file holds."""

    name = models.SlugField(max_length=40, unique=True)
    document = DocumentField()


class Session(models.Model):
    class Mode(models.TextChoices):
        PRACTICE = "practice", _("Practice: feedback and hints at once")
        TEST = "test", _("Test: no hints, and marks only when it is closed")

    title = models.CharField(max_length=100)
    code = models.CharField(max_length=6, unique=True)
    trainer = models.ForeignKey(User, models.PROTECT, related_name="+")
    mode = models.CharField(max_length=10, choices=Mode)
    # Copies, as (id, lesson, table), so that later changes to a course leave the session alone.
    copies = DocumentField()
    is_open = models.BooleanField(default=True)
    address = models.CharField(max_length=64)
    at = models.DateTimeField(auto_now_add=True)

    @cached_property
    def exercises(self) -> list[Exercise]:
        return [read_exercise(Table(table), id, lesson) for id, lesson, table in self.copies]

    @property
    def rule_sets(self) -> set[str]:
        return {name for one in self.exercises for name in (one.rules, one.given_rules)}

    @property
    def withholds_marks(self) -> bool:
        return self.mode == self.Mode.TEST and self.is_open


class Learner(models.Model):
    """Someone who learns alone under their account, or a trainee in one session."""

    user = models.OneToOneField(User, models.CASCADE, null=True, related_name="+")
    session = models.ForeignKey(Session, models.CASCADE, null=True, related_name="trainees")
    name = models.CharField(max_length=60, blank=True)
    # Lets a trainee come back from another browser.
    return_code = models.CharField(max_length=6, blank=True)
    address = models.CharField(max_length=64, blank=True)


class Attempt(models.Model):
    """An answer with the marks that it got then. Nothing marks it again."""

    learner = models.ForeignKey(Learner, models.CASCADE, related_name="attempts")
    exercise = models.CharField(max_length=90)
    rules = models.CharField(max_length=40)
    answer = models.TextField()
    score = models.PositiveSmallIntegerField()
    aspects = DocumentField()
    # (rule, English, French) for each remark.
    remarks = models.JSONField()
    practised = models.JSONField()
    hints = models.PositiveSmallIntegerField(default=0)
    answer_seen = models.BooleanField(default=False)
    at = models.DateTimeField(auto_now_add=True)

    @property
    def is_right(self) -> bool:
        return self.score == 100

    @property
    def missed(self) -> list[str]:
        return list(dict.fromkeys(remark[0] for remark in self.remarks))


class HintsTaken(models.Model):
    learner = models.ForeignKey(Learner, models.CASCADE, related_name="+")
    exercise = models.CharField(max_length=90)
    count = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint("learner", "exercise", name="one_count_of_hints")]


class Drill(models.Model):
    learner = models.ForeignKey(Learner, models.CASCADE, related_name="drills")
    table = models.JSONField()

    @cached_property
    def exercise(self) -> Exercise:
        return read_exercise(Table(self.table), f"drill.{self.pk}", "")


class WrongCode(models.Model):
    """One failed try at a code, kept for as long as it counts towards the limit."""

    source = models.CharField(max_length=70, db_index=True)
    at = models.DateTimeField(auto_now_add=True)
