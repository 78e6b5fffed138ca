"""Reading the query string and plain posts, where anything may have been typed."""

from django.http import QueryDict

from cataloguing.storage.bulk import storable


def word(given: QueryDict, name: str, length: int = 300) -> str:
    return storable(given.get(name, "").strip(), length)


def number(given: QueryDict, name: str) -> int:
    """0 for whatever is not a whole number that a database could hold."""
    text = word(given, name)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 18 else 0
