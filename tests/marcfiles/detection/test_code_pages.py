"""Legacy character sets: told apart, edited and written back, or else refused."""

import shutil
import subprocess

import pytest

from cataloguing.marcfiles import BrokenRecord, Charset, load, write_record
from cataloguing.marcfiles.charsets import codec as charsets
from tests.marcfiles.samples import (
    MARC8_LEADER,
    UNIMARC_LEADER,
    book,
    file_of,
    heading,
    iso,
    one,
    read,
    xml,
)


def unimarc(subject, codec, sets="01  ", language="und", number="1"):
    coded = f"100  $a20240101d2024    m  y0{language}y{sets:8}ba".encode()
    data = subject if isinstance(subject, bytes) else subject.encode(codec)
    fields = b"001" + number.encode(), coded, b"2001 $aX", b"606  $a" + data
    return iso(*fields, leader=UNIMARC_LEADER)


def marc21(subject, codec, language="und"):
    coded = b"008" + b" " * 35 + language.encode() + b" d"
    return iso(b"001m", coded, b"24510$aX", b"650 4$a" + subject.encode(codec), leader=MARC8_LEADER)


def subject(record):
    return record.data_fields("6")[0].first("a")


@pytest.mark.parametrize(
    ("words", "codec", "sets", "language"),
    [
        ("Садоводство", "cp1251", "0189", "rus"),
        ("Садоводство", "cp1251", "0102", "rus"),
        ("Садоводство", "cp1251", "50", "rus"),
        ("Химия", "cp866", "0179", "rus"),
        ("Химия", "koi8-r", "0199", "rus"),
        ("Химия", "koi8-r", "0102", "fre"),
        ("Κρήτη", "iso8859-7", "0105", "rus"),
        ("农业政策", "gbk", "0110", "rus"),
        ("茅盾", "gbk", "0110", "chi"),
        ("臺灣歷史", "big5", "01", "chi"),
        ("Brânzeturi şi lactate", "cp1250", "0103", "rum"),
    ],
)
def test_unimarc_is_read_by_its_declaration_language_and_bytes(words, codec, sets, language):
    assert subject(one(unimarc(words, codec, sets, language))) == words


READABLE = [
    ("Wrocław", "cp1250", "pol"),
    ("Kraków", "cp1250", "pol"),
    ("Śląsk", "iso8859-2", "pol"),
    ("Čeština, počet", "cp1250", "cze"),
    ("Україна", "cp1251", "ukr"),
    ("Живопись", "iso8859-5", "rus"),
    ("Αρχαιολογία", "cp1253", "gre"),
    ("Doğu Anadolu halkı", "cp1254", "tur"),
    ("ספרות עברית", "cp1255", "heb"),
    ("الأدب العربي", "cp1256", "ara"),
    ("الأدب العربي", "iso8859-6", "ara"),
    ("Lietuvių kalbos žodynėlis", "cp1257", "lit"),
    ("Bibliothèques à Sète", "cp1252", "eng"),
]


@pytest.mark.parametrize(("words", "codec", "language"), READABLE)
def test_a_code_page_is_read_edited_in_place_and_converted(words, codec, language):
    record = one(content := marc21(words, codec, language))
    assert (subject(record), write_record(record).content) == (words, content)
    assert "declares MARC-8 but was read as" in str(record.notes[0])
    edited = write_record(record, old=record.data_fields("6"), new=[heading(f"650 4$a{words}.")])
    assert edited == (marc21(f"{words}.", codec, language), ())
    stored = load(edited.content, "iso2709", str(record.charset), "marc21", "bibliographic")
    assert subject(one(file_of([stored], "marcxml"))) == f"{words}."


def test_text_that_the_code_page_lacks_turns_the_record_to_utf8():
    record = one(unimarc("Химия", "cp866", "0179"))
    written = write_record(record, old=record.data_fields("6"), new=[heading("606  $aكيمياء")])
    assert written.content == unimarc("كيمياء", "utf-8", "50")
    assert "does not fit CP866" in str(written.notes[0])


def test_a_short_record_follows_its_file_and_a_stranger_does_not():
    words = ["История России", "Русская литература", "Живопись", "XX в.", "ООН"]
    contents = [marc21(each, "cp1251") for each in words] + [
        marc21("Αρχαιολογία της Κρήτης", "cp1253")
    ]
    assert list(map(subject, read(b"".join(contents)))) == [*words, "Αρχαιολογία της Κρήτης"]


def test_where_the_bytes_do_not_tell_the_record_is_refused_with_the_way_out():
    content = marc21("ООН", "cp1251")
    refused = one(content)
    assert isinstance(refused, BrokenRecord)
    assert refused.content == content
    assert "--charset" in refused.reason.en
    assert subject(one(content, charset="cp1251")) == "ООН"


def test_a_declared_set_with_no_table_is_named():
    assert "ISO 10586" in one(unimarc(b"\xd2\xc0\xd5\xc0", None, "0107")).reason.en


@pytest.mark.parametrize(
    ("sets", "data", "words"),
    [
        ("0105", b"\xcd\xf5\xa2\xea\xf8\xea", "Κρήτη"),
        ("0108", b"\xf1\xf4\xf8\xe5\xfa", "ספרות"),
        ("0106", b"\xa2asaa \xb4o\xd7", "Ɓasaa ɗoŋ"),
        ("01030204", b"Caf\xc2e \x1b}\xeb\xc9\x8f\x47\xd7\x1b~ \xc2e", "Café Київ é"),
    ],
)
def test_unimarcs_own_sets_and_shifts(sets, data, words):
    record = one(unimarc(data, None, sets))
    assert subject(record) == words
    stored = load(record.content, "iso2709", str(record.charset), "unimarc", "bibliographic")
    old = stored.data_fields("6")
    written = write_record(stored, old=old, new=[heading(f"606  $a{words}$x2000")])
    assert written.content == unimarc(data + b"$x2000", None, sets)


@pytest.mark.skipif(not shutil.which("iconv"), reason="iconv is not installed")
@pytest.mark.parametrize(("charset", "name"), [("iso-5427", "ISO_5427"), ("iso-5428", "ISO_5428")])
def test_the_letters_of_unimarcs_sets_agree_with_iconv(charset, name):
    data = bytes(
        b for b in range(0x41, 0x7F) if charsets.is_decodable(bytes([b | 0x80]), Charset(charset))
    )
    done = subprocess.run(["iconv", "-f", name, "-t", "utf-8"], input=data, capture_output=True)
    assert len(data) > 55
    assert charsets.decode(bytes(b | 0x80 for b in data), Charset(charset)) == done.stdout.decode()


def test_any_name_that_python_knows_is_a_charset():
    assert Charset("CP1251") is Charset("windows_1251") is Charset.WINDOWS1251
    assert subject(one(marc21("Химия", "mac_cyrillic"), charset="maccyrillic")) == "Химия"
    for name in ("base64", "idna", "klingon", ""):
        with pytest.raises(ValueError, match="not a valid"):
            Charset(name)


def test_a_character_reference_is_read_and_written_back():
    record = one(book(subject=b"Ia&#x0219;i &#x4EAC;", leader=MARC8_LEADER))
    assert subject(record) == "Iași 京"
    written = write_record(record, old=record.data_fields("6"), new=[heading("60010$a京.")])
    assert written.content == book(subject=b"&#x4EAC;.", leader=MARC8_LEADER)
    assert subject(one(book(subject=b"&#x4EAC;"))) == "&#x4EAC;"


def test_sierras_code_points_are_read():
    lines = "=LDR  00000nam  2200000 a 4500\n=245  10$aX\n=600  10$a{u674E}{u767d} Ia&#x0219;i\n"
    assert subject(one(lines)) == "李白 Iași"


@pytest.mark.parametrize(
    ("codec", "language", "usual", "odd"),
    [
        ("iso8859-2", "pol", "Żołnierze śląscy", "Związki"),
        ("cp1250", "pol", "Żołnierze śląscy", "Čapek, Město"),
        ("cp1252", "fre", "Théâtre français", "Ma´mari, berbère à Aïn"),
        ("cp1252", "fre", "Théâtre français", "Camões"),
        ("cp1253", "gre", "Αρχαιολογία της Κρήτης", "Α΄ τόμος"),
        ("gbk", "chi", "中国经济发展", "学习"),
        ("cp852", "cze", "Němcová, Božena, čeští spisovatelé", "Řím"),
        ("cp862", "heb", "ספרות עברית", "עגנון"),
    ],
)
def test_an_odd_record_stays_in_the_set_of_its_file(codec, language, usual, odd):
    words = [*(f"{usual} {n}" for n in range(12)), odd]
    content = b"".join(marc21(each, codec, language) for each in words)
    assert list(map(subject, read(content))) == words


def test_xml_that_declares_latin1_by_default_is_not_believed():
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + xml(subject="Толстой, Лев")
    assert subject(one(text.encode("cp1251"))) == "Толстой, Лев"
