"""Fills in a `Record` from the bytes of a MARC record."""

import json
import re
from hashlib import blake2b

from django.utils import timezone

from cataloguing.marcfiles import MarcRecord, RecordField
from cataloguing.records.models import Record
from cataloguing.storage.bulk import storable

# Django builds an instance several times faster from positional values, which an import feels.
DEFAULTS = [field.get_default() for field in Record._meta.concrete_fields]


def record_from(marc: MarcRecord, *, rules: str = "", batch: int = 0) -> Record:
    """A record that is not stored yet."""
    record = Record(*DEFAULTS)  # type: ignore[misc]
    record.format, record.kind, record.rules = str(marc.format), str(marc.kind), rules
    record.first_import = record.last_import = batch
    record.added_at = timezone.now()
    record.document_type, record.record_type = marc.document_type or "", marc.record_type or ""
    set_content(record, marc)
    return record


def set_content(record: Record, marc: MarcRecord) -> None:
    record.marc = marc
    record.content = marc.content
    record.serialisation = str(marc.serialisation)
    record.charset = str(marc.charset)
    record.source = storable(marc.source, 200)
    record.identifier = storable(marc.identifier, 200)
    if not record.identifier and (number := _koha_number(marc)):
        record.source, record.identifier = "Koha", number
    record.title = storable(marc.title, 500)
    record.author = storable(marc.author, 300)
    record.omits_punctuation = marc.omits_punctuation
    record.match_key = _match_key(record)


def _koha_number(marc: MarcRecord) -> str:
    """Koha keeps a record's number in 999 $c and $d, and may leave out the 001."""
    number = marc.subfield("999", "c") or ""
    return number if re.fullmatch(r"[0-9]{1,18}", number) and marc.subfield("999", "d") else ""


def _description(marc: MarcRecord) -> list[RecordField]:
    """What no edit here, and no change of serialisation, alters in a record."""
    return [field for field in marc.fields() if not field.tag.startswith(("6", "880"))]


def _match_key(record: Record) -> int:
    """A record with no identifier can be known again only by what it says."""
    known_by = f"{record.source}\0{record.identifier}"
    digest = blake2b(f"{record.format}\0{record.kind}\0".encode(), digest_size=8)
    known_by = known_by if record.identifier else json.dumps(_description(record.marc))
    digest.update(known_by.encode())
    return int.from_bytes(digest.digest(), signed=True)
