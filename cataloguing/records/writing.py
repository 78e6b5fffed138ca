"""A stored record as it goes back out."""

from cataloguing import marcfiles
from cataloguing.headings.authority_formats import authority_format
from cataloguing.records.fields import editable_headings, headings_of
from cataloguing.records.models import Record


def written(record: Record, serialisation: str | None = None) -> marcfiles.Written:
    """The imported bytes, with only the edited fields changed."""
    if not (record.changed_fields and record.edited):
        return marcfiles.write_record(record.marc, serialisation)
    old, new = editable_headings(record.marc), headings_of(record.fields)
    marc = record.marc
    if record.is_authority:
        retirement = authority_format(record.format).retirement.tag
        if retirement in {h.tag for h in new} - {h.tag for h in old}:
            marc = marcfiles.with_status(marc, "d")
    return marcfiles.write_record(marc, serialisation, old=old, new=new)


def all_fields(record: Record) -> list[marcfiles.Field]:
    if not record.changed_fields:
        return record.marc.fields()
    return marcfiles.edited(record.marc, editable_headings(record.marc), headings_of(record.fields))
