"""An exercise, read from its table in a course document."""

from dataclasses import dataclass, replace
from typing import Any

from cataloguing.headings import Context, Heading, Refusal, RuleSet, Text, judge, parse, write
from cataloguing.headings.rules.toml_tables import Document, Table
from cataloguing.headings.validation import errors, faults
from cataloguing.rulesets.in_force import RuleSets

KINDS = ("build", "repair", "tag", "display", "convert")
AIDS = ("findings", "repairs", "punctuation")

BREAKS_RULES = Text("the model answer breaks its own rule set: {error}")
NOT_FAULTY = Text("the rule set finds nothing to repair in this field")
IS_AN_ANSWER = Text("this is already a right answer")


@dataclass(frozen=True)
class Exercise:
    """`answer` is the correct coded field, whatever the kind."""

    id: str
    lesson: str
    kind: str
    level: int
    rules: str
    document_type: str | None
    brief: Text
    answer: Heading
    also: tuple[Heading, ...]
    given: Heading | None
    given_rules: str
    hints: tuple[Text, ...]
    aids: tuple[str, ...]
    practises: tuple[str, ...]
    document: Document

    @property
    def context(self) -> Context:
        return Context(self.document_type)

    def under(self, rules: RuleSet, sets: RuleSets) -> "Exercise":
        """The exercise under another set, if that is of its own format."""
        if sets.named(self.rules).format != rules.format:
            return self
        return replace(self, rules=rules.name, document=self.document | {"rules": rules.name})

    def as_data(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("id", "kind", "rules", "document_type")},
            "answer": write(self.answer),
            "given": write(self.given) if self.given else None,
            "level": self.level,
            "lesson": self.lesson,
            "brief": self.brief.by_language(),
        }


def field_at(table: Table, key: str, written: str | None = None) -> Heading:
    text = table.value(key, str) if written is None else written
    try:
        return parse(text)
    except Refusal as refusal:
        raise table.refusal(key, refusal.text) from None


def read_exercise(table: Table, id: str, lesson: str) -> Exercise:
    """`id` and `lesson` are in full, with their course."""
    table.read.add("id")
    kind, level = table.choice("kind", KINDS), table.value("level", int, 1)
    table.ensure_among("level", str(level), ("1", "2", "3"))
    exercise = Exercise(
        id=id,
        lesson=lesson,
        kind=kind,
        level=level,
        rules=table.value("rules", str),
        document_type=table.value("document_type", str, "") or None,
        brief=table.text("brief"),
        answer=field_at(table, "answer"),
        also=tuple(field_at(table, "also", other) for other in table.words("also")),
        given=field_at(table, "given") if kind in ("repair", "convert") else None,
        given_rules=table.value("given_rules", str) if kind == "convert" else "",
        hints=tuple(
            Table({"hint": hint.content}, hint.place).text("hint") for hint in table.rows("hints")
        ),
        aids=table.words("aids", AIDS),
        practises=table.words("practises"),
        document=dict(table.content),
    )
    table.finish()
    return exercise


def rules_at(table: Table, key: str, sets: RuleSets) -> RuleSet:
    rules = sets.named(table.choice(key, sets.names()))
    if key == "rules" and (document_type := table.value("document_type", str, "")):
        table.ensure_among("document_type", document_type, rules.document_types)
    return rules


def ensure_workable(exercise: Exercise, sets: RuleSets, place: str = "") -> None:
    table = Table(exercise.document, place)
    rules = rules_at(table, "rules", sets)
    if exercise.kind == "convert":
        rules_at(table, "given_rules", sets)
    for answer in (exercise.answer, *exercise.also):
        for error in errors(judge(answer, rules, exercise.context)):
            key = "answer" if answer is exercise.answer else "also"
            raise table.refusal(key, BREAKS_RULES.fill(error=error.message))
    if exercise.kind == "repair" and exercise.given:
        if exercise.given in (exercise.answer, *exercise.also):
            raise table.refusal("given", IS_AN_ANSWER)
        if not faults(judge(exercise.given, rules, exercise.context)):
            raise table.refusal("given", NOT_FAULTY)
