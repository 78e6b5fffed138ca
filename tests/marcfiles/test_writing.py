import json

import pymarc
import pytest

from cataloguing.marcfiles import Serialisation, UnwritableRecord, edited, write_record
from tests.marcfiles.samples import (
    MARC8_LEADER,
    book,
    file_of,
    heading,
    iso,
    one,
    read,
    unimarc,
    xml,
)

A, B, C, D = map(heading, ["60010$aA", "650 0$aB", "651 0$aC", "655 7$aD"])
SPREAD = iso(b"906  $ax", b"001b1", b"24510$aT", b"60010$aA", b"653  $ak", b"650 0$aB", b"7001 $aZ")


def retyped(record, value, serialisation=None):
    old = record.data_fields("600")
    return write_record(record, serialisation, old=old, new=[old[0].with_value(0, value)])


@pytest.mark.parametrize(
    ("new", "tags"),
    [
        ([A.with_value(0, "A2"), B], "600 653 650"),
        ([B, A], "650 653 600"),
        ([B], "653 650"),
        ([B.with_value(0, "B.")], "653 650"),
        ([A, C, B], "600 651 653 650"),
        ([A, B, D, C], "600 653 650 655 651"),
        ([D, A, B], "655 600 653 650"),
        ([A._replace(tag="610"), B], "610 653 650"),
        ([], "653"),
    ],
)
def test_it_moves_no_other_field(new, tags):
    found = [field.tag for field in edited(one(SPREAD), [A, B], new)]
    assert found == ["906", "001", "245", *tags.split(), "700"]


def test_it_puts_a_first_field_of_its_hundred_in_tag_order():
    found = edited(one(SPREAD), [A, B], [A, heading("88010$aX"), B, heading("1001 $aY")])
    assert " ".join(field.tag for field in found) == "906 001 100 245 600 653 650 700 880"


def test_it_refuses_to_replace_a_field_that_the_record_lacks():
    with pytest.raises(UnwritableRecord, match="651"):
        write_record(one(SPREAD), old=[C], new=[])


def test_it_returns_an_untouched_record_with_its_faults():
    faulty = b"99999" + book(subject=b"\xff")[5:]
    assert write_record(one(faulty)) == (faulty, ())


def test_it_keeps_the_bytes_of_untouched_subfields():
    greek = b"$t\x1b(Sab\x1b(B"
    record = one(book(subject=b"Prevost" + greek, leader=MARC8_LEADER))
    assert retyped(record, "Prévost") == (
        book(subject=b"Pr\xe2evost" + greek, leader=MARC8_LEADER),
        (),
    )


def test_it_writes_iso5426():
    assert retyped(one(unimarc()), "Œuvré").content == unimarc(b"\xeauvr\xc2e")


def test_it_turns_to_utf8_when_the_text_does_not_fit_marc8():
    written = retyped(one(book(leader=MARC8_LEADER)), "Толстой")
    assert written.content == book(subject="Толстой".encode())
    assert "does not fit MARC-8" in written.notes[0].en


def test_it_corrects_unimarc_100_on_turning_to_utf8():
    assert retyped(one(unimarc()), "漱石").content == unimarc("漱石".encode(), b"50  ")


def test_it_corrects_the_declaration_with_the_first_accent():
    record = read(unimarc() + unimarc("é".encode()))[0]
    assert retyped(record, "é").content == unimarc("é".encode(), b"50  ")


def test_it_never_normalises_unicode():
    assert "e\u0301é".encode() in retyped(one(book()), "e\u0301é").content


def test_it_edits_xml_in_place():
    source = xml().replace('<datafield tag="600"', "<!-- kept -->\n <datafield id='7' tag='600'")
    source = source.replace("Indiana", "Indian&#97;")
    written = retyped(one(source), "A & B")
    assert written.content.decode() == source.replace("Sand, George", "A &amp; B")


def test_it_edits_json_in_place():
    record = one(book(subject="Sand$tÉté".encode()))
    source = json.dumps(json.loads(write_record(record, "json").content), indent=1)
    content = retyped(one(source), "Hugo").content.decode()
    assert content.startswith(source[: source.index('"600"')])
    assert "\\u00c9t\\u00e9" in content


def test_it_spells_an_edit_in_mnemonics_where_the_record_does():
    source = "=LDR  00000nam  2200000 i 4500\n=245  10$a{eacute}\n=600  10$aX$t{eacute}\n"
    assert retyped(one(source), "é$").content.decode() == source.replace("X", "{acute}e{dollar}")


@pytest.mark.parametrize("serialisation", ["marcxml", "json", "mrk"])
def test_it_declares_utf8_on_converting(serialisation):
    record = one(book(subject=b"Pr\xe2evost", leader=MARC8_LEADER))
    converted = one(file_of([record], serialisation))
    assert (converted.leader[9], converted.fields()) == ("a", record.fields())


def test_it_labels_xml_whose_format_would_not_show():
    record = one(iso(b"600 1$aSand"), format="unimarc")
    assert one(file_of([record], "marcxml")).format == "unimarc"


@pytest.mark.parametrize("added", [["x" * 9_996], ["x" * 9_000] * 12])
def test_it_offers_marcxml_beyond_the_sizes_of_iso2709(added):
    new = [heading("650 0$a" + value) for value in added]
    with pytest.raises(UnwritableRecord, match=r"Record b1 .*MARCXML"):
        write_record(one(book()), new=new)
    assert write_record(one(book()), "marcxml", new=new).content


@pytest.mark.parametrize("serialisation", ["marcxml", "json", "mrk"])
def test_it_refuses_to_convert_undecodable_bytes(serialisation):
    with pytest.raises(UnwritableRecord, match="Field 600"):
        write_record(one(book(subject="été".encode() + b"\xff")), serialisation)


def test_it_keeps_undecodable_bytes_through_an_edit_elsewhere():
    tail = "$tété".encode() + b"\xff"
    assert retyped(one(book(subject=b"A" + tail)), "B").content == book(subject=b"B" + tail)


@pytest.mark.parametrize(
    ("serialisation", "value"),
    [("marcxml", "\x01"), ("iso2709", "a\x1fb"), ("iso2709", "\x1d"), ("json", "\ud800")],
)
def test_it_refuses_a_character_that_cannot_be_carried(serialisation, value):
    with pytest.raises(UnwritableRecord, match="Field 600"):
        retyped(one(book()), value, serialisation)


@pytest.mark.parametrize("serialisation", Serialisation)
def test_it_keeps_a_dollar_in_one_subfield(serialisation):
    content = retyped(one(book()), "A$AP {Rocky} \\", serialisation).content
    assert one(content).data_fields("6")[0].subfields == (("a", "A$AP {Rocky} \\"),)


def test_it_writes_what_pymarc_reads(tmp_path):
    records = read(book(subject="Prévost".encode()) * 2)
    (tmp_path / "out.xml").write_bytes(file_of(records, "marcxml"))
    from_xml = pymarc.parse_xml_to_array(str(tmp_path / "out.xml"))
    from_json = pymarc.JSONReader(file_of(records, "json").decode())
    assert [each["600"]["a"] for each in [*from_xml, *from_json]] == ["Prévost"] * 4
