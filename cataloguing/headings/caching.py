"""Caches that keep only what is of an ordinary size, so that no input can make them large."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

from cataloguing.headings.heading import Heading

Function = TypeVar("Function", bound=Callable[..., Any])

LONGEST_TEXT = 120
LONGEST_HEADING = 400
MOST_SUBFIELDS = 24


def cached_by_text(entries: int) -> Callable[[Function], Function]:
    """For a function whose first argument is text."""

    def decorate(function: Function) -> Function:
        cached = lru_cache(entries)(function)

        @wraps(function)
        def call(text: str, *others: Any) -> Any:
            return (cached if len(text) <= LONGEST_TEXT else function)(text, *others)

        return cast(Function, call)

    return decorate


def cached_by_layout(entries: int) -> Callable[[Function], Function]:
    """For a function whose first argument is a `Layout`."""

    def decorate(function: Function) -> Function:
        cached = lru_cache(entries)(function)

        @wraps(function)
        def call(layout: Any, *others: Any) -> Any:
            return (cached if len(layout.codes) <= MOST_SUBFIELDS else function)(layout, *others)

        return cast(Function, call)

    return decorate


def cached_by_heading(entries: int) -> Callable[[Function], Function]:
    """For a function whose first argument is a `Heading`."""

    def decorate(function: Function) -> Function:
        cached = lru_cache(entries)(function)

        @wraps(function)
        def call(heading: Heading, *others: Any) -> Any:
            return (cached if _is_ordinary(heading) else function)(heading, *others)

        return cast(Function, call)

    return decorate


def _is_ordinary(heading: Heading) -> bool:
    letters = 0
    for _, value in heading.subfields:
        letters += len(value)
    return letters <= LONGEST_HEADING and len(heading.subfields) <= MOST_SUBFIELDS
