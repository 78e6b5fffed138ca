"""Reading the query string and plain posts, where anything may have been typed."""

from django.http import HttpRequest, QueryDict
from django.urls.converters import IntConverter

from cataloguing.storage.bulk import storable


def word(given: QueryDict, name: str, length: int = 300) -> str:
    return storable(given.get(name, "").strip(), length)


def number(given: QueryDict, name: str) -> int:
    """0 for whatever is not a whole number that a database could hold."""
    text = word(given, name)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 18 else 0


class NumberConverter(IntConverter):
    """A number in an address. One too long for a database matches no route."""

    regex = "[0-9]{1,18}"


def body_size(request: HttpRequest) -> int:
    try:
        return max(int(request.META.get("CONTENT_LENGTH") or 0), 0)
    except ValueError:
        return 0
