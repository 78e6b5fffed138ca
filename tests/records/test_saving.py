import pytest
from django.core.exceptions import PermissionDenied

from cataloguing.headings import Refusal
from cataloguing.records import operations
from cataloguing.records.history import history
from tests.catalogue import edit, exported, fields_of, load, marc, read, record

pytestmark = pytest.mark.django_db
WOOLF = "600 10 $aWoolf, Virginia."
PAIR = ("600 10 $6880-01$aPushkin.", "880 10 $6600-01/(N$aПушкин.")


def test_it_writes_history_with_who_and_what(cataloguer):
    load(marc("b1", WOOLF, "650 #0 $aVines."))
    edit("b1", "600 10 $aWoolf, Virginia$vDiaries.", "650 #0 $aVines.", by=cataloguer)
    (latest, [difference]), (first, _) = history(record("b1"))
    assert (latest.number, latest.by, latest.action, first.action) == (
        2,
        cataloguer,
        "edit",
        "import",
    )
    assert [differs for _, differs in difference.after.subfields] == [True, True]


def test_saving_what_is_already_there_makes_no_revision():
    load(marc("b1", WOOLF))
    assert edit("b1", WOOLF).revision == 1


def test_it_refuses_a_stale_revision_even_from_an_equally_stale_copy():
    load(marc("b1", WOOLF))
    stale = record("b1")
    edit("b1", "600 10 $aWoolf, Leonard.")
    for copy in (stale, record("b1")):
        with pytest.raises(operations.Conflict):
            operations.save_fields(copy, [], seen=1, by=None)
    assert fields_of("b1") == ["600 10 $aWoolf, Leonard."]


def test_an_imported_error_blocks_nothing_but_is_not_lent_to_a_new_heading():
    faulty = "600 17 $aWoolf, Virginia."
    load(marc("b1", faulty))
    edit("b1", "600 17 $aWoolf, Virginia$vDiaries.")
    with pytest.raises(operations.NewErrors) as refused:
        edit("b1", "600 17 $aJoyce, James.", "600 17 $aWoolf, Virginia$vDiaries.")
    assert [heading.first("a") for heading, _ in refused.value.errors] == ["Joyce, James."]


@pytest.mark.parametrize("role", ["trainer", "trainee"])
def test_only_cataloguers_and_administrators_save(people, role):
    load(marc("b1", WOOLF))
    with pytest.raises(PermissionDenied):
        edit("b1", by=people[role])


def test_only_subject_fields_can_be_written():
    load(marc("b1", WOOLF))
    with pytest.raises(Refusal, match="245"):
        edit("b1", "245 10 $aAnother title.")


def test_restoring_adds_a_revision_and_brings_back_the_very_bytes():
    original = marc("b1", WOOLF)
    load(original)
    edit("b1")
    operations.restore_revision(record("b1"), 1, seen=2, by=None)
    assert (record("b1").revision, record("b1").edited, exported()) == (3, False, original.content)


@pytest.mark.parametrize(
    ("saved", "stored"),
    [
        ([PAIR[1]], ["880 10 $6600-00/(N$aПушкин."]),
        ([PAIR[0]], ["600 10 $aPushkin."]),
        (
            ["610 10 $6880-01$aPushkin.", PAIR[1]],
            ["610 10 $6880-01$aPushkin.", "880 10 $6610-01/(N$aПушкин."],
        ),
    ],
)
def test_no_edit_strands_half_of_a_pair(saved, stored):
    load(marc("b1", *PAIR))
    edit("b1", *saved)
    assert fields_of("b1") == stored


def test_a_community_record_edits_its_100_and_700_in_their_places():
    load(marc("c1", "100 1# $aPiaf, Édith.", format="marc21-community"))
    edit("c1", "700 1# $aBrel, Jacques.", WOOLF, "100 1# $aPiaf, Édith.")
    assert [field.tag for field in read(exported())[0].fields()] == [
        "001",
        "008",
        "100",
        "245",
        "600",
        "700",
    ]
