"""pymarc as an independent reader, so that no edit rests on one reader's word."""

import io
from typing import Any
from xml.sax import SAXException

import pymarc
from pymarc.exceptions import PymarcException

from cataloguing.headings.heading import Heading
from cataloguing.marcfiles.charsets import codec
from cataloguing.marcfiles.pymarc_records import fields_of_pymarc
from cataloguing.marcfiles.record import MarcRecord
from cataloguing.marcfiles.terms import ControlField, RecordField, Serialisation


def disputes(edited: MarcRecord, original: MarcRecord) -> bool:
    """Whether pymarc reads the original as Vedette does, and the edited record otherwise."""
    return not _agrees(edited) and _agrees(original)


def _agrees(record: MarcRecord) -> bool:
    try:
        return _read(record) == record.fields()
    except (PymarcException, SAXException, ValueError, LookupError, TypeError, AttributeError):
        return False


def _read(record: MarcRecord) -> list[RecordField] | None:
    if record.serialisation is Serialisation.ISO2709:
        return _read_iso2709(record)
    if record.serialisation is Serialisation.MARCXML:
        found = pymarc.parse_xml_to_array(io.BytesIO(record.content))  # type: ignore[no-untyped-call]
        return fields_of_pymarc(found[0])
    if record.serialisation is Serialisation.JSON:
        return fields_of_pymarc(next(iter(pymarc.JSONReader(record.content.decode()))))
    return None


def _read_iso2709(record: MarcRecord) -> list[RecordField] | None:
    """pymarc cuts the fields. It lacks UNIMARC's character sets, so they are decoded here."""
    if not all(map(_is_usual, record.fields())):
        return None
    decode = codec.decoder(record.charset)
    fields: list[RecordField] = []
    raw: Any
    for raw in pymarc.Record(record.content, to_unicode=False).fields:
        if raw.control_field:
            fields.append(ControlField(raw.tag, decode(raw.data)))
        else:
            subfields = [(code, decode(value)) for code, value in raw.subfields]
            fields.append(Heading.of(raw.tag, "".join(raw.indicators), subfields))
    return fields


def _is_usual(field: RecordField) -> bool:
    """pymarc logs a warning for any other, and reads it in its own way."""
    if isinstance(field, Heading):
        return all(code.isascii() and code for code in field.codes)
    return field.tag.isdigit()
