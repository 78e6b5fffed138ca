"""Recognise, read and write record files without losing or garbling a byte."""

from cataloguing import moved
from cataloguing.marcfiles.alignment import edited
from cataloguing.marcfiles.new_records import brief_authority, brief_record, from_pymarc, new_record
from cataloguing.marcfiles.reader import RecordFile
from cataloguing.marcfiles.record import BrokenRecord, MarcRecord
from cataloguing.marcfiles.stored_records import load
from cataloguing.marcfiles.terms import (
    Charset,
    ControlField,
    Field,
    Format,
    Kind,
    RecordField,
    Serialisation,
    UnreadableFile,
    UnwritableRecord,
)
from cataloguing.marcfiles.writer import (
    EXTENSIONS,
    RecordWriter,
    Written,
    with_status,
    write_record,
)

__all__ = [
    "EXTENSIONS",
    "BrokenRecord",
    "Charset",
    "ControlField",
    "Field",
    "Format",
    "Kind",
    "MarcRecord",
    "RecordField",
    "RecordFile",
    "RecordWriter",
    "Serialisation",
    "UnreadableFile",
    "UnwritableRecord",
    "Written",
    "brief_authority",
    "brief_record",
    "edited",
    "from_pymarc",
    "load",
    "new_record",
    "with_status",
    "write_record",
]

moved.forward(__name__)
