"""The API's OpenAPI document."""

import tomllib
from functools import cache
from pathlib import Path

from django.http import HttpRequest

from cataloguing.web.api.endpoints import Answer


@cache
def _document() -> Answer:
    return tomllib.loads(Path(__file__).with_name("openapi.toml").read_text(encoding="utf-8"))


def openapi(request: HttpRequest) -> Answer:
    return _document()
