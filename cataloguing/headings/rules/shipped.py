"""The TOML files that come with the product."""

import tomllib
from functools import cache
from importlib.resources import files

from cataloguing.headings.rules.toml_tables import Document


@cache
def shipped(name: str) -> Document:
    source = files("cataloguing.headings") / "standards" / f"{name}.toml"
    return tomllib.loads(source.read_text(encoding="utf-8"))


@cache
def code_list(name: str) -> frozenset[str]:
    return frozenset(shipped("code-lists")[name].split())
