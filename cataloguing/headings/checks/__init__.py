"""The vocabulary of checks that rules draw on. No check names a format or a tag."""

# Importing a module enters its checks in the vocabulary.
from cataloguing.headings.checks import (  # noqa: F401
    codes,
    conditions,
    indicators,
    links,
    names,
    order,
    pairs,
    patterns,
    record,
    separators,
    spelling,
    subfields,
    time,
)
from cataloguing.headings.checks.vocabulary import CHECKS

__all__ = ["CHECKS"]
