"""Read a reply as JSON, XML or MARC records, trusting nothing about its shape."""

import json
from io import BytesIO
from typing import TypeVar

from lxml import etree

from cataloguing.marcfiles import BrokenRecord, Kind, MarcRecord, RecordFile, UnreadableFile

from . import trouble
from .trouble import Fault

T = TypeVar("T")


def read_json(body: bytes) -> object:
    try:
        return json.loads(body)
    except (ValueError, RecursionError) as error:
        raise Fault(trouble.UNREADABLE) from error


def optional(holder: object, key: str, kind: type[T]) -> T | None:
    """A member of a JSON object, if it is there and of the right type."""
    value = holder.get(key) if isinstance(holder, dict) else None
    return value if isinstance(value, kind) else None


def required(holder: object, key: str, kind: type[T]) -> T:
    if (value := optional(holder, key, kind)) is None:
        raise Fault(trouble.UNREADABLE)
    return value


def strings(holder: object, key: str) -> list[str]:
    return [value for value in optional(holder, key, list) or () if isinstance(value, str)]


def read_xml(body: bytes) -> etree._Element:
    if b"<!DOCTYPE" in body:
        raise Fault(trouble.UNREADABLE)
    # The encoding is fixed so that no other can hide a DTD from the test above.
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, load_dtd=False, no_network=True
    )
    try:
        return etree.fromstring(body, parser)
    except etree.XMLSyntaxError as error:
        raise Fault(trouble.UNREADABLE) from error


def read_authorities(body: bytes, family: str) -> list[MarcRecord]:
    """The authority records of a format in an XML reply. There is at least one."""
    # RecordFile alone would also take JSON, text or a gzipped file of any size.
    read_xml(body)
    try:
        records = [r for r in RecordFile(BytesIO(body)) if not isinstance(r, BrokenRecord)]
    except UnreadableFile as error:
        raise Fault(trouble.UNREADABLE) from error
    authorities = [r for r in records if r.kind is Kind.AUTHORITY and r.format == family]
    if not authorities:
        raise Fault(trouble.NOT_AUTHORITY if records else trouble.UNREADABLE)
    return authorities
