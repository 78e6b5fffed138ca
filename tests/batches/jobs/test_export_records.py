import pytest

from cataloguing.batches import files
from cataloguing.headings import Refusal
from tests.catalogue import edit, exported, file_of, load, marc, read, run

pytestmark = pytest.mark.django_db


def marc8_record():
    content = marc("b1", "650 #0 $aVines.", "651 #0 $aQuXebec.", title="CafXe").content
    return (content[:9] + b" " + content[10:]).replace(b"Xe", b"\xe2e")


def test_an_edited_marc8_record_keeps_its_other_bytes():
    load(marc8_record())
    edit("b1", "650 #0 $aRosé.", "651 #0 $aQuébec.")
    assert exported() == marc8_record().replace(b"Vines.", b"Ros\xe2e.")


def test_text_beyond_the_character_set_turns_the_record_to_utf8_and_the_report_says_so():
    load(marc8_record())
    edit("b1", "650 #0 $aVines ☃.")
    batch = run("export", selection={})
    [record] = read(b"".join(files.pieces_of(batch.file)))
    assert (record.leader[9], record.title) == ("a", "Café")
    assert "does not fit MARC-8" in batch.lines.first().english


def test_a_record_too_long_for_iso2709_is_refused_by_name_and_the_rest_is_written():
    small = marc("b2", "650 #0 $aWine.")
    load(marc("b1"), small)
    edit("b1", f"650 #0 $a{'é' * 5000}.")
    batch = run("export", selection={})
    message = batch.lines.get(outcome="refused").english
    assert "b1" in message and "MARCXML" in message
    assert b"".join(files.pieces_of(batch.file)) == small.content
    assert len(read(exported("marcxml"))) == 2


def test_it_exports_an_import_a_search_or_what_changed():
    first = load(marc("b1", "650 #0 $aVines."), marc("b2", "650 #0 $aWine."))
    load(marc("b2", "650 #0 $aWine."), marc("b3", "650 #0 $aWine."))
    edit("b3", "650 #0 $aWine$zItaly.")
    for chosen, found in (
        ({"import_number": first.pk}, "b1 b2"),
        ({"words": "wine"}, "b2 b3"),
        ({"edited": True}, "b3"),
    ):
        assert [record.identifier for record in read(exported(**chosen))] == found.split()


def test_a_mixed_catalogue_needs_a_choice():
    load(marc("b1"))
    load(file_of(marc("b2", format="unimarc"), serialisation="marcxml"))
    with pytest.raises(Refusal, match=r"--format.*--as"):
        exported()
    assert [record.format for record in read(exported("json"))] == ["marc21", "unimarc"]
