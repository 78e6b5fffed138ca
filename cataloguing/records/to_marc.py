"""A stored record as it goes back out."""

from cataloguing import marcfiles
from cataloguing.headings.rules.authority_formats import Retirement, authority_format, family_of
from cataloguing.records.fields import editable_headings
from cataloguing.records.models import Record


def written(record: Record, serialisation: str | None = None) -> marcfiles.Written:
    """The imported bytes, with only the edited fields changed."""
    if not (record.changed_fields and record.edited):
        return marcfiles.write_record(record.marc, serialisation)
    old, new = editable_headings(record.marc), record.headings
    marc = record.marc
    if record.is_authority:
        retirement = authority_format(record.format).retirement
        if retirement.tag in {h.tag for h in new} - {h.tag for h in old}:
            marc = marcfiles.with_status(marc, _retired_status(record, retirement))
    return marcfiles.write_record(marc, serialisation, old=old, new=new)


def _retired_status(record: Record, retirement: Retirement) -> str:
    """Only MARC 21 tells an authority that is replaced (x) or split (s) from one just deleted."""
    fields = [heading for heading in record.headings if heading.tag == retirement.tag]
    named = max(len(fields[0].values(code)) for code in (retirement.heading, retirement.link))
    return "d" if not named or family_of(record.format) != "marc21" else "x" if named == 1 else "s"


def all_fields(record: Record) -> list[marcfiles.RecordField]:
    if not record.changed_fields:
        return record.marc.fields()
    return marcfiles.edited(record.marc, editable_headings(record.marc), record.headings)
