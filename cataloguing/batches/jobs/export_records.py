"""Writing a selection of records to a file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from django.db.models import QuerySet
from django.utils import timezone

from cataloguing.batches import files
from cataloguing.batches.models import Batch, Outcome, StoredFile
from cataloguing.batches.parameters import ExportParameters
from cataloguing.batches.run import Run
from cataloguing.headings import Refusal, Text
from cataloguing.marcfiles import EXTENSIONS, RecordWriter, Serialisation, UnwritableRecord
from cataloguing.records.models import Record
from cataloguing.records.search import Selection
from cataloguing.records.to_marc import written

MIXED = Text(
    "These records are mixed: {sorts}. Choose one format (--format) or one serialisation (--as)."
)
PAGE = 2000


@dataclass
class Progress:
    """What became of one stretch of the records."""

    written: int = 0
    refused: list[tuple[Record, Text]] = field(default_factory=list)
    notes: list[tuple[Record, Text]] = field(default_factory=list)


def serialisation_for(selection: Selection, wanted: str) -> Serialisation:
    """The one that was asked for, or else the one in which all the records came."""
    if wanted:
        return Serialisation(wanted)
    sorts = sorted(selection.sorts())
    if len(sorts) > 1:
        raise Refusal(MIXED.fill(sorts=", ".join(f"{format} ({kind})" for format, kind in sorts)))
    return Serialisation(sorts[0][1]) if sorts else Serialisation.ISO2709


def export(selection: Selection, serialisation: Serialisation, out: BinaryIO) -> Iterator[Progress]:
    with RecordWriter(out, serialisation) as writer:
        for page in selection.pages(size=PAGE):
            yield _write_page(page, writer)


def _write_page(page: QuerySet[Record], writer: RecordWriter) -> Progress:
    progress = Progress()
    # An untouched ISO 2709 record is copied straight out, and never becomes a model instance.
    copied = Serialisation.ISO2709 if writer.serialisation is Serialisation.ISO2709 else ""
    rows = list(page.values_list("pk", "content", "serialisation", "changed_fields"))
    others = page.in_bulk([row[0] for row in rows if row[2] != copied or row[3]])
    for number, content, _, _ in rows:
        if record := others.get(number):
            try:
                content, notes = written(record, writer.serialisation)
            except UnwritableRecord as refusal:
                progress.refused.append((record, refusal.text))
                continue
            progress.notes += [(record, note) for note in notes]
        writer.write(bytes(content))
        progress.written += 1
    return progress


def run_export(run: Run) -> None:
    asked = ExportParameters.read(run.batch.parameters)
    selection = asked.selection
    serialisation = serialisation_for(selection, asked.serialisation)
    run.expect(selection.count())
    file = files.new_file(f"vedette-{timezone.localtime():%Y%m%d-%H%M}{EXTENSIONS[serialisation]}")
    with run.step(-run.batch.done):  # an export that is resumed starts afresh
        run.checkpoint.notes.clear()
        run.batch.lines.all().delete()
        run.counts.clear()
        StoredFile.objects.filter(pk=run.batch.file_id or 0).delete()
        Batch.objects.filter(pk=run.batch.pk).update(file=file)
    with files.writer(file) as out:
        for progress in export(selection, serialisation, out):
            with run.step(progress.written + len(progress.refused)):
                run.counts[Outcome.WRITTEN.value] += progress.written
                for record, cause in progress.refused:
                    run.report(Outcome.REFUSED, record, cause)
                for record, note in progress.notes:
                    run.note(note, record)
