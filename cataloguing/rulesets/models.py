from django.db import models

from cataloguing.accounts.models import User
from cataloguing.headings.messages import Text
from cataloguing.headings.rules.toml_tables import Document, Table
from cataloguing.storage.documents import DocumentField


class LibraryRuleSet(models.Model):
    """A library's own set. It holds only its differences from the set that it extends."""

    name = models.SlugField(max_length=40, unique=True)
    format = models.CharField(max_length=20)
    draft = DocumentField()
    published = models.ForeignKey("Version", null=True, on_delete=models.SET_NULL, related_name="+")

    @property
    def label(self) -> Text:
        return Table(self.draft).text("label", Text.verbatim(self.name))

    @property
    def baseline(self) -> Document:
        """What the draft is compared with: the version in force, or else a set with no rule."""
        if self.published:
            return dict(self.published.differences)
        return {key: self.draft[key] for key in ("extends", "label") if key in self.draft}


class Version(models.Model):
    """A published state of a set. Versions are only ever added."""

    rule_set = models.ForeignKey(LibraryRuleSet, on_delete=models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    differences = DocumentField()
    note = models.TextField(blank=True)
    by = models.ForeignKey(User, null=True, on_delete=models.PROTECT, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint("rule_set", "number", name="one_version_a_number")]


class FormatDefault(models.Model):
    """The set that judges the records of a format which have none of their own."""

    format = models.CharField(max_length=20, primary_key=True)
    rules = models.CharField(max_length=40)
