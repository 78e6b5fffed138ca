"""Checks on real files, when VEDETTE_SHARED names a folder with `corpus/MANIFEST.tsv`."""

import csv
import os
import shutil
import subprocess
import unicodedata
from pathlib import Path

import pytest

from cataloguing.marcfiles import MarcRecord, write_record
from tests.marcfiles.samples import read

SHARED = os.environ.get("VEDETTE_SHARED")
CORPUS = Path(SHARED or "", "corpus")
LINES = (CORPUS / "MANIFEST.tsv").read_text().splitlines() if SHARED else []
ROWS = [row for row in csv.DictReader(LINES, delimiter="\t") if row["n_600"]]
ISO2709 = [row for row in ROWS if row["serialisation"] == "ISO 2709"]
UNIFORM = [row for row in ISO2709 if row["encoding"] != "mixed"]


def cases(rows):
    return pytest.mark.parametrize("row", rows, ids=[row["file"] for row in rows])


def sound_records(data):
    return [record for record in read(data) if isinstance(record, MarcRecord)]


@cases([row for row in ROWS if row["encoding"] != "mixed"])
def test_it_finds_what_the_manifest_lists(row):
    records = sound_records((CORPUS / row["file"]).read_bytes())
    format, kind = row["format"].lower().replace("marc 21", "marc21").split()[:2]
    assert len(records) == int(row["records"])
    assert sum(len(record.data_fields("600")) for record in records) == int(row["n_600"])
    assert {record.format for record in records} == {format}
    assert {record.kind for record in records} - {"holdings"} == {kind}


@cases(ISO2709)
def test_it_gives_back_every_byte(row):
    data = (CORPUS / row["file"]).read_bytes()
    parts = [
        write_record(each).content if isinstance(each, MarcRecord) else each.content
        for each in read(data)
    ]
    assert parts == [part.lstrip(b"\r\n") + b"\x1d" for part in data.split(b"\x1d")[:-1]]


def yaz_reads_whole(record):
    has_stray_text = any("" in field.codes for field in record.data_fields())
    return not (has_stray_text or record.loss() or "directory" in str(record.notes))


def comparable(record):
    """yaz decomposes, and joins the two halves of a ligature into one mark."""
    marks = dict.fromkeys(map(ord, "\ufe20\ufe21\ufe22\ufe23\u0360\u0361"))
    return [
        (field.tag, code, unicodedata.normalize("NFC", value.translate(marks)))
        for field in record.data_fields()
        for code, value in field.subfields
    ]


@pytest.mark.skipif(not shutil.which("yaz-marcdump"), reason="yaz is not installed")
@cases(UNIFORM)
def test_it_decodes_as_yaz_does(row):
    records = sound_records((CORPUS / row["file"]).read_bytes())
    records = [record for record in records if yaz_reads_whole(record)]
    name = {"MARC-8": "marc8", "ISO 5426": "iso5426"}.get(row["encoding"], "utf8")
    command = ["yaz-marcdump", "-f", name, "-t", "utf8", "-o", "marc", "/dev/stdin"]
    data = b"".join(record.content for record in records)
    output = subprocess.run(command, input=data, capture_output=True, check=False).stdout
    for ours, theirs in zip(records, read(output, charset="utf-8"), strict=True):
        assert comparable(ours) == comparable(theirs)
