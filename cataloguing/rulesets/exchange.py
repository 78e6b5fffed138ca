"""A rule set as one readable TOML file."""

from pathlib import PurePath

import tomli_w
from django.utils.text import slugify

from cataloguing.headings.rules.loader import BUILT_IN, STANDARDS
from cataloguing.headings.rules.shipped import shipped
from cataloguing.headings.rules.toml_files import read_toml
from cataloguing.headings.rules.toml_tables import Document, Table, merged
from cataloguing.rulesets.in_force import RuleSets

PREAMBLE = "# A Vedette rule set: its differences from the set that it extends.\n"


def exported(name: str, differences: Document, sets: RuleSets) -> str:
    """The library's other sets are folded in, so that the file can be used anywhere."""
    while (parent := differences["extends"]) not in BUILT_IN:
        differences = merged(sets.published[parent], differences)
        differences["extends"] = sets.published[parent]["extends"]
    return PREAMBLE + tomli_w.dumps({"name": name, **differences})


def built_in_differences(name: str) -> Document:
    return {"extends": name} if name in STANDARDS else shipped(name)


def imported(content: bytes, filename: str) -> tuple[str, Document]:
    """The set's name and its differences. A file that names none is named after itself."""
    document = read_toml(content)
    name = Table(document).value("name", str, slugify(PurePath(filename).stem)[:40])
    document.pop("name", None)
    return f"{name}-copy" if name in BUILT_IN else name, document
