"""A leader and fields as a pymarc record, and back."""

from collections.abc import Sequence

import pymarc

from cataloguing.headings.heading import Heading
from cataloguing.marcfiles.terms import ControlField, RecordField


def pymarc_record(leader: str, fields: Sequence[RecordField]) -> pymarc.Record:
    """It writes itself in UTF-8, and leaves leader/09 alone, which UNIMARC uses otherwise."""
    record = pymarc.Record(to_unicode=False, force_utf8=True)
    record.leader = pymarc.Leader(leader)
    record.fields = [_pymarc_field(field) for field in fields]
    return record


def _pymarc_field(field: RecordField) -> pymarc.Field:
    if isinstance(field, Heading):
        return field.as_pymarc()
    control = pymarc.Field(field.tag)
    control.control_field, control.data = True, field.value
    return control


def fields_of_pymarc(record: pymarc.Record) -> list[RecordField]:
    return [
        ControlField(field.tag, field.data or "")
        if field.control_field
        else Heading.from_pymarc(field)
        for field in record.fields
    ]
