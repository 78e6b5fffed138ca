"""Reading a request's JSON, and naming whatever is wrong with it."""

import json
from collections.abc import Collection
from typing import Any, TypeVar

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest
from django.utils.translation import gettext as _

from cataloguing.headings import Heading, Refusal, parse
from cataloguing.web.api.endpoints import Problem
from cataloguing.web.language import say

Value = TypeVar("Value")
JSON_TYPES = {str: "string", int: "integer", bool: "boolean", list: "array", dict: "object"}


def body_of(request: HttpRequest) -> dict[str, Any]:
    try:
        body = json.loads(request.body)
        json.dumps(body, ensure_ascii=False).encode()  # half a surrogate pair cannot be stored
    except RequestDataTooBig:
        raise Problem(413, _("The request is too large.")) from None
    except (ValueError, RecursionError) as error:
        message = _("The body is not valid JSON: %(cause)s") % {"cause": error}
        raise Problem(400, message) from None
    return typed(body, "body", dict)


def typed(value: object, name: str, kind: type[Value]) -> Value:
    if type(value) is not kind:
        message = _("“%(name)s” must be given, as a JSON %(type)s.")
        raise Problem(400, message % {"name": name, "type": JSON_TYPES[kind]})
    return value


def optional(body: dict[str, Any], name: str, kind: type[Value]) -> Value | None:
    return None if body.get(name) is None else typed(body[name], name, kind)


def one_of(value: str | None, name: str, choices: Collection[str]) -> str | None:
    if value and value not in choices:
        message = _("“%(name)s” must be one of: %(choices)s.")
        raise Problem(400, message % {"name": name, "choices": ", ".join(choices)})
    return value or None


def too_long(name: str, most: int) -> Problem:
    message = _("“%(name)s” is too long: the limit is %(most)s.")
    return Problem(400, message % {"name": name, "most": most})


def heading_in(text: object, name: str) -> Heading:
    try:
        return parse(typed(text, name, str))
    except Refusal as refusal:
        raise Problem(400, f"{name}: {say(refusal.text)}") from None
