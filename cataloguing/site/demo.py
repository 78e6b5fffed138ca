"""The sample catalogue. It comes in as an import, so that undoing that batch removes it."""

import tomllib
from collections.abc import Iterator
from typing import Any

from django.conf import settings

from cataloguing import marcfiles
from cataloguing.batches import files
from cataloguing.batches.jobs import run_batch
from cataloguing.batches.models import Batch
from cataloguing.batches.operations import draft_import, start_import
from cataloguing.headings import parse

NAME = "demo.mrc"


def _fixture(name: str) -> dict[str, list[dict[str, Any]]]:
    return tomllib.loads((settings.ASSETS_DIR / "fixtures" / name).read_text(encoding="utf-8"))


def demo_records() -> Iterator[marcfiles.MarcRecord]:
    listed = [(format, one) for format, all in _fixture("demo-records.toml").items() for one in all]
    for number, (format, record) in enumerate(listed, 1):
        yield marcfiles.brief_record(
            format,
            identifier=f"demo{number:02}",
            title=record["title"],
            author=record.get("author", ""),
            document_type=record.get("document_type"),
            record_type="MON" if "document_type" in record else None,
            headings=[parse(field) for field in record["headings"]],
        )


def load_demo() -> None:
    if Batch.objects.filter(kind=Batch.Kind.IMPORT, parameters__demo=True).exists():
        return
    file = files.store_file(NAME, (record.content for record in demo_records()))
    batch = draft_import(file, by=None)
    start_import(batch, {"demo": True}, by=None, here=True)
    run_batch(batch.pk)
