"""The example headings of each format."""

import tomllib
from functools import cache

from django.conf import settings

from cataloguing.headings import Heading, parse


@cache
def examples() -> dict[str, list[Heading]]:
    source = settings.ASSETS_DIR / "fixtures" / "examples.toml"
    listed = tomllib.loads(source.read_text(encoding="utf-8"))
    return {format: [parse(field) for field in fields] for format, fields in listed.items()}
