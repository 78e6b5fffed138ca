import gzip
import io
import json

import pytest

from cataloguing.marcfiles import RecordFile, Serialisation, UnreadableFile, limits, load, source
from tests.marcfiles.samples import book, file_of, heading, iso, one, outline, read, xml

THREE = book(b"1") + book(b"2", "Prévost".encode()) + book(b"3")
TEXT_FORMS = ["marcxml", "json", "mrk"]
SRU = '<s:searchRetrieveResponse xmlns:s="urn:sru">{}</s:searchRetrieveResponse>'
IN_SRU = "<s:record><s:recordData>{}</s:recordData></s:record>"
DIAGNOSTIC = "<s:diagnostic><s:message>Bad index</s:message></s:diagnostic>"


class Pipe:
    def __init__(self, data):
        self.stream = io.BytesIO(data)

    def read(self, size):
        return self.stream.read(min(size, 7))


@pytest.mark.parametrize("serialisation", Serialisation)
@pytest.mark.parametrize("zipped", [False, True])
def test_it_recognises_a_file_that_trickles_through_a_pipe(serialisation, zipped):
    data = file_of(read(THREE), serialisation)
    file = RecordFile(Pipe(gzip.compress(data) if zipped else data))
    assert (file.serialisation, file.gzipped, file.is_text_list) == (serialisation, zipped, False)
    assert [(each.position, each.identifier) for each in file] == [(1, "1"), (2, "2"), (3, "3")]


@pytest.mark.parametrize("serialisation", Serialisation)
def test_it_reads_across_chunks_without_reading_the_whole_file(serialisation, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 509)
    data = file_of(read(THREE) * 200, serialisation)
    stream = io.BytesIO(data)
    records = iter(RecordFile(stream))
    first = next(records)
    assert stream.tell() < len(data) / 2
    assert outline([first, *records]) == ["1", "2", "3"] * 200


@pytest.mark.parametrize("serialisation", TEXT_FORMS)
@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_it_reads_text_as_windows_saves_it(serialisation, codec):
    data = file_of(read(THREE), serialisation).decode().encode(codec)
    assert [each.fields() for each in read(data)] == [each.fields() for each in read(THREE)]


@pytest.mark.parametrize("serialisation", ["iso2709", "marcxml", "json"])
def test_it_gives_up_the_whole_records_of_a_cut_off_file(serialisation):
    records = read(file_of(read(THREE), serialisation)[:-30])
    assert outline(records) == ["1", "2", "broken"]
    assert "cut off" in records[2].reason.en


@pytest.mark.parametrize("serialisation", Serialisation)
def test_it_reports_a_cut_off_gzip_once(serialisation):
    data = gzip.compress(file_of(read(THREE), serialisation), compresslevel=0)
    assert outline(read(data[:-40])) == ["1", "2", "broken"]


def test_it_reads_gzip_files_joined_end_to_end():
    assert outline(read(gzip.compress(book(b"1")) + gzip.compress(book(b"2")))) == ["1", "2"]


def test_it_reports_a_broken_record_with_its_place():
    first, broken, last = read(book(b"1") + b"rubbish\x1d" + book(b"3"))
    assert (broken.position, broken.offset) == (2, len(first.content))
    assert (broken.content, last.position) == (b"rubbish\x1d", 3)


def test_it_finds_the_record_that_follows_a_truncated_one():
    assert outline(read(book(b"1")[:70] + book(b"2"))) == ["broken", "2"]


def test_it_steps_over_line_ends_between_records():
    assert [each.content for each in read(book() + b"\r\n" + book() + b"\n\x1a")] == [book()] * 2


def test_it_notes_a_wrong_length():
    assert "99999" in one(b"99999" + book()[5:]).notes[0].en


def test_it_reads_by_terminators_when_the_directory_counts_characters():
    # The shift equals one field's length, so a later entry points at the wrong whole field.
    counted = iso(b"24510$a######", b"650 0$aA", b"650 0$aB", b"650 0$aC")
    record = one(counted.replace(b"#", "é".encode()))
    assert [field.first("a") for field in record.data_fields("6")] == ["A", "B", "C"]


def test_it_shows_text_that_precedes_the_first_subfield():
    record = one(iso(b"24510$aT", b"60010Sand$d1804"))
    assert record.data_fields("6")[0].subfields == (("", "Sand"), ("d", "1804"))


def test_it_selects_fields_by_prefix_in_record_order():
    record = one(iso(b"24510$aT", b"88010$aB", b"60010$aA", b"830 0$aC"))
    assert record.data_fields("6", "880") == [heading("88010$aB"), heading("60010$aA")]


@pytest.mark.parametrize("serialisation", Serialisation)
def test_it_loads_a_stored_record_from_plain_strings(serialisation):
    record = one(file_of(read(book()), serialisation))
    again = load(memoryview(record.content), str(serialisation), "utf-8", "marc21", "bibliographic")
    assert (again.fields(), again.format) == (record.fields(), "marc21")


@pytest.mark.parametrize(
    "faulty",
    [xml(subject="A & B"), xml(subject="&secret;"), xml(tag="6"), xml()[:-9], xml()[8:]],
)
def test_it_reads_on_after_a_broken_xml_record(faulty):
    data = f"<collection>{xml('1')}{faulty}{xml('3')}</collection>"
    assert outline(read(data)) == ["1", "broken", "3"]


def test_it_reports_xml_that_stops_between_records():
    assert outline(read(f"<collection>{xml('1')}")) == ["1", "broken"]


def test_it_ignores_a_record_that_is_commented_out():
    assert outline(read(f"<collection><!-- {xml('1')} -->{xml('2')}</collection>")) == ["2"]


def test_it_makes_a_record_independent_of_its_envelope():
    element = xml().replace("<", "<m:").replace("<m:/", "</m:")
    data = f'<OAI-PMH xmlns:m="urn:m"><record><metadata>{element}</metadata></record></OAI-PMH>'
    assert one(data).content.startswith(b'<m:record xmlns:m="urn:m">')


@pytest.mark.parametrize("packed", [xml(), xml().replace("<", "&lt;"), f"<![CDATA[{xml()}]]>"])
def test_it_reads_every_packing_of_an_sru_reply(packed):
    assert outline(read(SRU.format(IN_SRU.format(packed)))) == ["x1"]


def test_it_reports_one_sru_diagnostic_among_records():
    reply = SRU.format(IN_SRU.format(DIAGNOSTIC) + IN_SRU.format(xml()))
    assert outline(read(reply)) == ["broken", "x1"]


@pytest.mark.parametrize("data", [SRU.format(""), "<collection/>", "[]", ""])
def test_it_finds_no_record_in_an_empty_container(data):
    assert read(data) == []


def test_it_keeps_a_control_character_found_in_xml():
    record = one(xml(subject="A\x1fB"))
    assert record.data_fields("6")[0].first("a") == "A\x1fB"
    assert "control character" in record.notes[0].en


def test_it_reads_on_after_a_broken_json_line():
    lines = file_of(read(THREE), "json").replace(b"},\n", b"}\n").splitlines()[1:-1]
    lines[1] = lines[1][:50]
    assert outline(read(b"\n".join(lines))) == ["1", "broken", "3"]


def test_it_reads_json_records_inside_a_wrapper():
    records = json.loads(file_of(read(THREE), "json"))
    assert outline(read(json.dumps({"records": records, "total": 3}, indent=2))) == ["1", "2", "3"]


def test_it_decodes_mnemonics():
    text = "=LDR  00000nam  2200000 i 4500\n=245  10$aA{dollar}AP Pr{acute}evost {eacute} {odd}\n"
    assert one(text).title == "A$AP Prévost é {odd}"


def test_it_does_not_merge_a_marcedit_record_that_lost_its_leader():
    text = "=LDR  00000nam  2200000 i 4500\n=001  1\n=245  10$aA\n\n=001  2\n=245  10$aB\n"
    assert outline(read(text)) == ["1", "broken"]


def test_it_reads_a_line_dump():
    record = one("000    00000c0 m 2200027   45a \n245 1  $aIndiana $dTexte imprimé \n")
    assert record.fields() == [heading("2451 $aIndiana$dTexte imprimé")]


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_it_numbers_the_lines_of_a_text_list(codec, ending):
    text = ending.join(["=600  10$aPrévost", " ", "600 #1 $aSand"])
    file = RecordFile(io.BytesIO(text.encode(codec)))
    assert (file.is_text_list, file.serialisation) == (True, None)
    assert list(file.lines()) == [(1, "=600  10$aPrévost"), (3, "600 #1 $aSand")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"%PDF-1.7", "PDF"),
        (b"\x89PNG\r\n", "image"),
        (b"PK\x03\x04", "zip"),
        (b"\0\1\2\3", "binary"),
        (b"\x1f\x8bnonsense", "gzip"),
        (b"<!DOCTYPE html><html></html>", "no MARC"),
        (b"<rss><record>news</record></rss>", "no MARC"),
        (b'{"team": {"leader": "Ada"}}', "no MARC"),
        (f'<!DOCTYPE c [<!ENTITY a "b">]><c>{xml()}</c>'.encode(), "DTD"),
        (SRU.format(DIAGNOSTIC).encode(), "Bad index"),
        (SRU.format(IN_SRU.format("<dc/>")).encode(), "no MARC"),
    ],
)
def test_it_refuses_a_file_and_names_the_cause(data, cause):
    with pytest.raises(UnreadableFile, match=cause):
        RecordFile(io.BytesIO(data))


@pytest.mark.parametrize("serialisation", Serialisation)
def test_it_refuses_only_the_record_that_is_too_big(serialisation, monkeypatch):
    data = file_of(read(book(b"1") + book(b"2", b"x" * 9000) + book(b"3")), serialisation)
    monkeypatch.setattr(source, "CHUNK_BYTES", 700)
    monkeypatch.setattr(limits, "MAX_RECORD_BYTES", 1000)
    assert outline(read(data)) == ["1", "broken", "3"]


def test_it_refuses_deep_nesting():
    assert "deep" in one(xml(subject="<i>" * 40 + "</i>" * 40)).reason.en


def test_it_refuses_a_gzip_that_swells_beyond_reason(monkeypatch):
    monkeypatch.setattr(limits, "GZIP_RATIO_APPLIES_FROM", 1000)
    with pytest.raises(UnreadableFile, match="swells"):
        read(gzip.compress(book() + b" " * 5_000_000))


@pytest.mark.parametrize(("codec", "name"), [("iso-8859-2", "Łódź"), ("gbk", "鲁迅")])
def test_it_reads_xml_in_the_encoding_that_it_declares(codec, name):
    data = f'<?xml version="1.0" encoding="{codec}"?>{xml(subject=name)}'.encode(codec)
    assert one(data).data_fields("6")[0].first("a") == name
