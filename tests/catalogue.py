"""Small catalogues for tests, made and read through the product's own operations."""

import io

from cataloguing import marcfiles
from cataloguing.authorities.making import authority_record
from cataloguing.batches import files, operations
from cataloguing.batches.exporting import export, serialisation_for
from cataloguing.batches.jobs import run_batch
from cataloguing.batches.models import Batch
from cataloguing.headings import built_in, parse, write
from cataloguing.headings.field import Field
from cataloguing.records.models import Record
from cataloguing.records.operations import save_fields
from cataloguing.records.selecting import Selection


def marc(identifier, *headings, format="marc21", title="A title", **options):
    parsed = [parse(heading) for heading in headings]
    return marcfiles.brief_record(
        format, identifier=identifier, title=title, headings=parsed, **options
    )


def authority(identifier, *fields, format="marc21", thesaurus=None):
    thesaurus = built_in(format).settings.default_thesaurus if thesaurus is None else thesaurus
    return authority_record(
        format, identifier, [parse(field) for field in fields], thesaurus=thesaurus
    )


def file_of(*records, serialisation="iso2709"):
    out = io.BytesIO()
    with marcfiles.RecordWriter(out, serialisation) as writer:
        for record in records:
            writer.write(marcfiles.write_record(record, serialisation).content)
    return out.getvalue()


def work():
    """Do what the worker would."""
    while batch := Batch.objects.filter(state="queued").order_by("pk").first():
        run_batch(batch.pk)


def finished(batch):
    work()
    batch.refresh_from_db()
    assert batch.state != "failed", batch.failure
    return batch


def queue_import(content, **parameters):
    batch = operations.draft_import(files.store_file("test.mrc", [content]), by=None)
    operations.start_import(batch, parameters, by=None)
    return batch


def load(*records, **parameters):
    content = records[0] if isinstance(records[0], bytes) else file_of(*records)
    return finished(queue_import(content, **parameters))


def run(kind, **parameters):
    return finished(operations.start_batch(kind, "", parameters, by=None))


def undo(batch):
    return finished(operations.undo_batch(batch, by=None))


def record(identifier):
    return Record.objects.get(identifier=identifier)


def fields_of(identifier):
    return [write(field.heading) for field in record(identifier).fields]


def edit(identifier, *headings, by=None):
    stored = record(identifier)
    return save_fields(stored, [Field(parse(h)) for h in headings], seen=stored.revision, by=by)


def exported(serialisation="", **chosen):
    selection, out = Selection(**chosen), io.BytesIO()
    list(export(selection, serialisation_for(selection, serialisation), out))
    return out.getvalue()


def read(content):
    return list(marcfiles.RecordFile(io.BytesIO(content)))


def content_of(response):
    return b"".join(response.streaming_content) if response.streaming else response.content
