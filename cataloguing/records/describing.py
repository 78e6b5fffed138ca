"""Fills in a `Record` from the bytes of a MARC record."""

from hashlib import blake2b

from django.utils import timezone

from cataloguing.marcfiles import MarcRecord
from cataloguing.records.models import Record
from cataloguing.storage.bulk import storable


def record_from(marc: MarcRecord, *, rules: str = "", batch: int = 0) -> Record:
    """A record that is not stored yet."""
    record = Record(
        format=str(marc.format),
        kind=str(marc.kind),
        rules=rules,
        first_import=batch,
        last_import=batch,
        added_at=timezone.now(),
    )
    set_content(record, marc)
    return record


def set_content(record: Record, marc: MarcRecord) -> None:
    record.marc = marc
    record.content = marc.content
    record.serialisation = str(marc.serialisation)
    record.charset = str(marc.charset)
    record.source = storable(marc.source, 200)
    record.identifier = storable(marc.identifier, 200)
    record.title = storable(marc.title, 500)
    record.author = storable(marc.author, 300)
    record.document_type = marc.document_type or record.document_type
    record.record_type = marc.record_type or record.record_type
    record.omits_punctuation = marc.omits_punctuation
    record.match_key = _match_key(record)


def _match_key(record: Record) -> int:
    """A record with no identifier can be known again only by its bytes."""
    known_by = f"{record.source}\0{record.identifier}".encode()
    digest = blake2b(f"{record.format}\0{record.kind}\0".encode(), digest_size=8)
    digest.update(known_by if record.identifier else bytes(record.content))
    return int.from_bytes(digest.digest(), signed=True)
