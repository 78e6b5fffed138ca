import json
from argparse import ArgumentParser
from typing import Any

from cataloguing.headings import write
from cataloguing.rulesets.in_force import RuleSets
from cataloguing.site.management import base
from cataloguing.training.courses import Curriculum, built_in_courses, read_course


class Command(base.Command):
    help = "List the training exercises, with their answers."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--json", action="store_true", help="one object for each exercise")

    def run(self, **options: Any) -> None:
        for course in built_in_courses():
            with base.about(course.id):
                read_course(course.document, sets=RuleSets())
        for one in Curriculum().exercises.values():
            line = f"{one.id}\t{one.kind}\t{one.rules}\t{write(one.answer)}"
            self.stdout.write(
                json.dumps(one.as_data(), ensure_ascii=False) if options["json"] else line
            )
