import pytest

from cataloguing.marcfiles import Format, brief_authority, brief_record, new_record
from tests.marcfiles.samples import MARC8_LEADER, book, file_of, heading, iso, one, read, unimarc

UNMARKED = iso(b"001w", b"600 1$aSand", leader=MARC8_LEADER)
AUTHORITY_100 = b"100  $a20240101afrey50      ba0"


@pytest.mark.parametrize(
    ("leader", "lines", "format", "kind"),
    [
        (b"00000nqn a2200000   4500", [b"24500$aT"], "marc21-community", "bibliographic"),
        (b"00000nz  a2200000n  4500", [b"1001 $aSand"], "marc21", "authority"),
        (b"00000nx  a2200000   4500", [b"008" + b"0" * 32, b"852  $aX"], "marc21", "holdings"),
        (b"00000nx  a2200000   4500", [AUTHORITY_100, b"200 1$aSand"], "unimarc", "authority"),
        (b"00000    a2200000   4500", [AUTHORITY_100, b"250  $aArt"], "unimarc", "authority"),
        (b"00000c0 m 2200000   450 ", [b"2451 $aT"], "intermarc", "bibliographic"),
        (b"00000c0 ap2200000   450 ", [b"100  $aSand"], "intermarc", "authority"),
    ],
)
def test_it_tells_format_and_kind(leader, lines, format, kind):
    record = one(iso(*lines, leader=leader))
    assert (record.format, record.kind) == (format, kind)


def test_it_tells_the_format_of_each_record_of_a_mixed_file():
    assert [record.format for record in read(book() + unimarc())] == ["marc21", "unimarc"]


def test_it_leaves_an_unmarked_record_undecided_unless_told():
    assert one(UNMARKED).format is None
    assert one(UNMARKED, format="unimarc").format is Format.UNIMARC


def test_it_gives_an_unmarked_record_the_format_of_its_neighbours():
    first = read(UNMARKED + unimarc())[0]
    assert first.format is Format.UNIMARC
    assert "neighbours" in first.notes[0].en


def test_it_restores_a_leader_whose_blanks_were_squeezed():
    record = one('<record><leader> cx b22 3 45 </leader><controlfield tag="001"/></record>')
    assert record.leader == "00000cx  b22000003  45  "


@pytest.mark.parametrize(
    ("name", "data", "charset"),
    [
        ("Prévost", b"Pr\xe2evost", "marc-8"),
        ("Dvořák", b"Dvo\xe9r\xe2ak", "marc-8"),
        ("Čech", b"\xe9Cech", "marc-8"),
        ("Øster", b"\xa2ster", "marc-8"),
        ("Bjørn", b"Bj\xb2rn", "marc-8"),
        ("Prévost", "Prévost".encode(), "utf-8"),
        ("Prévost", b"Pr\xc2evost", "iso-5426"),
        ("Prévost", b"Pr\xe9vost", "windows-1252"),
        ("Général", b"G\xe9n\xe9ral", "windows-1252"),
        ("Conceição", b"Concei\xe7\xe3o", "windows-1252"),
        ("Müller", b"M\xfcller", "windows-1252"),
    ],
)
def test_it_trusts_the_bytes_over_a_marc8_leader(name, data, charset):
    record = one(book(subject=data, leader=MARC8_LEADER))
    assert (record.charset, record.data_fields("6")[0].first("a")) == (charset, name)
    assert bool(record.notes) is (charset != "marc-8")


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("Prévost", b"Pr\xc2evost"),
        ("Prévost", b"Pr\xe9vost"),
        ("Prévost", b"Pr\xe2evost"),
        ("Prévost", "Prévost".encode()),
        ("Đakovo", b"\xe2akovo"),
    ],
)
def test_it_trusts_the_bytes_over_unimarc_100(name, data):
    assert one(unimarc(data)).data_fields("6")[0].first("a") == name


@pytest.mark.parametrize("data", [b"\xe9Cech", b"\xc31990"])
def test_it_knows_marc8_under_a_unicode_leader(data):
    assert one(book(subject=data)).charset == "marc-8"


def test_it_lets_an_ascii_record_follow_its_file():
    assert one(unimarc()).charset == "iso-5426"
    assert read(unimarc() + unimarc("é".encode()))[0].charset == "utf-8"


def test_it_notes_text_encoded_twice_and_keeps_it():
    record = one(book(subject="PrÃ©vost".encode()))
    assert "Field 600" in record.notes[0].en
    assert record.data_fields("6")[0].first("a") == "PrÃ©vost"


def test_it_tidies_title_and_author():
    record = one(
        iso(b"040  $aQMU", b"1001 $aSand, George,$d1804-1876.", b"24510$aIndiana :$broman /$cG.")
    )
    assert (record.title, record.author) == ("Indiana : roman", "Sand, George, 1804-1876")
    assert (record.source, record.identifier) == ("QMU", "")


def test_it_takes_the_original_agency_as_the_unimarc_source():
    assert one(iso(b"2001 $aT", b"801 3$bLast", b"801 0$bFirst")).source == "First"


@pytest.mark.parametrize("format", Format)
@pytest.mark.parametrize("serialisation", ["iso2709", "marcxml", "json", "mrk"])
def test_it_recognises_its_own_brief_records(format, serialisation):
    subjects = [heading("650 0$aB"), heading("60010$aA")]
    made = brief_record(format, identifier="1", title="Été", author="Sand, G.", headings=subjects)
    record = one(file_of([made], serialisation))
    assert (record.format, record.title, record.author) == (format, "Été", "Sand, G.")
    assert (record.data_fields("6"), record.notes) == (subjects, ())


@pytest.mark.parametrize("format", ["marc21", "unimarc", "intermarc"])
@pytest.mark.parametrize("serialisation", ["iso2709", "marcxml", "json", "mrk"])
def test_it_recognises_its_own_authorities(format, serialisation):
    name = heading("200 1$aSand" if format == "unimarc" else "1001 $aSand")
    made = brief_authority(format, identifier="a1", fields=[name], source="LOCAL")
    record = one(file_of([made], serialisation))
    assert (record.format, record.kind, record.source) == (format, "authority", "LOCAL")


@pytest.mark.parametrize(
    ("given", "found"), [(("CP", "COL"), ("CP", "COL")), (("OBJ", "SPE"), (None, None))]
)
def test_it_carries_the_intermarc_types_that_have_a_known_letter(given, found):
    made = brief_record(
        "intermarc", identifier="1", title="T", document_type=given[0], record_type=given[1]
    )
    record = one(made.content)
    assert (record.format, record.document_type, record.record_type) == ("intermarc", *found)


def test_it_marks_a_record_that_omits_punctuation():
    made = brief_record("marc21", identifier="1", title="T", omits_punctuation=True)
    assert one(made.content).omits_punctuation
    assert len(made.control("008")) == 40


def test_it_makes_marcxml_of_a_new_record_too_big_for_iso2709():
    record = new_record("marc21", "bibliographic", [heading("500  $a" + "x" * 10_000)])
    assert record.serialisation == "marcxml"
