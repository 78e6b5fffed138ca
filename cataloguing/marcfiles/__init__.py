"""Recognise, read and write record files without losing or garbling a byte."""

from .alignment import edited
from .new_records import brief_authority, brief_record, new_record
from .reading import RecordFile
from .record import BrokenRecord, MarcRecord
from .serialisations import load
from .vocabulary import (
    Charset,
    ControlField,
    Field,
    Format,
    Kind,
    Serialisation,
    UnreadableFile,
    UnwritableRecord,
)
from .writing import EXTENSIONS, RecordWriter, Written, with_status, write_record

__all__ = [
    "EXTENSIONS",
    "BrokenRecord",
    "Charset",
    "ControlField",
    "Field",
    "Format",
    "Kind",
    "MarcRecord",
    "RecordFile",
    "RecordWriter",
    "Serialisation",
    "UnreadableFile",
    "UnwritableRecord",
    "Written",
    "brief_authority",
    "brief_record",
    "edited",
    "load",
    "new_record",
    "with_status",
    "write_record",
]
