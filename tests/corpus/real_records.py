import csv

from cataloguing.headings import Context
from cataloguing.marcfiles import MarcRecord, RecordFile
from cataloguing.records.fields import subject_headings


def manifest(shared, kind):
    with (shared / "corpus" / "MANIFEST.tsv").open(encoding="utf-8") as listed:
        rows = list(csv.DictReader(listed, delimiter="\t"))
    return [row for row in rows if kind in row["format"] and not row["file"].startswith("services")]


def records(shared, pattern="*/*bib*"):
    for path in sorted((shared / "corpus").glob(pattern)):
        if path.suffix not in (".txt", ".ndjson") and path.parent.name != "services":
            with path.open("rb") as stream:
                yield from (r for r in RecordFile(stream) if isinstance(r, MarcRecord))


def headings(shared, pattern="*/*bib*"):
    """Each distinct subject heading, with its format and context."""
    return dict.fromkeys(
        (heading, str(r.format), Context(r.document_type, r.record_type, r.omits_punctuation))
        for r in records(shared, pattern)
        for heading in subject_headings(r)
    )
