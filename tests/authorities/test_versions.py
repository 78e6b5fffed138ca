"""Which version of an authority an import keeps, and which it holds."""

import pytest

from cataloguing.batches import operations
from cataloguing.headings import parse
from cataloguing.marcfiles import brief_authority
from tests.catalogue import (
    applied,
    authority,
    authority_of,
    exported,
    fields_of,
    load,
    marc,
    read,
    undo,
    versioned,
)  # fmt: skip

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("derived_rows_agree_at_the_end")]


@pytest.mark.parametrize("order", [1, -1])
def test_the_newest_version_in_a_file_wins(order):
    load(authority("LOCAL1", "150 ## $aFirst"), marc("b1", "650 #0 $aFirst.$0LOCAL1"))
    before = exported(), exported(authorities=True)
    versions = [
        versioned(authority("LOCAL1", f"150 ## $aOf {year}"), f"{year}0101")
        for year in (2021, 2022)
    ]
    batch = load(*versions[::order])
    assert (fields_of("b1"), len(read(exported(authorities=True)))) == (
        ["650 #0 $aOf 2022.$0LOCAL1"],
        1,
    )
    assert batch.counts.get("held", 0) == (order == -1)
    undo(batch)
    assert (exported(), exported(authorities=True)) == before


def test_an_older_version_is_held_even_with_overwrite_until_someone_takes_it():
    load(
        versioned(authority("LOCAL1", "150 ## $aNew"), "20220101"),
        marc("b1", "650 #0 $aNew.$0LOCAL1"),
    )
    batch = load(versioned(authority("LOCAL1", "150 ## $aOld"), "20050101"), overwrite=True)
    assert (batch.counts, authority_of("LOCAL1").label) == ({"held": 1}, "New")
    applied(operations.take_from_file(batch, None, by=None))
    assert fields_of("b1") == ["650 #0 $aOld.$0LOCAL1"]


@pytest.mark.parametrize(
    ("old", "new", "hold"),
    [
        (
            ["010 ## $ash90000111", "150 ## $aRice"],
            ["010 ## $ash90000301", "150 ## $aRye"],
            "another",
        ),
        (["150 ## $aRice"], ["100 1# $aHugo, Victor"], "another"),
        (["005", "150 ## $aRice"], ["150 ## $aPaddy"], "older"),
    ],
)
def test_an_authority_that_only_shares_a_number_is_held(old, new, hold):
    def local(fields):
        made = brief_authority(
            "marc21", identifier="77", fields=[parse(f) for f in fields if f != "005"]
        )
        return versioned(made, "20200101") if "005" in fields else made

    load(local(old), marc("b", "650 #0 $aRice.$977"))
    assert [line.hold for line in load(local(new)).lines.filter(outcome="held")] == [hold]
    assert fields_of("b") == ["650 #0 $aRice.$977"]
