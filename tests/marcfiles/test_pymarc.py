import re
from pathlib import Path

import pymarc
import pytest

from cataloguing.headings import Heading, parse
from cataloguing.marcfiles import UnwritableRecord, from_pymarc, write_record
from cataloguing.marcfiles.iso2709 import directory
from tests.marcfiles.samples import MARC8_LEADER, book, one, unimarc

UNREADABLE = book(subject=b"\xff")
MANUAL = Path(__file__).parents[2] / "docs" / "files.md"


def test_the_manuals_script_judges_and_repairs(tmp_path, monkeypatch, capsys):
    script = re.search(r"```python\n(import pymarc.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1]
    monkeypatch.chdir(tmp_path)
    Path("in.mrc").write_bytes(book(subject="محفوظ، نجيب$xCriticism".encode()) + UNREADABLE)
    exec(script, {})
    assert (
        Path("out.mrc").read_bytes()
        == book(subject="محفوظ، نجيب$xCriticism.".encode()) + UNREADABLE
    )
    assert "End the heading" in capsys.readouterr().out


def test_a_heading_goes_to_pymarc_and_back():
    heading = parse("650 #0 $aWine$zItaly.")
    assert heading.as_pymarc().get_subfields("z") == ["Italy."]
    assert Heading.from_pymarc(heading.as_pymarc()) == heading
    with pytest.raises(ValueError, match="control field"):
        Heading.from_pymarc(pymarc.Field("001", data="b1"))


@pytest.mark.parametrize(
    ("content", "in_utf8"),
    [
        (book(subject=b"Pr\xe2evost", leader=MARC8_LEADER), book(subject="Prévost".encode())),
        (unimarc(b"Pr\xc2evost"), unimarc("Prévost".encode(), b"50  ")),
    ],
)
def test_a_record_goes_to_pymarc_and_back_in_utf8(content, in_utf8):
    record = one(content)
    assert record.as_pymarc().as_marc() == in_utf8
    back = from_pymarc(record.as_pymarc())
    assert (back.content, back.format, back.kind) == (in_utf8, record.format, record.kind)


def test_bytes_that_mean_nothing_do_not_go_to_pymarc():
    with pytest.raises(UnwritableRecord, match="mean nothing"):
        one(book(subject=b"\xff"), charset="utf-8").as_pymarc()


def test_an_edit_that_only_vedette_could_read_is_refused(monkeypatch):
    assemble = directory.assemble

    def with_a_wrong_base_address(leader, fields):
        content = assemble(leader, fields)
        return content[:12] + b"00049" + content[17:]

    record = one(book())
    monkeypatch.setattr(directory, "assemble", with_a_wrong_base_address)
    with pytest.raises(UnwritableRecord, match="pymarc"):
        write_record(record, old=record.data_fields("6"), new=[parse("600 10 $aSand.")])


def test_text_before_the_first_subfield_is_converted_and_not_given_to_pymarc():
    record = one("=LDR  00000nam a2200000 i 4500\n=245  10stray$aIndiana\n")
    assert b"10stray\x1faIndiana" in write_record(record, "iso2709").content
    with pytest.raises(UnwritableRecord, match="before its first subfield"):
        record.as_pymarc()
