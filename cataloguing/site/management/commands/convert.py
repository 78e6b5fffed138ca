import json
from argparse import ArgumentParser
from typing import Any

from cataloguing.headings import Context, write
from cataloguing.headings.conversion import STRUCTURE_ONLY, Conversion, convert
from cataloguing.site.management import base
from cataloguing.site.management.inputs import headings_in


class Command(base.Command):
    help = f"Convert headings to another format. {STRUCTURE_ONLY}"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "files", nargs="+", metavar="FILE", help="records or headings; - is stdin"
        )
        base.add_rule_options(parser)
        parser.add_argument("--to", required=True, metavar="NAME", help="the target's rule set")
        parser.add_argument("--json", action="store_true", help="one object for each heading")

    def run(self, **options: Any) -> None:
        chosen = base.ChosenRules(options)
        target = chosen.find(options["to"])
        for found in headings_in(options["files"], chosen, self):
            context = Context(found.context.document_type, found.context.record_type)
            for heading in found.headings:
                if found.whole_record and heading.tag == found.rules.settings.paired_tag:
                    continue  # its partner stands for it
                conversion = convert(heading, found.rules, target, context)
                if options["json"]:
                    answer = {
                        "record": found.record,
                        "field": write(heading),
                        **conversion.as_data(),
                    }
                    self.stdout.write(json.dumps(answer, ensure_ascii=False))
                else:
                    self.print(f"{found.file}, {found.record}", conversion)
        if not options["json"]:
            self.tell(STRUCTURE_ONLY.en)

    def print(self, place: str, conversion: Conversion) -> None:
        """Fields alone go to standard output, so that it can be used as a list of headings."""
        if conversion.heading:
            self.stdout.write(write(conversion.heading))
        for kind, remarks in (("loss", conversion.losses), ("note", conversion.notes)):
            for remark in remarks:
                self.tell(f"{place}: {kind}: {remark}")
