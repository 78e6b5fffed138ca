"""Caches that no input can make large: one that has taken in outsize arguments is emptied."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

from cataloguing.headings.heading import Heading

Function = TypeVar("Function", bound=Callable[..., Any])

# Sizes are in letters, and a subfield counts for this many beside its own.
SUBFIELD_SIZE = 20
ORDINARY_SIZE = 400
MOST_EXCESS = 5_000
ORDINARY_SUBFIELDS = ORDINARY_SIZE // SUBFIELD_SIZE


def _cached(entries: int, size: Callable[[Any], int]) -> Callable[[Function], Function]:
    """`size` measures the first argument, and only on a miss, so that a hit costs nothing more."""

    def decorate(function: Function) -> Function:
        excess = 0

        @lru_cache(entries)
        @wraps(function)
        def call(first: Any, *others: Any, **named: Any) -> Any:
            nonlocal excess
            excess += max(size(first) - ORDINARY_SIZE, 0)
            if excess > MOST_EXCESS:
                excess = 0
                call.cache_clear()
            return function(first, *others, **named)

        return cast(Function, call)

    return decorate


def cached_by_text(entries: int) -> Callable[[Function], Function]:
    """For a function whose first argument is text."""
    return _cached(entries, len)


def cached_by_layout(entries: int) -> Callable[[Function], Function]:
    """For a function whose first argument is a `Layout`."""
    return _cached(entries, lambda layout: SUBFIELD_SIZE * len(layout.codes))


def cached_by_heading(entries: int) -> Callable[[Function], Function]:
    """For a function whose first argument is a `Heading`."""
    return _cached(entries, _size_of)


def _size_of(heading: Heading) -> int:
    return sum([SUBFIELD_SIZE + len(value) for _, value in heading.subfields])
